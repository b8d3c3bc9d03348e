"""The ways to write one form."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from workbench.search import writing
from workbench.search.composed import writing as composed
from workbench.search.screening import Trial
from workbench.search.writing import Language, Written


def spellings(trial: Trial[Any], language: Language) -> Iterator[Written]:
    """The plainest first. The later ones are easier to fit without starting values."""
    if trial.shape.kind == "composed":
        ways = [partial(composed.spell, trial, language, scaled) for scaled in (False, True)]
    else:
        choices = [(False, False), (True, False), (False, True), (True, True)][
            : 1 if trial.shape.kind == "power" else 4
        ]
        ways = [partial(writing.spell, trial, language, *each) for each in choices]
    seen = set()
    for way in ways:
        try:
            written = way()
        except (OverflowError, ZeroDivisionError):
            continue
        if written.formula not in seen and np.isfinite(list(written.start.values())).all():
            seen.add(written.formula)
            yield written
