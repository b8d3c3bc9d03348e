"""Where the search among composed forms starts: the best of the families or, for a signed target, differences."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench.search.composed.model import column
from workbench.search.composed.trees import Factor, Product, bracket, multiplier, raised, varying
from workbench.search.screening import Trial
from workbench.search.seeds import Seeds, regression
from workbench.search.shapes import COMMON, FIRST, SECOND, Rules, Sample, Shape, Term


def _products(values: Mapping[Term, float], sample: Sample, rules: Rules) -> list[Product]:
    parts: dict[int, Product] = {COMMON: (), FIRST: (), SECOND: ()}
    for term, value in values.items():
        kind = "multiplier" if term.group < 0 else "exp" if sample.signed[term.group] else "power"
        if term.along >= 0:
            kind = "linear-drift" if term.linearly or sample.signed[term.along] else "drift"
        parts[term.product] += (Factor(kind, term.group, term.along, value=value, fixed=rules.is_fixed(term)),)
    return list(parts.values())


def _through_transition(below: Product, above: Product, trial: Trial[Shape]) -> Factor:
    """Two regimes joined by a steep power law, in two blends, as Churchill (1977) joins those of a pipe."""
    shape, sample = trial.shape, trial.model.sample
    at = shape.at if shape.kind == "step" else float(trial.extras[0])
    nearest = np.abs(sample.logs[shape.pivot] - at).argmin()
    low, high = (sum(each.value * column(each, sample)[nearest] for each in side) for side in (below, above))
    slope, m = (high - low) / (0.25 * sample.spread[shape.pivot]), 4.0 * np.sign(high - low)
    pivot = Factor("exp" if sample.signed[shape.pivot] else "power", shape.pivot, value=slope)
    steep = (multiplier((low + high) / 2 - slope * at), pivot)
    upper = bracket("sum", raised(above, -m), raised(steep, -m), power=-1)
    return bracket("sum", raised(below, m), (upper,), power=1 / m, fixed=False)


def _as_tree(trial: Trial[Shape], rules: Rules) -> Product:
    """The same form, but that two regimes become a blend."""
    shape = trial.shape
    common, first, second = _products(trial.values, trial.model.sample, rules)
    if shape.kind in ("offset", "correction"):
        sides = (first, ()) if shape.signs[0] < 0 else ((), first)
        return (*common, bracket("sum" if min(shape.signs) > 0 else "difference", *sides))
    if shape.kind in ("blend", "envelope"):
        m = float(trial.extras[0]) if shape.kind == "blend" else 4.0 * shape.signs[0]
        return (*common, bracket("sum", raised(first, m), raised(second, m), power=1 / m, fixed=False))
    if shape.kind in ("step", "switch"):
        return (*common, _through_transition(first, second, trial))
    return common


def _levelling(plane: Product, level: float) -> Iterator[Product]:
    """A constant at one end, and a power law at the other."""
    for sign in (1, -1):
        for power in (1, -1):
            inner = (multiplier(0), *raised(varying(plane), sign))
            yield multiplier(level), bracket("sum", (), inner, power=power, fixed=False)


def _signed(sample: Sample, rules: Rules) -> Iterator[Product]:
    """A power law less a constant, the reverse, and a power law times what crosses zero along one group."""
    y, size = sample.y, float(np.median(np.abs(sample.y[sample.y != 0])))
    active = Seeds(replace(sample, y=np.arcsinh(y / size), weights=np.ones(len(y))), rules).active
    leaves = [Factor("power" if sample.values[group].min() >= 0 else "exp", group) for group in active]
    design = np.array([np.ones(len(y)), *(column(leaf, sample) for leaf in leaves)])

    def plane(values: np.ndarray) -> Product:
        rows = (values > 0) & (design.min(axis=0) > -50)
        level, *slopes = regression(design[:, rows], np.log(values[rows]))
        return multiplier(level), *(leaf._replace(value=slope) for leaf, slope in zip(leaves, slopes, strict=True))

    if y.min() >= 0:
        yield plane(y)
    for shift in (0.1 * size, size, 5 * size):
        below, above = shift - min(y.min(), 0), shift + max(y.max(), 0)
        yield (bracket("difference", plane(y + below), (multiplier(np.log(below)),)),)
        yield (bracket("difference", (multiplier(np.log(above)),), plane(above - y)),)
    for leaf, logs in zip(leaves, design[1:], strict=True):
        sign = 1.0 if np.sign(y) @ (logs - logs.mean()) > 0 else -1.0
        at = np.quantile(sign * logs, np.mean(y <= 0))
        rest = plane(np.abs(y) / (np.abs(sign * logs - at) + 0.05 * logs.std()))
        yield (*rest, bracket("logarithm", (multiplier(-at), leaf._replace(value=sign, fixed=True))))
        line = (multiplier(-at), leaf._replace(value=sign))
        yield (*rest, bracket("difference", line, ()))
        yield (*rest, bracket("difference", (), raised(line, -1)))


def first_trees(seeds: Seeds, trials: Sequence[Trial[Shape]]) -> Iterator[Product]:
    sample, rules = seeds.sample, seeds.rules
    if rules.known or sample.is_linear:
        yield from [shape.tree for shape in rules.known] or _signed(sample, rules)
        return
    best: dict[tuple[str, str, int], Trial[Shape]] = {}
    for trial in sorted(trials, key=lambda trial: trial.cost):
        best.setdefault((trial.shape.kind, trial.shape.family, rules.size(trial.shape)), trial)
    yield from (_as_tree(trial, rules) for trial in best.values())
    if rules.asymptotes:
        yield (multiplier(sample.y.mean()),)
        yield from _levelling(_products(seeds.plane(seeds.active, sample.y, COMMON), sample, rules)[0], sample.y.mean())
