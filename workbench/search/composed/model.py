"""The value of a composed form and its derivatives, in logarithms."""

from collections.abc import Callable

import numpy as np

from workbench.base.arrays import Array, Mask
from workbench.search.composed.trees import DRIFTS, Composed, Factor
from workbench.search.shapes import COMMON, Rules, Sample, Term

_NOTHING = -60.0
"""Stands for the logarithm of zero, so that a term vanishes where its group does."""
_STEEPEST, _OUTER = 30.0, 8.0
"""Of an exponent inside a bracket, and of a bracket's own. A fit that reaches these is on its way to another form."""
_STEEPEST_AMONG_SOURCES = 6.0
"""A steeper term lives in a corner of the range, which often only one source reaches. A break says that plainly."""
_SLIGHTEST = 0.03
_UNBOUNDED = ("multiplier", "exp", "exponential", *DRIFTS)


def _log_or_nothing(values: Array) -> Array:
    return np.where(values == 0, _NOTHING, np.log(values))


def middle(leaf: Factor, sample: Sample) -> float:
    """What was taken off a leaf's column, and so has gone into a multiplier."""
    if leaf.kind in DRIFTS:
        return sample.middle(Term(COMMON, leaf.group, leaf.along, leaf.kind == "linear-drift"))
    if leaf.kind == "power":
        return float(np.log(sample.typical[leaf.group]) if sample.signed[leaf.group] else sample.centre[leaf.group])
    return float(sample.typical[leaf.group]) if leaf.kind == "exp" else 0.0


def _column(leaf: Factor, sample: Sample) -> Array:
    if leaf.kind == "multiplier":
        return np.ones(len(sample))
    if leaf.kind in DRIFTS:
        return sample.column(Term(COMMON, leaf.group, leaf.along, leaf.kind == "linear-drift"))
    values, logs = sample.values[leaf.group], sample.logs[leaf.group]
    if leaf.kind == "power":
        return _log_or_nothing(values / sample.typical[leaf.group]) if sample.signed[leaf.group] else logs
    if leaf.kind == "exp":
        return np.asarray(values - sample.typical[leaf.group])
    if leaf.kind == "odds":
        return _log_or_nothing(values) - _log_or_nothing(1 - values)
    if leaf.kind in ("rest", "more"):
        return _log_or_nothing(1 - values if leaf.kind == "rest" else 1 + values)
    return np.asarray(np.log((logs + sample.centre[leaf.group]) * (1 if leaf.kind == "log" else -1)))


def column(leaf: Factor, sample: Sample) -> Array:
    """The logarithm of what a leaf raises to its value."""
    if leaf.leaf not in sample.computed:
        sample.computed[leaf.leaf] = _column(leaf, sample)
    return sample.computed[leaf.leaf]


def _sum(first: Array, second: Array) -> tuple[Array, ...]:
    log = np.maximum(first, second) + np.log1p(np.exp(-np.abs(second - first)))
    share = np.exp(second - log)
    return log, 1 - share, share


def _difference(first: Array, second: Array) -> tuple[Array, ...]:
    rest = -np.expm1(second - first)
    return first + np.log(rest), 1 / rest, 1 - 1 / rest


def _saturation(log: Array) -> tuple[Array, ...]:
    z = np.exp(np.minimum(np.maximum(log, -30), 6))
    value = -np.expm1(-z)
    return np.log(value) + np.minimum(log + 30, 0), z * (1 - value) / value


def _tanh(log: Array) -> tuple[Array, ...]:
    z = np.exp(np.minimum(np.maximum(log, -30), 6))
    value = np.tanh(z)
    return np.log(value) + np.minimum(log + 30, 0), z * (1 - value * value) / value


def _log1p(log: Array) -> tuple[Array, ...]:
    value = np.logaddexp(0, np.maximum(log, -30))
    return np.log(value) + np.minimum(log + 30, 0), -np.expm1(-value) / value


BRACKETS: dict[str, Callable[..., tuple[Array, ...]]] = {
    "sum": _sum,
    "difference": _difference,
    "saturation": _saturation,
    "tanh": _tanh,
    "log1p": _log1p,
    "logarithm": lambda log: (np.log(log), 1 / log),
    "exponential": lambda log: (np.exp(log),) * 2,
}
"""From the logarithms of a bracket's parts: its own, and its derivative by each."""


def may_cross(factor: Factor, sample: Sample) -> bool:
    """Where the target changes sign, so may a difference or a logarithm that multiplies the whole form."""
    return sample.is_linear and factor.kind in ("difference", "logarithm") and factor.fixed and factor.value == 1


def _crossing(kind: str, first: Array, second: Array | None = None) -> tuple[Array, tuple[Array, ...]]:
    """The sign of such a bracket, and what `BRACKETS` gives for its size."""
    value = first if second is None else -np.expm1(second - first)
    value = np.where(value == 0, 1e-100, value)
    log = np.log(np.abs(value))
    return np.sign(value), (log, 1 / value) if kind == "logarithm" else (first + log, 1 / value, 1 - 1 / value)


class ComposedModel:
    """A composed form on a sample. `theta` holds the value of every factor, the fixed ones too."""

    def __init__(self, shape: Composed, sample: Sample) -> None:
        self.shape, self.sample, self.count = shape, sample, len(shape.factors)
        numbers = {path: number for number, (path, _) in enumerate(shape.products)}
        self.columns, owners, self.brackets = np.zeros((self.count, len(sample))), list[int](), []
        for path, product in shape.products:
            for place, factor in enumerate(product):
                if factor.parts:
                    parts = [numbers[(*path, (place, side))] for side in range(len(factor.parts))]
                    crosses = not path and may_cross(factor, sample)
                    self.brackets.append((len(owners), numbers[path], factor.kind, parts, crosses))
                else:
                    self.columns[len(owners)] = column(factor, sample)
                owners.append(numbers[path])
        self.products = np.array(owners, dtype=np.intp)
        self.in_product = 1.0 * (self.products == np.arange(len(numbers))[:, None])

    def _through(self, logs: Array, theta: Array) -> tuple[Array, Array, list[Array]]:
        bases, slopes, signs = [], [], np.ones(())
        for place, owner, kind, parts, crosses in reversed(self.brackets):
            if crosses:
                sign, (base, *by_parts) = _crossing(kind, *logs[parts])
                signs = signs * sign
            else:
                base, *by_parts = BRACKETS[kind](*(logs[part] for part in parts))
            logs[owner] += theta[place] * base
            bases.append(base)
            slopes.append(by_parts)
        value = signs * np.exp(logs[0]) if self.sample.is_linear else logs[0]
        shares = np.empty_like(logs)
        shares[0] = value if self.sample.is_linear else 1.0
        for (place, owner, _, parts, _), by_parts in zip(self.brackets, reversed(slopes), strict=True):
            outer = theta[place] * shares[owner]
            for part, slope in zip(parts, by_parts, strict=True):
                shares[part] = outer * slope
        return value, shares, bases[::-1]

    def at(self, theta: Array) -> tuple[Array, Array, list[Array]]:
        """The value, its derivative by the logarithm of each product, and the logarithm of each bracket."""
        return self._through((self.in_product * theta) @ self.columns, theta)

    def row_by_row(self, thetas: Array) -> Array:
        return self._through(self.in_product @ (thetas * self.columns), thetas)[0]

    def bases(self, brackets: list[Array]) -> Array:
        """The logarithm of what each factor raises to its value."""
        bases = self.columns.copy()
        for (place, *_), base in zip(self.brackets, brackets, strict=True):
            bases[place] = base
        return bases

    def jacobian(self, shares: Array, brackets: list[Array]) -> Array:
        return np.asarray(self.bases(brackets) * shares[self.products])

    def limits(self, rules: Rules) -> tuple[Array, Array]:
        steepest = _STEEPEST if self.sample.is_independent else _STEEPEST_AMONG_SOURCES

        def ends(factor: Factor, owner: int) -> tuple[float, float]:
            if factor.fixed:
                return factor.value, factor.value
            if factor.kind in _UNBOUNDED or (factor.kind == "power" and not owner) or factor.group in rules.limits:
                return rules.limits.get(factor.group, (-np.inf, np.inf))
            return (-_OUTER, _OUTER) if factor.parts else (-steepest, steepest)

        low, high = np.array(list(map(ends, self.shape.factors, self.products)), dtype=float).reshape(-1, 2).T
        return low, high

    def is_sound(self, theta: Array, free: Mask, shares: Array) -> bool:
        """No constant has run to the end of its range, but where the user set that."""
        for factor, owner, value, is_free in zip(self.shape.factors, self.products, theta, free, strict=True):
            if not (factor.fixed or is_free or (factor.kind == "power" and not owner)):
                return False
            if factor.parts and factor.kind != "exponential" and abs(value) < _SLIGHTEST:
                return False
        return True
