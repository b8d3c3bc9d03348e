"""A model, its data and what is to be minimised: all that the numerical code knows of a fit."""

from collections.abc import Mapping, Sequence
from dataclasses import field, replace
from functools import cached_property
from typing import Any

import numpy as np

from workbench.base.arrays import Array, Index, Mask
from workbench.base.records import frozen
from workbench.base.threads import BLOCK, in_blocks
from workbench.formulas import Node, differentiate, evaluate, structure
from workbench.formulas.tree import number, rewrite, substitute, walk

RESIDUALS = ("log", "relative", "absolute")


def residual_of(kind: str, predicted: Any, measured: Any) -> Any:
    with np.errstate(all="ignore"):
        if kind == "log":
            return np.log(predicted / measured)
        return (predicted - measured) / (np.abs(measured) if kind == "relative" else 1)


@frozen(eq=False)
class Shift:
    """How both sides' data move when one uncertain input is off by its standard uncertainty."""

    data: Mapping[str, Array]
    y: Array

    def take(self, rows: Index | Mask) -> "Shift":
        return Shift({name: change[rows] for name, change in self.data.items()}, self.y[rows])


@frozen(eq=False)
class Adjusted:
    """Both sides' data with each reading's expected error taken off, and how they move from there."""

    data: Mapping[str, Array]
    y: Array
    shifts: tuple[Shift, ...]
    errors: Array
    """Shifts by rows: what was taken off, in standard uncertainties."""
    bias: Array
    """Each residual's mean at the true constants."""
    readings: tuple[str, ...] = ()
    """The uncertain ones that go into the right side."""

    def take(self, rows: Index | Mask) -> "Adjusted":
        data, shifts = {name: each[rows] for name, each in self.data.items()}, (each.take(rows) for each in self.shifts)
        return Adjusted(data, self.y[rows], tuple(shifts), self.errors[:, rows], self.bias[rows], self.readings)


@frozen(eq=False)
class Problem:
    """`theta` holds the constants in the last axis. With more axes before it, many fits are evaluated at once."""

    right: Node
    constants: tuple[str, ...]
    data: Mapping[str, Array]
    y: Array
    residual: str = "absolute"
    weights: Array | None = None
    sources: Index | None = None
    """For each row its source, numbered from 0."""
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    estimator: str = "least-squares"
    shifts: tuple[Shift, ...] = ()
    spread: Array | float = 1.0
    """Each residual's standard uncertainty, where the weights come from those. Robust losses judge a row by it."""
    in_logarithms: bool = False
    """Take the multipliers in logarithms whatever the residual; only for a problem that is not direct."""
    vanished: tuple[str, ...] = ()
    """Multipliers that stopped at a bound of zero, and so have no logarithm."""
    adjusted: Adjusted | None = None
    """With these, least squares is corrected for the errors of the inputs."""
    times: Array | None = None
    """When each row was measured, if the rows are not in that order."""

    def __len__(self) -> int:
        return int(self.y.shape[-1])

    @cached_property
    def low(self) -> Array:
        return np.array([self.bounds.get(name, (-np.inf, np.inf))[0] for name in self.constants], dtype=float)

    @cached_property
    def high(self) -> Array:
        return np.array([self.bounds.get(name, (-np.inf, np.inf))[1] for name in self.constants], dtype=float)

    @property
    def is_bounded(self) -> bool:
        return bool(np.isfinite([self.low, self.high]).any())

    @cached_property
    def multipliers(self) -> Mask:
        found = structure.multipliers(self.right, self.constants)
        return np.array([name in found and name not in self.vanished for name in self.constants], dtype=bool)

    @cached_property
    def logged(self) -> Mask:
        """The constants whose intervals are taken in logarithms."""
        return self.multipliers & (self.residual == "log" or self.in_logarithms)

    @cached_property
    def is_direct(self) -> bool:
        """Whether the residuals are linear in the constants, or in the logarithms of the `logged` ones."""
        if self.residual != "log":
            return structure.is_linear(self.right, self.constants)
        if structure.log_linear_multipliers(self.right, self.constants) is None:
            return False
        return bool((self.predict(1.0 * self.multipliers) > 0).all() and (self.high[self.multipliers] > 0).all())

    @cached_property
    def is_smooth(self) -> bool:
        return not any(
            (node.function or node.value in ("min", "max", "abs", "floor"))
            and node.children
            and structure.depends(node, self.constants)
            for node in walk(self.right)
        )

    @property
    def has_importance_weights(self) -> bool:
        """Whether the weights say how much a row counts, rather than how well it is known."""
        return self.weights is not None and not isinstance(self.spread, np.ndarray)

    @cached_property
    def source_count(self) -> int:
        return 0 if self.sources is None else int(self.sources.max()) + 1

    def _fold(self, whole: Node) -> tuple[Node, dict[str, Any]]:
        """The parts that hold no constant are computed once."""
        data = dict(self.data)

        def fold(node: Node) -> Node | None:
            if not node.children or structure.depends(node, self.constants):
                return None
            data[f"#{len(data)}"] = evaluate(node, self.data)
            return Node("name", f"#{len(data) - 1}")

        return rewrite(whole, fold), data

    @cached_property
    def _folded(self) -> tuple[Node, dict[str, Any]]:
        return self._fold(self.right)

    @cached_property
    def _folded_residual(self) -> tuple[Node, dict[str, Any]]:
        """The log residual itself, in which a power of the data is only a product."""

        def is_positive(node: Node) -> bool:
            return not structure.depends(node, self.constants) and bool(np.all(evaluate(node, self.data) > 0))

        node, data = self._fold(structure.logarithm(self.right, is_positive))
        return Node("sum", children=(node, Node("name", "#y")), signs=(1, -1)), data | {"#y": np.log(self.y)}

    @cached_property
    def _has_plain_logarithm(self) -> bool:
        return self.residual == "log" and bool((self.y > 0).all())

    def _named(self, theta: Array) -> dict[str, Any]:
        return {name: theta[..., place, None] for place, name in enumerate(self.constants)}

    def predict(self, theta: Array) -> Array:
        right, data = self._folded
        return np.broadcast_to(evaluate(right, data | self._named(theta)), (*theta.shape[:-1], len(self)))

    def predict_each(self, thetas: Array, which: Index) -> Array:
        """Each row with its own constants, `thetas[which]`."""
        own = {name: thetas[:, place][which] for place, name in enumerate(self.constants)}
        return np.broadcast_to(evaluate(self._folded[0], self._folded[1] | own), len(self))

    def residuals(self, theta: Array) -> Array:
        return np.asarray(residual_of(self.residual, self.predict(theta), self.y))

    def linearise(self, theta: Array, logged: Mask | None = None) -> tuple[Array, Array]:
        """The residuals, and a row of derivatives for each constant: by its logarithm, where `logged`."""
        node, data = self._folded_residual if self._has_plain_logarithm else self._folded
        jacobian = np.empty((*theta.shape, len(self)))
        if len(self) <= 4 * BLOCK or self.y.ndim > 1 or any(each.function for each in walk(node)):
            return self._linearised(node, data, self.y, theta, logged, jacobian), jacobian
        r = np.empty((*theta.shape[:-1], len(self)))

        def fill(rows: slice) -> None:
            part = {name: each[..., rows] if np.size(each) > 1 else each for name, each in data.items()}
            r[..., rows] = self._linearised(node, part, self.y[rows], theta, logged, jacobian[..., rows])

        in_blocks(fill, len(self))
        return r, jacobian

    def _linearised(
        self, node: Node, data: dict[str, Any], y: Array, theta: Array, logged: Mask | None, jacobian: Array
    ) -> Array:
        """The residuals of some rows. Their derivatives are written into `jacobian`."""
        value, slopes = differentiate(node, data | self._named(theta), self.constants)
        shape = (*theta.shape[:-1], jacobian.shape[-1])
        value = value if np.shape(value) == shape else value + np.zeros(shape)
        outer: Any
        with np.errstate(all="ignore"):
            if self._has_plain_logarithm:
                r, outer = value, 1.0
            else:
                r = residual_of(self.residual, value, y)
                outer = 1 / value if self.residual == "log" else 1 / np.abs(y) if self.residual == "relative" else 1.0
            for place, name in enumerate(self.constants):
                factor = outer * theta[..., place, None] if logged is not None and logged[place] else outer
                np.multiply(slopes.get(name, 0.0), factor, out=jacobian[..., place, :])
        return np.asarray(r)

    def cost(self, theta: Array) -> float:
        return self.cost_of(self.residuals(theta))

    def cost_of(self, residuals: Array) -> float:
        with np.errstate(all="ignore"):
            squares = residuals**2
            total = float(squares.sum() if self.weights is None else squares @ self.weights)
        return total if np.isfinite(total) else np.inf

    def take(self, rows: Index | Mask) -> "Problem":
        return replace(
            self,
            data={name: values[rows] for name, values in self.data.items()},
            y=self.y[rows],
            spread=self.spread[rows] if isinstance(self.spread, np.ndarray) else self.spread,
            weights=None if self.weights is None else self.weights[rows],
            sources=None if self.sources is None else np.unique(self.sources[rows], return_inverse=True)[1],
            shifts=tuple(shift.take(rows) for shift in self.shifts),
            adjusted=self.adjusted and self.adjusted.take(rows),
            times=None if self.times is None else self.times[rows],
        )

    def of_samples(self, samples: Index) -> "Problem":
        """Where the data have a row for each of many fits: those of some fits."""
        if self.y.ndim == 1:
            return self
        return replace(self, data={name: values[samples] for name, values in self.data.items()}, y=self.y[samples])

    def holding(self, values: Mapping[str, float]) -> "Problem":
        """The same problem with some constants fixed."""
        if not values:
            return self
        right = substitute(self.right, {name: number(float(value)) for name, value in values.items()})
        return replace(self, right=right, constants=tuple(name for name in self.constants if name not in values))

    def holding_those(self, which: Mask, theta: Array) -> "Problem":
        return self.holding({self.constants[place]: theta[place] for place in np.flatnonzero(which)})

    def moved(self, errors: Sequence[Any] | Array) -> "Problem":
        """The data as they would be with each uncertain input off by so many standard uncertainties."""
        data, y = dict(self.data), self.y
        for error, shift in zip(errors, self.shifts, strict=True):
            data |= {name: data[name] + error * change for name, change in shift.data.items()}
            y = y + error * shift.y
        return replace(self, data=data, y=y)


def advance(theta: Array, step: Array, logged: Mask) -> Array:
    """`theta` after a step that is in logarithms where `logged`."""
    with np.errstate(all="ignore"):
        return np.where(logged, theta * np.exp(step), theta + step)


def distance(theta: Array, origin: Array, logged: Mask) -> Array:
    """The step that `advance` takes from `origin` to `theta`."""
    with np.errstate(all="ignore"):
        return np.where(logged, np.log(theta / origin), theta - origin)
