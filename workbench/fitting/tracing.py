"""A model's curve through one series of points, at that series' nominal conditions.

The heat flux, the temperature difference and h are tied by q = h dT, so only one of the first two can be a condition.
The other is solved for with the model's own h: a curve must not borrow the measurements that it is set against.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array, Index, Labels
from workbench.base.errors import InputError
from workbench.base.records import frozen
from workbench.fitting.form import Form
from workbench.formulas import names, render
from workbench.quantities import REGISTRY, Points
from workbench.quantities.flux import root
from workbench.quantities.series import nominal_value, variation

_STEPS = 60
_COEFFICIENTS = ("h", "Nu", "E", "j", "St")
_THERMAL = ("q", "dT", "T_wall", *_COEFFICIENTS)
_STEADY, _EXPLAINED = 0.04, 0.9
"""A condition follows the axis if it varies by more than the first share, and the axis explains the second of that."""


@frozen(eq=False)
class Model:
    name: str
    form: Form
    constants: Mapping[str, float]
    points: Points
    """The plotted rows, under the model's own definitions."""

    @property
    def left(self) -> str:
        return render(self.form.equation.left)

    def ratio(self, at: Points) -> Array:
        return self.form.predicted(at, self.constants) / self.form.measured(at)


@frozen(eq=False)
class Trace:
    x: Array
    y: Array
    held: dict[str, float | str]
    follows: tuple[str, ...]
    solved: str | None
    astray: float
    """The root mean square share by which the model at the points' own conditions lies off the curve."""
    loosest: str | None
    """The held condition that varies most."""


def _behind(points: Points, quantities: Iterable[str]) -> set[str]:
    return {each.name for name in quantities if name in points for each in points.resolver.get(name).closure()}


def _made_of(points: Points, name: str, parts: Iterable[str]) -> bool:
    """Whether it is a group, such as Bo or Ra, with one of these in its definition."""
    is_group = name in REGISTRY and REGISTRY[name].kind == "group"
    return is_group and any(set(rule.inputs) & set(parts) for rule in points.setup.rules(name)[:1])


def _kept(model: Model, series: Points, x: str) -> str | None:
    """Which of `q` and `dT` is a condition: the one that the axis is made of, or else the steadier."""
    thermal = set(_THERMAL) & _behind(series, names(model.form.equation.left))
    if not (series.case and thermal and all(map(series.complete, ("q", "dT", "h")))):
        return None
    defined = series.setup.definitions.get(x)
    for name, others in (("q", ()), ("dT", ("T_wall", "Ja"))):
        if x in (name, *others) or _made_of(series, x, (name, *others)) or (defined and name in defined.inputs):
            return name
    return min(("q", "dT"), key=lambda name: variation(name, series.numbers(name), ""))


def _conditions_only(series: Points, kept: str) -> Points:
    """With `kept` as a reading, and without the other measured results."""
    results = [*_THERMAL, *(name for name in series.given if _made_of(series, name, (*_THERMAL, "Ja")))]
    readings = {name: series.numbers(name) for name in (kept, "h", "heated") if name in series}
    alone = {name: replace(each) for name, each in series.given.items() if name not in results}
    return replace(series, given=alone).changed(readings, [name for name in _THERMAL[:3] if name != kept])


def _solved(model: Model, at: Points, kept: str) -> Points:
    fixed = at.numbers(kept)

    def with_h(h: Array) -> Points:
        return at.changed({"h": h, **({"dT": fixed / h} if kept == "q" else {"q": fixed * h})})

    # From below, since in boiling a superheat may have two fluxes, of which the lower is stable.
    start = np.full(len(at), 50.0) if kept == "dT" else fixed / 5
    return with_h(root(lambda h: model.ratio(with_h(h)), start, -1.0))


def _evaluated(model: Model, at: Points, y: str) -> Points:
    """With the model's left side in place of the measured one, and without what was measured along with it."""
    sides = list(names(model.form.equation.left))
    unknown = y if y in sides else sides[0]
    stale = {y} - set(at.setup.definitions)
    if at.case and unknown != y:
        stale |= {*_COEFFICIENTS, "q"} if unknown in _COEFFICIENTS else set()
    stale.discard(unknown)
    if model.left == unknown:
        return at.changed({unknown: model.form.predicted(at, model.constants) + np.zeros(len(at))}, stale)
    value = root(lambda trial: model.ratio(at.changed({unknown: trial})), at.numbers(unknown), -1.0)
    return at.changed({unknown: value}, stale)


def _modelled(model: Model, at: Points, kept: str | None, y: str, shown: Points) -> Points:
    """The points as the model would have them, under the definitions of the figure."""
    at = _solved(model, at, kept) if kept else _evaluated(model, at, y)
    if model.points is not shown:
        rules = {
            n: rule for n, rule in shown.setup.definitions.items() if n in at.setup.definitions or n not in at.given
        }
        at = replace(at, setup=replace(shown.setup, definitions=rules))
    results = {"h", "q", "dT"} - {kept} if kept else set(names(model.form.equation.left))
    if not results & _behind(at, [y]):
        raise InputError(
            f"--model {model.name} gives {model.left}, and {y} does not follow from that on this figure. "
            f"Plot {model.left}, or --define {y} in terms of it."
        )
    return at


def _trend(x: Array, values: Array, grid: Array) -> tuple[Array, float]:
    """A condition's smooth course along the axis, and the share of its variance that this explains."""
    best, degree = (np.full(len(grid), np.median(values)), 0.0), 2 if len(np.unique(x)) > 5 else 1
    for logged in (False, True)[: 1 + bool(x.min() > 0 and values.min() > 0)]:
        into, back = (np.log, np.exp) if logged else (np.asarray, np.asarray)
        line = np.polynomial.Polynomial.fit(into(x), into(values), degree)
        explained = 1 - np.mean((back(line(into(x))) - values) ** 2) / np.var(values)
        best = (back(line(into(grid))), float(explained)) if explained > best[1] else best
    return best


def _grid(x: Array) -> Array:
    wide = x.min() > 0 and x.max() > 15 * x.min()
    return (np.geomspace if wide else np.linspace)(x.min(), x.max(), _STEPS)


def _commonest(series: Points, conditions: Iterable[str]) -> Points:
    """A curve is for one fluid, and one of any other label."""
    for name in conditions:
        if isinstance(labels := series.values(name), Labels):
            series = series.take(labels.codes == np.bincount(labels.codes + 1).argmax() - 1)
    return series


def _courses(
    typical: Points,
    conditions: Iterable[str],
    along: Array,
    grid: Array,
    nominal: Mapping[str, float],
    driving: set[str],
) -> tuple[dict[str, float | str], dict[str, Array]]:
    """The conditions that are held, and those that follow the axis. One of `driving` has to."""
    held: dict[str, float | str] = {}
    trends = {}
    for name in conditions:
        values, unit = typical.values(name), typical.unit(name)
        if isinstance(values, Labels):
            held[name] = values.text(0) or ""
        elif (known := np.isfinite(values)).any():
            held[name] = nominal.get(name, nominal_value(name, values[known], unit, 0.005))
            least = 1e-9 if name in driving else _STEADY
            if name not in nominal and np.ptp(along[known]) > 0 and variation(name, values, unit) > least:
                trends[name] = _trend(along[known], values[known], grid)
    driver = max(driving & trends.keys(), key=lambda name: trends[name][1], default=None)
    follows = {name: line for name, (line, explained) in trends.items() if explained > _EXPLAINED or name == driver}
    return {name: value for name, value in held.items() if name not in follows}, follows


def _astray(x: Array, y: Array, at_x: Array, at_y: Array) -> float:
    known = np.isfinite(x + y)
    if not known.any():
        return 0.0
    order = np.argsort(x[known])
    off = np.interp(at_x, x[known][order], y[known][order]) / at_y - 1
    return float(np.sqrt(np.mean(off[np.isfinite(off)] ** 2))) if np.isfinite(off).any() else 0.0


def _readings(model: Model, series: Points, kept: str | None, x: str, y: str) -> list[str]:
    """What the curve depends on, as far as the user gave it."""
    trial = series.changed({"q": series.numbers("h") * series.numbers("dT")}) if kept == "dT" else series
    results = {"h", "q", "dT"} if kept else {y, *names(model.form.equation.left)}
    needed = [*model.form.variables, x, *([] if model.left == y else [y, *names(model.form.equation.left)])]
    found = (_behind(trial, needed) & series.given.keys()) - (results - set(model.form.variables if not kept else ()))
    found |= {kept} if kept and _behind(trial, needed) & ({"q", "dT"} if model.left != kept else set()) else set()
    found |= {kept} if kept and {x, y} & {"q", "dT", "T_wall"} else set()
    # A column that goes by two names is one condition, under that of its quantity.
    return list({id(series.given[name]): name for name in sorted(found, key=lambda n: (n in REGISTRY, n))}.values())


def _is_plain(model: Model, shown: Points, y: str, x: str) -> bool:
    """Whether it is a formula in the figure's own quantities, which needs nothing that lies behind them."""
    if model.form.correlation or model.left != y or x not in model.form.variables:
        return False
    return all(np.allclose(shown.numbers(name), model.points.numbers(name), equal_nan=True) for name in (x, y))


def _driving(model: Model, series: Points, kept: str | None, x: str) -> set[str]:
    """The readings of which one has to move for the axis to. None, if the axis can be set as it stands."""
    if kept and x != kept and _behind(series, [x]) & {"h", "q", "dT"}:
        return {kept}
    return set() if x in series.given or x in model.form.variables else _behind(series, [x])


def _loosest(series: Points, held: Iterable[str]) -> str | None:
    def spread(name: str) -> float:
        values = series.values(name)
        return len(values[:].names) - 1 if isinstance(values, Labels) else variation(name, values, series.unit(name))

    return max(held, key=spread, default=None)


def trace(model: Model, shown: Points, rows: Index, y: str, x: str, nominal: Mapping[str, float]) -> Trace | None:
    """None for a series that has no extent along the axis. `nominal` holds the values that name the series."""
    series, along = model.points.take(rows), shown.numbers(x)[rows]
    if np.ptp(along) == 0:
        return None
    plain = _is_plain(model, shown, y, x)
    kept = None if plain else _kept(model, series, x)
    series = _conditions_only(series, kept) if kept else series
    conditions = list(model.form.variables) if plain else _readings(model, series, kept, x, y)
    driving, grid = _driving(model, series, kept, x), _grid(along)
    axis = {} if driving else {x: grid}
    typical = _commonest(replace(series, rows=np.arange(len(series))), conditions)
    others = [name for name in conditions if name not in axis]
    held, follows = _courses(typical, others, along[typical.rows], grid, nominal, driving)
    steady = {name: np.full(_STEPS, each) for name, each in held.items() if not isinstance(each, str)}
    at = typical.take(np.zeros(_STEPS, dtype=np.intp)).changed(steady | follows | axis)
    curve, own = _modelled(model, at, kept, y, shown), _modelled(model, series, kept, y, shown)
    across, at_points = (curve.numbers(x), own.numbers(x)) if driving else (grid, along)
    other = "dT" if kept == "q" else "q"
    solved = other if kept and other in _behind(curve, [*model.form.variables, y]) else None
    astray = _astray(across, curve.numbers(y), at_points, own.numbers(y))
    return Trace(across, curve.numbers(y), held, tuple(follows), solved, astray, _loosest(series, held))
