"""Quick least-squares fits of a shape, in logarithms. They steer the search, and no constant of theirs is reported."""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from workbench.base.arrays import Array, Mask
from workbench.search.composed.model import ComposedModel
from workbench.search.composed.trees import Composed
from workbench.search.shapes import Rules, Sample, Shape, Structure, Term

S = TypeVar("S", bound=Structure, covariant=True)
T = TypeVar("T", bound=Structure)

_BLEND_EXPONENT = (0.3, 30.0)
_STEEPNESS = (1.0, 100.0)
"""Of a switch, for each standard deviation of its pivot."""
_SINGULAR = 1e-10
_EXACT = 1e-18
_LARGEST_LOG = 150.0
_LARGE_FOLD = 0.22
_MOST_LEVERAGE = 0.7
_VAGUEST = 2.0
"""The standard error of a multiplier's logarithm, above which its term could be anything."""
LEAST_SHARE = 0.05
"""Of the rows, that a regime must hold; and never fewer than `LEAST_ROWS`."""
LEAST_ROWS = 6


def _joined(shape: Shape, sample: Sample, products: Array, extras: Array) -> tuple[Array, Array, list[Array]]:
    """The model's logarithm, its derivatives by the logarithms of the three products, and those by the extras."""
    common, first, second = products
    shares, sign = np.ones_like(products), shape.signs[0]
    slopes: list[Array] = []
    if shape.kind == "power":
        return common, shares, slopes
    if shape.kind in ("offset", "correction"):
        part = shape.signs[1] * np.exp(first)
        shares[1] = part / (sign + part)
        return common + np.log(sign + part), shares, slopes
    gap = second - first
    if shape.kind == "blend":
        m = extras[0]
        small = np.exp(-np.abs(m * gap))
        rise = (np.maximum(m * gap, 0) + np.log1p(small)) / m
        shares[2] = np.where(m * gap > 0, 1, small) / (1 + small)
        slopes = [(shares[2] * gap - rise) / m]
    elif shape.kind == "switch":
        steepness, ratio = np.exp(extras[1]), np.exp(gap)
        beyond = steepness * (sample.logs[shape.pivot] - extras[0])
        on = 0.5 + 0.5 * np.tanh(beyond)
        total = 1 - on + on * ratio
        rise, shares[2] = np.log(total), on * ratio / total
        change = 2 * on * (1 - on) * (ratio - 1) / total
        slopes = [-steepness * change, beyond * change]
    else:
        shares[2] = sample.logs[shape.pivot] > shape.at if shape.kind == "step" else sign * gap > 0
        rise = shares[2] * gap
    shares[1] -= shares[2]
    return common + first + rise, shares, slopes


class Model:
    """A shape on a sample. `theta` holds a constant for each term, the multipliers in logarithms, then the extras."""

    def __init__(self, shape: Shape, sample: Sample) -> None:
        self.shape, self.sample, self.count = shape, sample, len(shape.terms)
        self.columns = sample.columns(shape.terms)
        self.products = np.array([term.product for term in shape.terms], dtype=np.intp)
        self.in_product = 1.0 * (self.products == np.arange(3)[:, None])

    def at(self, theta: Array) -> tuple[Array, Array, list[Array]]:
        products = (self.in_product * theta[: self.count]) @ self.columns
        return _joined(self.shape, self.sample, products, theta[self.count :])

    def row_by_row(self, thetas: Array) -> Array:
        """The logarithm, with a column of constants for each row."""
        products = self.in_product @ (thetas[: self.count] * self.columns)
        return _joined(self.shape, self.sample, products, thetas[self.count :])[0]

    def jacobian(self, shares: Array, slopes: list[Array]) -> Array:
        if self.shape.kind == "power":
            return self.columns
        by_terms = self.columns * shares[self.products]
        return np.vstack([by_terms, *slopes]) if slopes else by_terms

    def limits(self, rules: Rules) -> tuple[Array, Array]:
        shape, open_ended = self.shape, (-np.inf, np.inf)
        ends = [rules.limits.get(term.group, open_ended) if term.is_exponent else open_ended for term in shape.terms]
        if shape.kind == "blend":
            least, most = sorted(shape.signs[0] * end for end in _BLEND_EXPONENT)
            ends.append((least, most))
        if shape.kind == "switch":
            pivot, (least, most) = self.sample.logs[shape.pivot], np.log(_STEEPNESS / self.sample.spread[shape.pivot])
            ends += [(pivot.min(), pivot.max()), (least, most)]
        low, high = np.array(ends, dtype=float).reshape(-1, 2).T
        return low, high

    def is_sound(self, theta: Array, free: Mask, shares: Array) -> bool:
        shape, sample = self.shape, self.sample
        middles = np.array([sample.middle(term) for term in shape.terms])
        if not free[self.count :].all():
            return False
        if not sample.is_linear and np.abs(theta[: self.count] * middles).sum() > _LARGEST_LOG:
            return False
        if shape.kind in ("power", "offset", "correction"):
            return True
        if shape.kind == "switch":
            beyond = np.exp(theta[-1]) * (sample.logs[shape.pivot] - theta[-2])
            if (np.abs(beyond) < 2).sum() < LEAST_ROWS:
                return False
        return bool(shares[1:].sum(axis=1).min() >= max(LEAST_ROWS, LEAST_SHARE * len(sample)))


def model_of(shape: Structure, sample: Sample) -> Model | ComposedModel:
    return ComposedModel(shape, sample) if isinstance(shape, Composed) else Model(shape, sample)


@dataclass(frozen=True, eq=False)
class Trial(Generic[S]):
    """A shape with its constants."""

    shape: S
    model: Model | ComposedModel
    theta: Array
    residuals: Array
    """Weighted."""
    cost: float
    free: Mask
    """The constants that are neither fixed nor pressing against a limit."""
    settled: bool

    @property
    def values(self: "Trial[Shape]") -> dict[Term, float]:
        return dict(zip(self.shape.terms, self.theta.tolist(), strict=False))

    @property
    def extras(self) -> Array:
        return self.theta[self.model.count :]

    def linearised(self) -> tuple[Array, Array, Array]:
        """The weighted residuals, their derivatives by the free constants, and the form's by its products."""
        (value, shares, slopes), sample = self.model.at(self.theta), self.model.sample
        jacobian = self.model.jacobian(shares, slopes)[self.free]
        return (value - sample.y) * sample.weights, jacobian * sample.weights, shares

    def at(self, other: Sample) -> Array:
        return model_of(self.shape, other).at(self.theta)[0]

    def is_determined(self: "Trial[Composed]") -> bool:
        """Whether every constant of a composed form is fixed by the rows, and none by a single row."""
        r, jacobian, shares = self.linearised()
        if not self.settled or not self.model.is_sound(self.theta, self.free, shares):
            return False
        if not self.free.any():
            return True
        norms = np.maximum(np.sqrt(np.einsum("in,in->i", jacobian, jacobian)), 1e-300)
        basis, sizes, axes = np.linalg.svd((jacobian / norms[:, None]).T, full_matrices=False)
        if sizes.min() ** 2 < _SINGULAR or (basis**2).sum(axis=1).max() > _MOST_LEVERAGE:
            return False
        stderrs = np.sqrt(self.cost / len(r) * ((axes / sizes[:, None]) ** 2).sum(axis=0)) / norms
        is_multiplier = np.array([factor.kind == "multiplier" for factor in self.shape.factors])
        return bool((stderrs < np.where(is_multiplier, _VAGUEST, np.abs(self.theta))[self.free]).all())

    def held_out(self, rules: Rules) -> Array | None:
        """Each row's residual under the constants found without its fold; none for a degenerate fit.

        The refit is one Gauss-Newton step, which is exact where the logarithm is linear in the constants. Where a fold
        is so large that one step would fall short, or the step leaves the limits, it is a whole fit.
        """
        sample = self.model.sample
        r, jacobian, shares = self.linearised()
        if not self.settled or not self.model.is_sound(self.theta, self.free, shares):
            return None
        if not self.free.any():
            return r / sample.weights
        norms = np.maximum(np.sqrt(np.einsum("in,in->i", jacobian, jacobian)), 1e-300)
        both = np.vstack([jacobian / norms[:, None], r]).T.copy()
        parts = np.array([(own := both[rows]).T @ own for rows in sample.members])
        rest = parts.sum(axis=0) - parts
        if not np.isfinite(rest).all() or np.linalg.eigvalsh(rest[:, :-1, :-1]).min() < _SINGULAR:
            return None
        thetas = np.tile(self.theta, (len(parts), 1))
        thetas[:, self.free] -= np.linalg.solve(rest[:, :-1, :-1], rest[:, :-1, -1:])[..., 0] / norms
        low, high = self.model.limits(rules)
        for fold, rows in enumerate(sample.members):
            is_far = self.shape.kind not in ("power", "step") and len(rows) > _LARGE_FOLD * len(sample)
            if is_far or ((thetas[fold] < low) | (thetas[fold] > high))[: self.model.count].any():
                refit = descend(self.shape, sample.take(np.flatnonzero(sample.folds != fold)), rules, self.theta)
                if refit is None:
                    return None
                thetas[fold] = refit.theta
        found = self.model.row_by_row(thetas.T[:, sample.folds]) - sample.y
        return found if np.isfinite(found).all() else None


def descend(shape: T, sample: Sample, rules: Rules, start: Array, steps: int = 40) -> Trial[T] | None:
    """Levenberg-Marquardt within the limits. None if the model has no value at the start."""
    from scipy.linalg.lapack import dposv

    model, weights = model_of(shape, sample), sample.weights
    low, high = model.limits(rules)
    theta, damping, settled = np.clip(start, low, high), 1e-9, False
    value, shares, slopes = model.at(theta)
    r, unit = (value - sample.y) * weights, np.eye(len(theta))
    cost, free = float(r @ r), low < high
    if not np.isfinite(cost):
        return None
    if not len(theta):
        return Trial(shape, model, theta, r, cost + _EXACT * len(sample), free, True)
    # A hundredth of what one row adds to the sum of squares.
    enough = 0.01 / len(sample)
    for _ in range(steps):
        jacobian = model.jacobian(shares, slopes) * weights
        gram, gradient = jacobian @ jacobian.T, jacobian @ r
        if not np.isfinite(gram).all():
            return None
        free = ~(((theta <= low) & (gradient >= 0)) | ((theta >= high) & (gradient <= 0)))
        scale = np.where(free & (gram.diagonal() > 1e-200), gram.diagonal(), np.inf) ** -0.5
        gram, gradient = gram * scale * scale[:, None], gradient * scale
        newton = dposv(gram + 1e-12 * unit, gradient)[1]
        if settled := bool(newton @ gradient <= enough * cost + _EXACT * len(sample)):
            break
        while damping < 1e3:
            step = newton if damping <= 1e-9 else dposv(gram + damping * unit, gradient)[1]
            moved = np.minimum(np.maximum(theta - step * scale, low), high)
            after = model.at(moved)
            off = (after[0] - sample.y) * weights
            if off @ off < cost:
                break
            damping = max(8 * damping, 1e-5)
        else:
            # Only at a kink can no step go down from where the slope is not zero.
            settled = shape.kind == "envelope"
            break
        theta, r, cost, (_, shares, slopes), damping = moved, off, float(off @ off), after, damping / 3
    return Trial(shape, model, theta, r, cost + _EXACT * len(sample), free, settled)


def start_of(shape: Shape, values: dict[Term, float], extras: Array | tuple[float, ...] = ()) -> Array:
    return np.array([*(values.get(term, 0.0) for term in shape.terms), *extras])
