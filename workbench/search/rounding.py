"""Round exponents, where the interval holds one and the error does not suffer."""

import math
import time
from dataclasses import replace

from workbench.fitting.results import Constant
from workbench.search import selection
from workbench.search.confirmation import Confirmed, Engine
from workbench.search.writing import plain_number

# Those that theory or habit gives come first.
_TIERS = (
    (1 / 5, 1 / 4, 1 / 3, 0.4, 1 / 2, 2 / 3, 3 / 4, 0.8, 1, 2, 3, 4),
    (0.1, 1 / 8, 1 / 7, 1 / 6, 0.3, 0.6, 0.7, 0.9, 1.2, 5 / 4, 4 / 3, 1.5, 7 / 4, 2.5, 5, 6, 8, 10),
    tuple(round(0.05 * step, 2) for step in range(1, 20)),
)
_HARMLESS = 0.01
"""The share by which the error may grow in any case."""


def round_values(constant: Constant) -> list[float]:
    """The nearest of each tier that the interval holds. An interval that holds zero too says nothing for any."""
    if not (constant.low > 0 or constant.high < 0):
        return []
    tiers = [[math.copysign(value, constant.value) for value in tier] for tier in _TIERS]
    nearest = [min(tier, key=lambda value: abs(value - constant.value)) for tier in tiers]
    return list(dict.fromkeys(value for value in nearest if constant.low <= value <= constant.high))


def rounded(engine: Engine, chosen: Confirmed, deadline: float) -> tuple[Confirmed | None, dict[str, str], bool]:
    """The form with as many round exponents as it can bear, those exponents, and whether all were tried."""
    constants = chosen.fit.constants
    offers = {name: values for name in chosen.written.exponents if (values := round_values(constants[name]))}

    def distance(name: str) -> float:
        return abs(offers[name][0] - constants[name].value) / (constants[name].high - constants[name].low + 1e-300)

    current, numbers, complete = chosen, dict[str, str](), True
    for name in sorted(offers, key=distance):
        low, high = engine.rules.limits.get(chosen.written.of_group.get(name, -1), (-math.inf, math.inf))
        for value in (offer for offer in offers[name] if low <= offer <= high):
            if not (complete := time.time() < deadline):
                break
            written = current.written.with_numbers({name: plain_number(value)}, current.fit.model.constants)
            smaller = replace(current.found, score=current.score._replace(size=current.score.size - 1))
            if not (found := engine.fitted(smaller, written, warm=True)):
                continue
            paired = selection.standard_error(found.deviations - chosen.deviations, engine.sample.clusters)
            allowed = max(min(paired, chosen.score.stderr), _HARMLESS * chosen.score.error, selection.ROUNDING)
            if found.score.error <= chosen.score.error + allowed:
                current, numbers[name] = found, plain_number(value)
                break
    if not numbers:
        return None, {}, complete
    is_hopeless = chosen.start and chosen.shape.kind == "composed"
    cold = None if is_hopeless else engine.cold(current.found, current.written, current.fit)
    return cold or current.from_its_start(), numbers, complete
