"""Where to start in each family. Linear fits show which groups act, and along which of them the logarithm bends."""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, product

import numpy as np

from workbench.base.arrays import Array, Mask
from workbench.search.screening import LEAST_ROWS, LEAST_SHARE, start_of
from workbench.search.shapes import COMMON, FIRST, SECOND, Rules, Sample, Shape, Term, exponents

Seed = tuple[Shape, Array]

_MOST_ACTIVE = 6
_SUBSETS_A_SIZE = 4
_PIVOTS = 2
_RIDGE = 1e-9
_COARSE_BREAKS = 24


def regression(columns: Array, y: Array) -> Array:
    gram = columns @ columns.T
    return np.asarray(np.linalg.solve(gram + np.diag(_RIDGE * gram.diagonal() + 1e-200), columns @ y))


def gains(present: Array, r: Array, offered: Array) -> Array:
    """What each offered column would take off the sum of squares, beside the present ones."""
    both = np.vstack([offered, r])
    rest = both - regression(present, both.T).T @ present if len(present) else both
    norms = np.einsum("in,in->i", rest[:-1], rest[:-1])
    is_new = norms > 1e-9 * np.einsum("in,in->i", offered, offered)
    return np.asarray((rest[:-1] @ rest[-1]) ** 2 / np.where(is_new, norms, np.inf))


def left_over(grams: Array) -> Array:
    """The residual sums of squares of many regressions, each given as the Gram matrix of its columns and then y."""
    inner, cross = grams[:, :-1, :-1], grams[:, :-1, -1:]
    ridge = (_RIDGE * np.einsum("bii->bi", inner) + 1e-200)[:, :, None] * np.eye(inner.shape[1])
    return np.asarray(grams[:, -1, -1] - (np.linalg.solve(inner + ridge, cross) * cross).sum(axis=(1, 2)))


def possible_drifts(sample: Sample, rules: Rules, bases: list[int]) -> list[Term]:
    loose = [group for group in range(len(sample.logs)) if group not in rules.limits]
    return [
        Term(COMMON, base, along, linearly)
        for base, along, linearly in product(bases, loose, (False, True))
        if base in loose and not sample.signed[base] and not (linearly and sample.signed[along])
    ]


class Seeds:
    def __init__(self, sample: Sample, rules: Rules) -> None:
        self.sample, self.rules = sample, rules
        self.every = list(range(len(sample.logs)))

    def _design(self, groups: list[int]) -> Array:
        return np.vstack([np.ones(len(self.sample)), self.sample.logs[groups]])

    def plane(self, groups: list[int], y: Array, into: int, rows: Mask | slice = slice(None)) -> dict[Term, float]:
        found = regression((self._design(groups) * self.sample.weights)[:, rows], (y * self.sample.weights)[rows])
        return dict(zip([Term(into), *exponents(into, groups)], found.tolist(), strict=True))

    def powers(self) -> Iterator[Seed]:
        """Of all subsets of the groups, the few of each size that fit best."""
        fixed = {group: low for group, (low, high) in self.rules.limits.items() if low == high}
        y = self.sample.y - sum(value * self.sample.logs[group] for group, value in fixed.items())
        both = np.vstack([self._design(self.every), y - y.mean()]) * self.sample.weights
        gram, needed = both @ both.T, sorted(self.rules.required - fixed.keys())
        optional = [group for group in self.every if group not in self.rules.required]
        for count in range(min(len(optional), self.rules.most_constants - 1 - len(needed)) + 1):
            subsets = [[*needed, *more] for more in combinations(optional, count)]
            places = np.array([[-1, *subset, len(self.every)] for subset in subsets]) + 1
            left = left_over(gram[places[:, :, None], places[:, None, :]])
            # Subsets that span the same space tie, and the earlier groups should win.
            order = np.argsort(np.round(left / max(gram[-1, -1], 1e-300), 7), kind="stable")
            for place in order[:_SUBSETS_A_SIZE]:
                values = self.plane(subsets[place], y, COMMON)
                shape = Shape.of("power", [*values, *exponents(COMMON, fixed)])
                yield shape, start_of(shape, values)

    @cached_property
    def active(self) -> list[int]:
        """The groups that a forward selection takes, as powers or in products of two logarithms."""
        logs, y, count, weights = (
            self.sample.logs,
            self.sample.y * self.sample.weights,
            len(self.sample),
            self.sample.weights,
        )
        offers = [(group,) for group in self.every] + [(a, b) for a in self.every for b in self.every if a <= b]
        columns = np.array([logs[list(offer)].prod(axis=0) for offer in offers]).reshape(-1, count) * weights
        chosen = sorted(self.rules.required)
        present, most = self._design(chosen) * weights, min(_MOST_ACTIVE, max(count // 6, 2))
        for _ in range(min(2 * _MOST_ACTIVE, count // 4) if offers else 0):
            r = y - regression(present, y) @ present
            gain = gains(present, r, columns) / [len(offer) for offer in offers]
            new = [group for group in dict.fromkeys(offers[gain.argmax()]) if group not in chosen]
            if len(chosen) + len(new) > most or (chosen and gain.max() < 4 * (r @ r) / count):
                break
            chosen += new
            present = np.vstack([present, logs[new] * weights, columns[gain.argmax()]])
        return sorted(chosen)

    @cached_property
    def _loose(self) -> list[int]:
        return [group for group in self.active if group not in self.rules.limits]

    @cached_property
    def _bends(self) -> list[tuple[int, int]]:
        """The groups along which the logarithm bends most, each with the sign of the bend."""
        design, found = self._design(self.active), []
        for group in self._loose:
            columns = np.vstack([design, self.sample.logs[group] ** 2])
            fitted = regression(columns, self.sample.y)
            found.append((np.sum((self.sample.y - fitted @ columns) ** 2), group, 1 if fitted[-1] > 0 else -1))
        return [(group, sign) for _, group, sign in sorted(found)[:_PIVOTS]]

    def drifts(self) -> Iterator[Seed]:
        offered = possible_drifts(self.sample, self.rules, self.active)
        if not offered:
            return
        gain = gains(self._design(self.active), self.sample.y, self.sample.columns(offered))
        for place in np.argsort(-gain, kind="stable")[:3]:
            terms = [Term(COMMON), *exponents(COMMON, self.active), offered[place]]
            yield Shape.of("power", terms), np.zeros(len(terms))

    def offsets(self) -> Iterator[Seed]:
        y = np.exp(self.sample.y - self.sample.y.mean())
        for signs, size in (((1, 1), 0.5 * y.min()), ((-1, 1), y.min()), ((1, -1), 1.5 * y.max())):
            values = self.plane(self.active, np.log(np.abs(y / size - signs[0])), FIRST)
            values[Term(COMMON)] = np.log(size) + self.sample.y.mean()
            shape = Shape.of("offset", values, signs)
            yield shape, start_of(shape, values)

    def corrections(self) -> Iterator[Seed]:
        for (group, bend), direction in product(self._bends, (1, -1)):
            slope = direction / self.sample.spread[group]
            power = slope * self.sample.logs[group]
            # 1 + a X^b bends upward, and 1 - a X^b downward.
            size = 0.0 if bend > 0 else -0.7 - power.max()
            rest = self.sample.y - np.log1p(bend * np.exp(size + power))
            others = [other for other in self.active if other != group]
            for common in (self.active, others):
                values = self.plane(common, rest, COMMON) | {Term(FIRST): size, Term(FIRST, group): slope}
                shape = Shape.of("correction", values, (1, bend))
                yield shape, start_of(shape, values)

    def _halves(self, above: Mask, own: list[int]) -> dict[Term, float]:
        """A plane on each side. Only the groups in `own` have an exponent of their own there."""
        shared = [group for group in self.active if group not in own]
        terms = [*exponents(COMMON, shared)]
        terms += [term for side in (FIRST, SECOND) for term in (Term(side), *exponents(side, own))]
        sides = np.array([np.ones(len(above)), ~above, above])
        columns = self.sample.columns(terms) * sides[[term.product for term in terms]]
        return dict(zip(terms, regression(columns, self.sample.y).tolist(), strict=True))

    @cached_property
    def _creases(self) -> list[tuple[dict[Term, float], int]]:
        """Pairs of planes that might meet in the data, with 1 where the upper of the two holds."""
        splits = [(self.sample.logs[group], [group], sign) for group, sign in self._bends]
        if len(self._loose) > 1:
            # Two joined planes curve in one direction only, which is the main axis of a fitted quadratic.
            scaled = self.sample.logs[self._loose] / self.sample.spread[self._loose, None]
            a, b = np.triu_indices(len(scaled))
            columns = np.vstack([scaled[a] * scaled[b], self._design(self.active)])
            curvature = np.zeros((len(scaled), len(scaled)))
            curvature[a, b] = regression(columns, self.sample.y)[: len(a)]
            sizes, axes = np.linalg.eigh(curvature + curvature.T)
            main = np.abs(sizes).argmax()
            splits.append((axes[:, main] @ scaled, self._loose, 1 if sizes[main] > 0 else -1))
        return [(self._halves(along > np.median(along), own), sign) for along, own, sign in splits]

    def blends(self) -> Iterator[Seed]:
        for values, sign in self._creases:
            shape = Shape.of("blend", values, (sign, 1))
            yield shape, start_of(shape, values, (3.0 * sign,))

    def envelopes(self) -> Iterator[Seed]:
        for values, sign in self._creases:
            shape = Shape.of("envelope", values, (sign, 1))
            yield shape, start_of(shape, values)

    def _break(self, pivot: int) -> tuple[float, float] | None:
        """The least sum of squares of two planes that part along a group, and the place."""
        order = np.argsort(self.sample.logs[pivot], kind="stable")
        along, count = self.sample.logs[pivot, order], len(order)
        least = max(LEAST_ROWS, len(self.active) + 3, int(np.ceil(LEAST_SHARE * count)))
        places = np.flatnonzero(np.diff(along) > 1e-5 * self.sample.spread[pivot])
        places = places[(places + 1 >= least) & (count - places - 1 >= least)]
        if not len(places):
            return None
        both = np.vstack([self._design(self.active), self.sample.y - self.sample.y.mean()])[:, order]
        sums = np.cumsum(both[:, None] * both, axis=2).transpose(2, 0, 1)
        for stride in (max(1, len(places) // _COARSE_BREAKS), 1):
            tried = places[::stride]
            costs = left_over(sums[tried]) + left_over(sums[-1] - sums[tried])
            at = int(costs.argmin())
            places = places[max(0, (at - 1) * stride) : (at + 1) * stride + 1]
        return float(costs[at]), float(along[tried[at]] + along[tried[at] + 1]) / 2

    @cached_property
    def _breaks(self) -> list[tuple[int, float, dict[Term, float]]]:
        found = sorted((*best, pivot) for pivot in self.active if (best := self._break(pivot)))
        return [
            (pivot, at, self._halves(self.sample.logs[pivot] > at, self._loose)) for _, at, pivot in found[:_PIVOTS]
        ]

    def steps(self) -> Iterator[Seed]:
        for pivot, at, values in self._breaks:
            shape = Shape.of("step", values, pivot=pivot, at=at)
            yield shape, start_of(shape, values)

    def switches(self) -> Iterator[Seed]:
        for pivot, at, values in self._breaks[:1]:
            shape = Shape.of("switch", values, pivot=pivot)
            yield shape, start_of(shape, values, (at, np.log(10 / self.sample.spread[pivot])))
