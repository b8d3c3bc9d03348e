"""Neighbours of a composed form that are no larger: less a factor, with a round exponent, or with another bracket."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from workbench.base.arrays import Array
from workbench.search.composed.model import ComposedModel, column
from workbench.search.composed.trees import PAIRS, SATURATING, Composed, Factor, Path, Product, edited, multiplier
from workbench.search.screening import Trial
from workbench.search.seeds import regression
from workbench.search.shapes import Sample

_FIRST = (1.0, -1.0)
_ROUND = (*_FIRST, 2.0, -2.0, 0.5, -0.5)
_NO_EXPONENT = ("multiplier", "exp", "exponential", "drift", "linear-drift")
_TAKEN = 5
_LOSS = 40.0
"""The most that a smaller form may lose by Wald's test, in variances of a row, unless it is the best there is."""

Change = Callable[[Composed], Product]
Move = tuple[dict[int, float], float, Change]
"""A combination of the constants, the value at which the form is simpler, and that form."""


def _exchanged(path: Path, at: int, new: Callable[[Factor], Factor], shape: Composed) -> Product:
    factors = dict(shape.products)[path]
    return edited(shape.tree, path, (*factors[:at], new(factors[at]), *factors[at + 1 :]))


def _as_constant(typical: float, factor: Factor) -> Factor:
    return multiplier(factor.value * typical)


def _fixed_at(value: float, factor: Factor) -> Factor:
    return factor._replace(value=value, fixed=True)


def _gathered(path: Path, at: int, leaf: Factor, into: int) -> Change:
    """A leaf that stands before a sum or in its parts, left in one part only, or for -1 only before it."""

    def value_in(factors: Product) -> float:
        return sum(each.value for each in factors if each.leaf == leaf.leaf)

    def without(factors: Product) -> Product:
        return tuple(each for each in factors if each.leaf != leaf.leaf)

    def change(shape: Composed) -> Product:
        factors = dict(shape.products)[path]
        pair, parts = factors[at], [without(part) for part in factors[at].parts]
        totals = [value_in(factors) + pair.value * value_in(part) for part in pair.parts]
        front: Product = (leaf._replace(value=sum(totals) / 2, fixed=False),) if into < 0 else ()
        if into >= 0:
            parts[into] += (leaf._replace(value=totals[into] / pair.value, fixed=False),)
        others = without((*factors[:at], *factors[at + 1 :]))
        return edited(shape.tree, path, (*others, *front, pair._replace(parts=tuple(parts))))

    return change


def _ties(shape: Composed, places: dict[tuple[Path, int], int], path: Path, at: int, pair: Factor) -> Iterator[Move]:
    """X^c (X^a A + X^b B)^n has only two exponents of X, c + n a and c + n b. Either may be zero, or both the same."""
    found: dict[tuple[str, int, int], dict[int, int]] = {}
    for side, own in enumerate([(*path, (at, 0)), (*path, (at, 1)), path]):
        for place, factor in enumerate(dict(shape.products)[own]):
            if factor.group >= 0:
                found.setdefault(factor.leaf, {})[side] = places[own, place]
    for leaf, sides in found.items():
        if len(sides) < 2:
            continue
        for into, weights in ((1, {2: 1, 0: pair.value}), (0, {2: 1, 1: pair.value}), (-1, {0: 1, 1: -1})):
            if weights.keys() <= sides.keys():
                yield (
                    {sides[side]: weight for side, weight in weights.items()},
                    0,
                    _gathered(path, at, Factor(*leaf), into),
                )


def _nearest(value: float, offered: tuple[float, ...]) -> float:
    return min(offered, key=lambda each: abs(each - value))


def _moves(shape: Composed, bases: Array) -> Iterator[Move]:
    places = {key: place for place, key in enumerate(shape.places)}
    for place, ((path, at), factor) in enumerate(zip(shape.places, shape.factors, strict=True)):
        if factor.kind == "multiplier":
            continue
        yield {place: 1}, 0, partial(_exchanged, path, at, partial(_as_constant, float(np.median(bases[place]))))
        # The exponents in front are rounded at the end, where their intervals are known.
        if not factor.fixed and factor.kind not in _NO_EXPONENT and (path or factor.kind != "power"):
            for value in sorted(
                {_nearest(factor.value, _FIRST), _nearest(factor.value, _ROUND if factor.parts else _FIRST)}
            ):
                yield {place: 1}, value, partial(_exchanged, path, at, partial(_fixed_at, value))
        if factor.kind in PAIRS:
            yield from _ties(shape, places, path, at, factor)


def smaller(trial: Trial[Composed], allowed: Callable[[Product], bool]) -> Iterator[Product]:
    """The few that lose least, each from where the other constants make up for the loss."""
    model, theta = trial.model, trial.theta
    assert isinstance(model, ComposedModel)
    shape, (_, shares, brackets) = trial.shape.with_values(theta), model.at(theta)
    jacobian = model.jacobian(shares, brackets) * model.sample.weights
    gram, found = jacobian @ jacobian.T, []
    for weights, target, change in _moves(shape, model.bases(brackets)):
        contrast, free = np.zeros(len(theta)), trial.free.copy()
        contrast[list(weights)], free[list(weights)] = list(weights.values()), True
        own, direction = gram[free][:, free], np.zeros(len(theta))
        direction[free] = np.linalg.solve(own + np.diag(1e-10 * own.diagonal() + 1e-100), contrast[free])
        step = direction * (contrast @ theta - target) / max(float(contrast @ direction), 1e-300)
        found.append((float(step @ gram @ step) * len(model.sample) / trial.cost, step, change))
    left = _TAKEN
    for loss, step, change in sorted(found, key=lambda move: move[0]):
        if not left or (loss > _LOSS and left < _TAKEN):
            return
        # Far from the fit, the linear guess may lead out of the form's domain.
        is_near = model.sample.cost(model.at(theta - step)[0]) < 3 * trial.cost * (1 + loss / len(model.sample))
        start = theta - step if is_near else theta
        start = np.where([each.fixed for each in shape.factors], theta, start)
        if allowed(tree := change(shape.with_values(start))):
            left -= 1
            yield tree


def plainer(trial: Trial[Composed]) -> Iterator[Product]:
    """With a bracket or a function exchanged for the plain powers of its groups that come nearest to it."""
    model, sample, found = trial.model, trial.model.sample, []
    assert isinstance(model, ComposedModel)
    shape, (_, shares, brackets) = trial.shape.with_values(trial.theta), model.at(trial.theta)
    for (path, at), factor, base, owner in zip(
        shape.places, shape.factors, model.bases(brackets), model.products, strict=True
    ):
        groups = sorted(Composed.of((factor,)).groups)
        if factor.kind not in ("multiplier", "power") and len(groups) < 3 and sample.values[groups].min() >= 0:
            leaves, weights = (
                [multiplier(0), *(Factor("power", group) for group in groups)],
                shares[owner] * sample.weights,
            )
            design, target = (
                np.array([column(leaf, sample) for leaf in leaves]) * weights,
                factor.value * base * weights,
            )
            values, factors = regression(design, target), dict(shape.products)[path]
            new = [leaf._replace(value=value) for leaf, value in zip(leaves, values.tolist(), strict=True)]
            tree = edited(shape.tree, path, (*factors[:at], *new, *factors[at + 1 :]))
            found.append((float(np.sum((values @ design - target) ** 2)), tree))
    return (tree for loss, tree in sorted(found, key=lambda each: each[0])[:2] if loss < 3 * trial.cost)


def alike(shape: Composed, sample: Sample) -> Iterator[Product]:
    """With one bracket exchanged for another that has the same ends."""
    for path, factors in shape.products:
        for at, factor in enumerate(factors):
            others: list[Factor] = []
            if factor.kind in SATURATING:
                others = [factor._replace(kind=kind) for kind in SATURATING if kind != factor.kind]
                inverse = tuple(each._replace(value=-each.value) for each in factor.parts[0])
                others.append(factor._replace(kind="sum", parts=((), inverse), value=-factor.value))
            elif factor.kind == "sum" and not factor.parts[0]:
                inverse = tuple(each._replace(value=-each.value) for each in factor.parts[1])
                others = [factor._replace(kind="saturation", parts=(inverse,), value=-factor.value)]
            elif factor.kind == "more" and not sample.signed[factor.group]:
                term = (multiplier(sample.centre[factor.group]), Factor("power", factor.group, value=1))
                others = [Factor("sum", parts=((), term), value=factor.value, fixed=factor.fixed)]
            elif factor.kind == "rest" and any(each.leaf == ("power", factor.group, -1) for each in factors):
                rest = tuple(
                    each for each in factors if each is not factor and each.leaf != ("power", factor.group, -1)
                )
                yield edited(shape.tree, path, (*rest, factor._replace(kind="odds", value=-factor.value, fixed=False)))
            for other in others:
                yield edited(shape.tree, path, (*factors[:at], other, *factors[at + 1 :]))
