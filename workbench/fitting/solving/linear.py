"""Linear least squares by Householder QR on scaled columns, with the constants that the data cannot tell apart."""

from dataclasses import field
from functools import cache, cached_property

import numpy as np

from workbench.base.arrays import Array, Index, Mask
from workbench.base.records import frozen
from workbench.fitting.solving.problem import Problem, advance, distance
from workbench.fitting.solving.sums import products

# NIST's Filip polynomial, the hardest honest problem, leaves 1e-8 of a column; an exact dependence leaves 1e-15.
_DEPENDENT = 1e-11
_DEPENDENT_BY_DIFFERENCES = 1e-8
_BLOCK = 8192


def _blocks(rows: int) -> list[slice]:
    return [slice(start, start + _BLOCK) for start in range(0, max(rows, 1), _BLOCK)]


@cache
def _below_diagonal(rows: int, columns: int) -> Mask:
    return np.tri(rows, columns, -1, dtype=bool)


def _triangle(matrix: Array) -> Array:
    """As the mode `r`, which on a small matrix spends half its time in building this mask."""
    packed = np.linalg.qr(matrix, mode="raw")[0].T[: matrix.shape[1]]
    return np.where(_below_diagonal(*packed.shape), 0.0, packed)


@frozen(eq=False)
class Factorised:
    """Weighted residuals and derivatives at one set of constants."""

    r: Array
    reduced: Array
    """A few rows with the same products as the derivatives and, in the last column, the residuals."""
    kept: Index
    """The constants that the others are not a combination of, and that were not skipped."""
    aliased: tuple[tuple[int, ...], ...]
    """For each of the others: itself, then those that it is a combination of."""
    inverse: Array
    """Takes the orthonormal coordinates of the kept columns to the constants; zero for the others."""
    along: Array
    """The residuals in those coordinates."""
    root: Array | None
    """The square roots of the weights."""
    _derivatives: list[Array] = field(repr=False)
    """Until `basis` takes their memory."""
    _sums: list[tuple[Index, Array]] = field(default_factory=list, repr=False)

    @property
    def step(self) -> Array:
        return -self.inverse @ self.along

    @property
    def gain(self) -> float:
        """What a Gauss-Newton step would take off the sum of squares."""
        return float(self.along @ self.along)

    @cached_property
    def cost(self) -> float:
        return float(self.r @ self.r)

    @property
    def unscaled_covariance(self) -> Array:
        return self.inverse @ self.inverse.T

    @cached_property
    def basis(self) -> Array:
        """Orthonormal rows that span the derivatives."""
        derivatives = self._derivatives.pop()
        basis = derivatives[: len(self.kept)]
        if not len(basis):
            return basis
        parts = [basis[:, rows] for rows in _blocks(len(self.r))]
        for part, rows in zip(parts, _blocks(len(self.r)), strict=True):
            part[:] = self.inverse.T @ derivatives[:, rows]
        # Exact but for rounding that grows with the condition number; one more pass removes that.
        correction = np.linalg.inv(np.linalg.cholesky(sum(part @ part.T for part in parts)))
        for part in parts:
            part[:] = correction @ part
        return basis

    def sums(self, units: Index) -> Array:
        """For each unit, the products with each other of the `basis`, the residuals and, last, the weights' roots."""
        for known, sums in self._sums:
            if known is units:
                return sums
        sums = products(
            [*self.basis, self.r, np.broadcast_to(1.0, len(units)) if self.root is None else self.root], units
        )
        self._sums[:] = [(units, sums)]
        return sums

    @cached_property
    def leverage(self) -> Array:
        return np.asarray(np.einsum("in,in->n", self.basis, self.basis))


def _independent(columns: Array, order: list[int], tolerance: float) -> tuple[list[int], list[tuple[int, ...]]]:
    """The columns that are no combination of those before them, and each of the others with what it is made of."""
    if len(order) <= len(columns) and (np.abs(_triangle(columns[:, order]).diagonal()) > tolerance).all():
        return sorted(order), []
    kept: list[int] = []
    aliased = []
    for place in order:
        triangle = _triangle(columns[:, [*kept, place]])
        if len(triangle) > len(kept) and abs(triangle[-1, -1]) > tolerance:
            kept.append(place)
        else:
            shares = np.linalg.solve(triangle[: len(kept), :-1], triangle[: len(kept), -1])
            aliased.append((place, *(other for other, share in zip(kept, shares, strict=True) if abs(share) > 1e-7)))
    return sorted(kept), aliased


def factorise(
    problem: Problem, theta: Array, logged: Mask | None = None, weights: Array | None = None, skip: Mask | None = None
) -> Factorised | None:
    """None where the model has no finite value or slope. `weights` replace the problem's own."""
    r, jacobian = problem.linearise(theta, logged)
    weights = problem.weights if weights is None else weights
    with np.errstate(all="ignore"):
        root = None if weights is None else np.sqrt(weights)
        if root is not None:
            r = r * root
            jacobian *= root
        norms = np.sqrt(np.einsum("in,in->i", jacobian, jacobian))
        if not (np.isfinite(norms).all() and np.isfinite(r @ r)):
            return None
    count = len(theta)
    scale = np.where(norms > 0, norms, 1)
    # Block by block, so that each stays in the processor's cache.
    parts = [_triangle(np.vstack([jacobian[:, rows] / scale[:, None], r[rows]]).T) for rows in _blocks(len(r))]
    small = parts[0] if len(parts) == 1 else _triangle(np.vstack(parts))
    # Multipliers first: of C and a Pr^m that never varies, it is m that goes.
    order = [at for at in np.argsort(~problem.multipliers, kind="stable").tolist() if skip is None or not skip[at]]
    kept, aliased = _independent(small, order, _DEPENDENT if problem.is_smooth else _DEPENDENT_BY_DIFFERENCES)
    triangle = _triangle(small[:, [*kept, count]])[: len(kept)]
    inverse = np.zeros((count, len(kept)))
    inverse[kept] = np.linalg.inv(triangle[:, :-1]) / scale[kept, None]
    return Factorised(
        r,
        small * np.append(scale, 1),
        np.array(kept, dtype=np.intp),
        tuple(aliased),
        inverse,
        triangle[:, -1],
        root,
        [jacobian],
    )


def unit_covariance(problem: Problem, state: Factorised) -> Array:
    """That of the constants, if each residual had a standard deviation of its `spread`."""
    if not problem.has_importance_weights:
        return state.unscaled_covariance
    return np.asarray(state.inverse @ (state.basis * problem.weights) @ state.basis.T @ state.inverse.T)


def solve_linear_part(problem: Problem, thetas: Array, places: list[int]) -> Array:
    """Each row of `thetas` with the best values at `places`, in which the residuals are linear.

    A row is NaN where it takes more care: where the data hardly tell those constants apart, or a bound is crossed.
    """
    thetas, root = thetas.copy(), 1.0 if problem.weights is None else np.sqrt(problem.weights)
    thetas[:, places] = 0
    with np.errstate(all="ignore"):
        r, jacobian = problem.linearise(thetas)
        columns = jacobian[:, places] * root
        norms = np.linalg.norm(columns, axis=2)
        stacked = np.concatenate([columns / norms[..., None], (r * root)[:, None]], axis=1)
        triangles = np.asarray(np.linalg.qr(stacked.transpose(0, 2, 1), mode="r"))[:, : len(places)]
        clear = (np.abs(np.einsum("bii->bi", triangles[..., :-1])) > 1e-5).all(axis=1)
        triangles[~clear] = np.eye(len(places), len(places) + 1)
        thetas[:, places] = -np.linalg.solve(triangles[..., :-1], triangles[..., -1:])[..., 0] / norms
    clear &= ((thetas >= problem.low) & (thetas <= problem.high)).all(axis=1)
    return np.where(clear[:, None], thetas, np.nan)


def solve_directly(problem: Problem) -> Array | None:
    """The solution of a problem that `is_direct`. A constant that the data say nothing about stays at 0, or 1."""
    logged = problem.logged
    theta = 1.0 * logged
    # The second pass mends the rounding of the first.
    for _ in range(2 if len(problem) < 100_000 else 1):
        state = factorise(problem, theta, logged)
        if state is None:
            return None
        theta = advance(theta, state.step, logged)
    if ((theta >= problem.low) & (theta <= problem.high)).all():
        return theta
    from scipy.optimize import lsq_linear

    state = factorise(problem, theta, logged)
    if state is None:
        return None
    low = distance(np.where(logged, np.maximum(problem.low, 0), problem.low), theta, logged)
    high = distance(problem.high, theta, logged)
    scale = np.maximum(np.linalg.norm(state.reduced[:, :-1], axis=0), 1e-300)
    found = lsq_linear(
        state.reduced[:, :-1] / scale, -state.reduced[:, -1], (low * scale, high * scale), method="bvls", tol=1e-14
    )
    theta = np.clip(advance(theta, found.x / scale, logged), problem.low, problem.high)
    return np.where(found.active_mask < 0, problem.low, np.where(found.active_mask > 0, problem.high, theta))
