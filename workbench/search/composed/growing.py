"""Larger neighbours of a composed form. Thousands are ranked at once by the score test, and the best few are fitted."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from workbench.base.arrays import Array
from workbench.search.composed.model import BRACKETS, ComposedModel, column
from workbench.search.composed.trees import (
    DRIFTS,
    Composed,
    Factor,
    Path,
    Product,
    bracket,
    edited,
    multiplier,
    raised,
    varying,
)
from workbench.search.physics import is_fraction, nears_one
from workbench.search.screening import Trial
from workbench.search.shapes import Rules, Sample

_PLACES = (0.1, 0.3, 0.5, 0.7, 0.9)
"""Where a new bracket may bend, as quantiles of the rows."""
_WORTH = 4.0
"""The least gain that is worth a fit, in variances of a row."""
_TAKEN = {"leaf": 4, "bracket": 5, "pair": 3, "wrap": 4, "free": 2}
"""How many of each kind of neighbour are fitted."""


class Offer(NamedTuple):
    gain: float
    sort: str
    path: Path
    product: Callable[[], Product]


def leaves(sample: Sample, rules: Rules, group: int) -> list[Factor]:
    """The ways in which a group can be a factor. Only a pure number can be added to 1, or have a logarithm."""
    low, high, pure = sample.values[group].min(), sample.values[group].max(), group not in rules.dimensional
    kinds = {
        "power": low >= 0,
        "rest": pure and nears_one(sample.values[group]),
        "odds": pure and is_fraction(sample, group) and high < 1,
        "exp": True,
        "more": pure and -1 < low < 1 and high > 0.5,
        "log": pure and low > 1,
        "neglog": pure and low > 0 and high < 1,
    }
    return [Factor(kind, group) for kind, possible in kinds.items() if possible]


def _log_of(factors: Product, sample: Sample) -> Array:
    return np.asarray(sum((each.value * column(each, sample) for each in factors), np.zeros(len(sample))))


def _unit(leaf: Factor, sample: Sample) -> Factor:
    """With the exponent that gives its logarithm a spread of 1, apart from the rows in which it is zero."""
    logs = column(leaf, sample)
    return leaf._replace(value=1 / max(float(logs[logs > -50].std()), 1e-9) if (logs > -50).any() else 1.0)


def _sums(inner: Product, sample: Sample, slopes: Sequence[float], places: Sequence[float]) -> list[Factor]:
    at = np.quantile(_log_of(inner, sample), places)
    return [
        bracket("sum", (), (multiplier(-slope * each), *raised(inner, slope)), power=0, fixed=False)
        for slope, each in product(slopes, at)
    ]


def _brackets_of(leaf: Factor, sample: Sample) -> Iterator[list[Factor]]:
    """In one leaf, by kind. Of each kind only the best is offered."""
    for inner in (raised((_unit(leaf, sample),), sign) for sign in (1, -1)):
        logs = _log_of(inner, sample)
        free = partial(bracket, power=0, fixed=False)
        if leaf.kind != "exp":
            yield _sums(inner, sample, (1, 2.5, 6), _PLACES)
            yield [
                free("difference", (), (multiplier(gap - slope * logs.max()), *raised(inner, slope)))
                for slope, gap in product((0.5, 1.5), (-1, -0.3))
            ]
            yield [
                free("saturation", (multiplier(-slope * at), *raised(inner, slope)))
                for slope, at in product((0.7, 1.5), np.quantile(logs, _PLACES[::2]))
            ]
            yield [free("exponential", raised(inner, slope)) for slope in (0.4, 0.8, 1.5)]
        whole = leaf._replace(value=float(np.sign(inner[0].value)), fixed=True)
        logs = _log_of((whole,), sample)
        if leaf.kind == "power" or (leaf.kind == "exp" and sample.signed[leaf.group]):
            yield [free("logarithm", (multiplier(gap * np.ptp(logs) - logs.min()), whole)) for gap in (0.1, 0.3, 1)]


class _Dictionary:
    """Factors with their columns, in kinds."""

    def __init__(self, sort: str, kinds: Sequence[Sequence[Factor]], sample: Sample) -> None:
        self.sort, self.factors = sort, [factor for kind in kinds for factor in kind]
        self.ends = np.cumsum([0, *map(len, kinds)])
        columns = [
            BRACKETS[each.kind](*(_log_of(part, sample) for part in each.parts))[0]
            if each.parts
            else column(each, sample)
            for each in self.factors
        ]
        self.columns = np.nan_to_num(np.array(columns).reshape(-1, len(sample)), nan=0, posinf=0, neginf=0)
        self.squares = self.columns**2

    def best(self, gains: Array, count: int) -> Iterator[tuple[float, Factor]]:
        if len(gains):
            for kind in np.argsort(-np.maximum.reduceat(gains, self.ends[:-1]), kind="stable")[:count]:
                place = self.ends[kind] + gains[self.ends[kind] : self.ends[kind + 1]].argmax()
                yield float(gains[place]), self.factors[place]


class _Linearised:
    """A fit, as the score test needs it."""

    def __init__(self, trial: Trial[Composed]) -> None:
        model, sample = trial.model, trial.model.sample
        assert isinstance(model, ComposedModel)
        r, jacobian, shares = trial.linearised()
        self.shares, self.bases = shares * sample.weights, model.bases(model.at(trial.theta)[2])
        self.basis = np.linalg.qr(jacobian.T)[0]
        self.r = (r - self.basis @ (self.basis.T @ r)) / np.sqrt(trial.cost / len(r))
        self.both = np.column_stack([self.basis, self.r])

    def gains(self, share: Array, columns: Array, squares: Array | None = None) -> Array:
        """What each column would take off the sum of squares in a product of that share, in variances of a row."""
        along = columns @ (self.both * share[:, None])
        whole = (columns**2 if squares is None else squares) @ share**2
        new = whole - np.einsum("ij,ij->i", along[:, :-1], along[:, :-1])
        return np.nan_to_num(along[:, -1] ** 2 / np.where(new > 1e-8 * whole, new, np.inf), nan=0, posinf=0)


def _subsets(factors: Sequence[int]) -> list[tuple[int, ...]]:
    counts = {1, 2 if len(factors) < 5 else 1, len(factors) - 1, len(factors)}
    return [subset for count in sorted(counts) if count > 0 for subset in combinations(factors, count)]


def _wraps(inner: Product, log: Array) -> Iterator[tuple[Array, Callable[[], Product]]]:
    """Brackets that take the place of some factors, each with what it changes in their logarithm."""
    low, middle, high = log.min(), log.mean(), log.max()

    def paired(kind: str, sign: int, at: float) -> Product:
        return (bracket(kind, raised(inner, sign), (multiplier(sign * at),), power=sign),)

    def saturated(kind: str, sign: int, at: float) -> Product:
        return multiplier(at), bracket(kind, (multiplier(-sign * at), *raised(inner, sign)), power=sign)

    for sign, near in ((1, low), (-1, high)):
        for at in (near, (near + middle) / 2, middle):
            yield np.log1p(np.exp(sign * (at - log))), partial(paired, "sum", sign, at)
        yield np.log1p(-np.exp(sign * (near - log) - 0.7)), partial(paired, "difference", sign, near - 0.7 * sign)
        for at in (near, middle):
            change = BRACKETS["saturation"](sign * (at - log))[0] + sign * log
            yield change, partial(saturated, "saturation", -sign, at)
    if len(inner) == 1 and inner[0].kind == "sum":
        base = log / inner[0].value

        def logged(sign: int, level: float) -> Product:
            power = inner[0].value * sign * (level + sign * base.mean())
            whole = inner[0]._replace(value=float(sign), fixed=True)
            return (bracket("logarithm", (multiplier(level), whole), power=power, fixed=False),)

        for sign in (1, -1):
            level = 0.5 * np.ptp(base) - (sign * base).min()
            yield np.log(level + sign * base), partial(logged, sign, level)


def _only_in_front(sample: Sample, rules: Rules, active: Sequence[int], loose: Sequence[int]) -> list[Factor]:
    """Drifts, and the powers whose exponent the user has bounded."""
    drifts = [
        Factor(kind, group, along)
        for kind, group, along in product(DRIFTS, active, loose)
        if group in loose and not sample.signed[group] and not (kind == "drift" and sample.signed[along])
    ]
    return [*drifts, *(Factor("power", group) for group in rules.limits if not sample.signed[group])]


class Growth:
    def __init__(self, sample: Sample, rules: Rules, active: Sequence[int]) -> None:
        self.sample, self.rules = sample, rules
        loose = [group for group in range(len(sample.logs)) if group not in rules.limits]
        offered = [leaf for group in loose for leaf in leaves(sample, rules, group)]
        inner = [leaf for leaf in offered if leaf.kind in ("power", "rest", "exp")]
        self.units = [
            _unit(leaf, sample)
            for leaf in inner
            if leaf.group in active and (leaf.kind != "exp" or sample.values[leaf.group].min() < 0)
        ]
        pairs = [
            _sums(
                (first._replace(value=first.value * a), second._replace(value=second.value * b)),
                sample,
                (1,),
                _PLACES[::2],
            )
            for first, second in combinations(self.units, 2)
            for a, b in product((1.3, -1.3), repeat=2)
        ]
        self.anywhere = [
            _Dictionary("leaf", [[leaf] for leaf in offered], sample),
            _Dictionary("bracket", [kind for leaf in inner for kind in _brackets_of(leaf, sample)], sample),
            _Dictionary("pair", pairs, sample),
        ]
        self.in_front = _Dictionary("leaf", [[leaf] for leaf in _only_in_front(sample, rules, active, loose)], sample)

    def _added(self, fit: _Linearised, share: Array, path: Path, factors: Product) -> Iterator[Offer]:
        for dictionary in self.anywhere if path else (*self.anywhere, self.in_front):
            gains = fit.gains(share, dictionary.columns, dictionary.squares)
            for gain, factor in dictionary.best(gains, 2 * _TAKEN[dictionary.sort]):
                yield Offer(gain, dictionary.sort, path, partial(tuple, (*factors, factor)))

    def _wrapped(self, fit: _Linearised, share: Array, path: Path, factors: Product, first: int) -> Iterator[Offer]:
        movable = [
            at for at, each in enumerate(factors) if each.kind != "multiplier" and each.group not in self.rules.limits
        ]
        for subset in _subsets(movable):
            inner = tuple(factors[at] for at in subset)
            rest = tuple(each for at, each in enumerate(factors) if at not in subset)
            log = np.array([each.value for each in inner]) @ fit.bases[[first + at for at in subset]]
            columns, makers = zip(*_wraps(inner, log), strict=True)
            gains = fit.gains(share, np.array(columns))
            for place in np.argsort(-gains, kind="stable")[:2]:
                yield Offer(
                    gains[place], "wrap", path, partial(lambda kept, make: (*kept, *make()), rest, makers[place])
                )

    def _ridges(self, fit: _Linearised, factors: Product) -> Iterator[Product]:
        """A sum of two products curves in one direction only, which is the main axis of a fitted quadratic."""
        if len(self.units) < 3:
            return
        logs = np.array([np.clip(_log_of((unit,), self.sample), -6, 6) for unit in self.units])
        a, b = np.triu_indices(len(logs))
        design = np.vstack([logs[a] * logs[b] * fit.shares[0], logs * fit.shares[0], fit.basis.T])
        gram, curvature = design @ design.T, np.zeros((len(logs), len(logs)))
        curvature[a, b] = np.linalg.solve(gram + np.diag(1e-3 * gram.diagonal() + 1e-100), design @ fit.r)[: len(a)]
        sizes, axes = np.linalg.eigh(curvature + curvature.T)
        axis = axes[:, np.abs(sizes).argmax()]
        inner = tuple(
            raised((unit,), 1.5 * part)[0] for unit, part in zip(self.units, axis, strict=True) if abs(part) > 0.12
        )
        for sign in (1, -1) if len(inner) > 2 else ():
            offered = _Dictionary("pair", [_sums(inner, self.sample, (sign,), _PLACES)], self.sample)
            for gain, factor in offered.best(fit.gains(fit.shares[0], offered.columns), 1):
                if gain > 2 * _WORTH:
                    yield (*factors, factor)

    def larger(self, trial: Trial[Composed], tree: Product, allowed: Callable[[Product], bool]) -> Iterator[Product]:
        """`allowed` says whether a tree is new and within the rules; one that is not gives its turn to the next."""
        fit, offers, first = _Linearised(trial), list[Offer](), 0
        for share, (path, factors) in zip(fit.shares, trial.shape.with_values(trial.theta).products, strict=True):
            offers += self._added(fit, share, path, factors)
            offers += self._wrapped(fit, share, path, factors, first) if varying(factors) else ()
            for at, factor in enumerate(factors):
                if factor.fixed and factor.group not in self.rules.limits:
                    freed = (*factors[:at], factor._replace(fixed=False), *factors[at + 1 :])
                    offers.append(
                        Offer(fit.gains(share, fit.bases[[first + at]])[0], "free", path, partial(tuple, freed))
                    )
            first += len(factors)
        left = dict(_TAKEN)
        for offer in sorted(offers, key=lambda offer: -offer.gain):
            if offer.gain > _WORTH and left[offer.sort] and allowed(grown := edited(tree, offer.path, offer.product())):
                left[offer.sort] -= 1
                yield grown
        yield from filter(allowed, self._ridges(fit, tree))
