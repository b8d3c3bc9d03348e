"""The rule that picks a form: the simplest within one standard error of the best (Breiman et al. 1984)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.distributions import student
from workbench.fitting.intervals.inference import FEW_SOURCES

ROUNDING = 1e-4
"""In per cent: errors that differ by less are the same, as on a table without noise."""
_ONE_SIGMA = 0.6827


class Score(NamedTuple):
    size: int
    error: float
    stderr: float
    groups: int = 0
    is_plain: bool = True
    """Of forms with as many constants, that with fewer groups is simpler, and after that a product of powers."""
    beyond_chance: bool = True
    """Without this, a form neither counts as the best nor is recommended."""
    outdone: bool = False
    """Whether another form is clearly more likely, so that this one is passed over."""
    intricacy: float = 0.0
    """What the brackets of a composed form count for, in constants."""

    @property
    def length(self) -> float:
        return self.size + self.intricacy

    @property
    def complexity(self) -> tuple[float, int, bool]:
        return self.length, self.groups, not self.is_plain


def standard_error(values: Array, clusters: Index) -> float:
    """Of the mean of rows that come in clusters. Clusters may agree by chance, so it is at least that of rows.

    From very few clusters it is itself so uncertain that it is widened to the same 68 % of Student's distribution.
    """
    off, count = values - values.mean(), int(clusters.max()) + 1
    of_rows = off @ off * len(off) / max(len(off) - 1, 1)
    sums = np.bincount(clusters, off)
    widening = student(count - 1, _ONE_SIGMA) if 1 < count < FEW_SOURCES else 1.0
    return widening * float(np.sqrt(max(of_rows, sums @ sums * count / max(count - 1, 1))) / len(off))


def rescored(score: Score, deviations: Array, clusters: Index) -> Score:
    return score._replace(error=float(deviations.mean()), stderr=standard_error(deviations, clusters))


def _eligible(scores: Sequence[Score]) -> list[int]:
    return [place for place, score in enumerate(scores) if score.beyond_chance] or list(range(len(scores)))


def best(scores: Sequence[Score]) -> int:
    return min(_eligible(scores), key=lambda place: (round(scores[place].error / ROUNDING), scores[place].size))


def threshold(scores: Sequence[Score]) -> float:
    lowest = scores[best(scores)]
    return lowest.error + max(lowest.stderr, ROUNDING)


def recommended(scores: Sequence[Score]) -> int:
    limit = threshold(scores)
    within = {place: scores[place] for place in _eligible(scores) if scores[place].error <= limit}
    return min(within, key=lambda at: (within[at].outdone, within[at].complexity, round(within[at].error / ROUNDING)))


def front(scores: Sequence[Score]) -> list[int]:
    """From the simplest on, each form that is better than all with as many constants or fewer."""
    found: list[int] = []
    for place in sorted(range(len(scores)), key=lambda at: (scores[at].size, round(scores[at].error / ROUNDING))):
        if not found or scores[place].error < scores[found[-1]].error - ROUNDING:
            found.append(place)
    return found
