"""The formulas that a result can be exported as."""

import math
from collections.abc import Mapping

from workbench.base.results import Result
from workbench.fitting.law import Law


def fit_within(result: Result) -> Result:
    """A search is exported as the fit that it recommends."""
    return getattr(result, "fit", result)


def laws_of(result: Result) -> Mapping[str, Law]:
    """By their left sides. A result that did not converge has none, nor has a side that came out negative."""
    laws: Mapping[str, Law] = getattr(fit_within(result), "laws", {}) if result.ok else {}
    return {left: law for left, law in laws.items() if all(map(math.isfinite, law.constants.values()))}
