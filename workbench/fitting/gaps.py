"""How far each model is behind the best, with intervals that hold for all the models at once.

The best is itself picked from the data, so the intervals must hold for every pair of models, as in the range test of
the model confidence set (Hansen, Lunde and Nason 2011).
"""

import math

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.distributions import fisher, student
from workbench.base.records import frozen
from workbench.fitting.intervals.inference import FEW_SOURCES, Settings

_MANY_UNITS = 30
_ROUNDING = 1e-9
"""In points of MAD: two spellings of one formula differ by less."""


@frozen()
class Difference:
    """Of a MAD from the best one's, in points. It is `significant` where its interval lies above zero."""

    value: float
    low: float
    high: float
    significant: bool


def _pairs(columns: Array) -> Array:
    """The direction of each difference between two columns, as a unit vector."""
    first, second = np.triu_indices(columns.shape[1], 1)
    differences = columns[:, first] - columns[:, second]
    lengths = np.linalg.norm(differences, axis=0)
    return np.asarray(differences[:, lengths > _ROUNDING] / lengths[lengths > _ROUNDING])


def _largest_t(sums: Array, settings: Settings) -> float:
    """What the largest t of all pairs stays under by chance, from a rotation test (Langsrud 2005).

    `sums` is units by models. A t depends only on the angle between a pair's differences and the diagonal. Among
    equally good models that diagonal is like any other direction, however few the units and however alike the models.
    """
    count, level = len(sums), settings.level
    pairs = _pairs(np.asarray(np.linalg.qr(sums, mode="r")))
    alone = student(count - 1, level)
    if pairs.shape[1] < 2:
        return alone
    rng, spanned = np.random.default_rng(settings.seed), len(pairs)
    drawn = rng.standard_normal((settings.samples, spanned))
    squares = (drawn**2).sum(axis=1) + rng.gamma((count - spanned) / 2, 2, settings.samples)
    cosine = float(np.quantile(np.abs(drawn @ pairs).max(axis=1) / np.sqrt(squares), level, method="higher"))
    largest = cosine * math.sqrt((count - 1) / max(1 - cosine**2, 1e-300))
    return min(max(largest, alone), student(count - 1, 1 - (1 - level) / pairs.shape[1]))


def _stderr(values: Array, units: Index) -> Array:
    """Of the mean of each line of `values`: a jackknife's, which is not too small where one unit holds many rows."""
    rows = np.bincount(units)
    moves = np.array([np.bincount(units, line - line.mean()) for line in values]) / (len(units) - rows)
    return np.asarray(np.sqrt((1 - 1 / len(rows)) * (moves**2).sum(axis=1)))


def _gaps(best: Array, ratios: Array) -> Array:
    return np.asarray(100 * (np.abs(ratios - 1) - np.abs(best - 1)))


def _least_by_ratio(ratios: Array, units: Index, critical: float) -> Array:
    """The least gap that the ratio of two MADs allows, by a jackknife of its logarithm (Miller 1968).

    The gaps of a model that is many times worse scatter as widely as its errors do, which hides it from a t test.
    """
    errors, rows = 100 * np.abs(ratios - 1) + _ROUNDING, np.bincount(units)
    mads = errors.mean(axis=1)
    without = np.array([(line.sum() - np.bincount(units, line)) / (len(units) - rows) for line in errors])
    with np.errstate(all="ignore"):
        moves = np.log(without / without[0]) - np.log(mads / mads[0])[:, None]
        reach = critical * np.sqrt((1 - 1 / len(rows)) * (moves**2).sum(axis=1))
    return np.nan_to_num(mads * np.exp(-reach), nan=0.0) - mads[0]


def _by_scatter(ratios: Array, units: Index, settings: Settings) -> Array:
    """How far down and up chance can move each model's gap."""
    rows, gaps = np.bincount(units), _gaps(ratios[0], ratios)
    count, level = len(rows), settings.level
    if count < 2:
        return np.zeros((2, len(gaps)))
    # Units of uneven size are worth fewer even ones (Kish 1965).
    worth = max(len(units) ** 2 / float(rows @ rows), min(count, FEW_SOURCES))
    critical = _largest_t(np.array([np.bincount(units, gap) for gap in gaps]).T, settings)
    critical *= student(worth - 1, level) / student(count - 1, level)
    widths = np.tile(critical * _stderr(gaps, units), (2, 1))
    least = _least_by_ratio(ratios, units, critical)
    # Only a ratio that is surely above 1.5 counts, so that a close pair does not get a second chance to differ.
    many_times_worse = least > 0.5 * 100 * np.abs(ratios[0] - 1).mean()
    widths[0] = np.where(many_times_worse, np.minimum(widths[0], gaps.mean(axis=1) - least), widths[0])
    if worth < _MANY_UNITS:
        # Units that all lie to one side of two models give the same gap, however far they scatter. So the gap must
        # also survive a move of the points' common level across that level's own interval.
        move = student(worth - 1, level) * _stderr((ratios + ratios[0]) / 2, units)[:, None]
        moved = np.array([(_gaps(ratios[0] + step, ratios + step) - gaps).mean(axis=1) for step in (-move, move)])
        widths = np.maximum(widths, [-moved.min(axis=0), moved.max(axis=0)])
    return widths


def _along(both: Array, shifts: Array, scatter: Array) -> Array:
    """How far down and up the gap of two models gets, when `shifts` are shared out between offset and scatter.

    An offset of a share s of its limit leaves sqrt(1 - s^2) of its own to the scatter. For a gap that is linear in
    the offset, that adds the two in quadrature.
    """
    level = shifts.mean(axis=1)
    kinks = (1 - np.median(both, axis=1)) / np.where(level == 0, np.inf, level)
    shares = np.append(np.sin(np.linspace(-np.pi / 2, np.pi / 2, 21)), np.clip(kinks, -1, 1))
    moves = np.array([_gaps(*(both + share * shifts)).mean() for share in shares]) - _gaps(*both).mean()
    return np.asarray((np.outer([-1, 1], moves) + np.outer(scatter, np.sqrt(1 - shares**2))).max(axis=1))


def _with_offsets(scatter: Array, ratios: Array, effects: Array, level: float) -> Array:
    """How far down and up scatter and shared errors together can move each model's gap.

    An absolute deviation has a kink, so its slope says little. The offsets are instead moved as far as is plausible,
    along the directions that shift the gap, or the level of either model, the most.
    """
    models, sources = effects.shape[:2]
    # Scheffé's bound or Bonferroni's, whichever is less: both hold for all pairs.
    reach = min(
        math.sqrt(sources * fisher(sources, math.inf, level)),
        student(math.inf, 1 - (1 - level) / math.comb(models, 2)),
    )
    found = scatter.copy()
    for model in range(1, models):
        both, moved = ratios[[0, model]], reach * effects[[0, model]]
        steepest = [(_gaps(*(both + each)) - _gaps(*(both - each))).mean() for each in moved.swapaxes(0, 1)]
        for way in (np.array(steepest), *moved.mean(axis=2)) if sources > 1 else (np.ones(1),):
            if length := np.linalg.norm(way):
                found[:, model] = np.maximum(found[:, model], _along(both, way / length @ moved, scatter[:, model]))
    return found


def behind_best(ratios: Array, units: Index, settings: Settings, effects: Array | None = None) -> list[Difference]:
    """For each model but the first.

    `ratios` is predicted over measured, models by rows, the best first. `units` numbers what is independent of the
    rest. `effects` is models by sources by rows: how far each shared error moves the ratios.
    """
    if len(ratios) < 2:
        return []
    widths = _by_scatter(ratios, units, settings)
    if effects is not None and effects.size:
        widths = _with_offsets(widths, ratios, effects, settings.level)
    values = _gaps(ratios[0], ratios).mean(axis=1)
    lows, highs = values - widths[0], values + widths[1]
    # A few units all favour one of two equal models too often, however closely they agree.
    lows = np.where((lows > _ROUNDING) & (units.max() + 1 >= FEW_SOURCES), lows, np.minimum(lows, 0))
    return [Difference(value, low, high, low > 0) for value, low, high in np.c_[values, lows, highs][1:].tolist()]
