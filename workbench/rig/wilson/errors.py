"""How a Wilson plot's constants follow the errors of its sensors, for its own runs and for later ones."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field, replace
from functools import partial
from itertools import product

import numpy as np

from workbench.base.arrays import Array, Labels
from workbench.base.records import frozen
from workbench.fitting.results import Constant
from workbench.quantities import Points
from workbench.quantities.about import closure
from workbench.rig.rules import FLOWS
from workbench.rig.wilson import sensors
from workbench.rig.wilson.leftover import error_of
from workbench.rig.wilson.model import Solved
from workbench.rig.wilson.refits import Refits
from workbench.uncertainty.propagation import pooled_variances
from workbench.uncertainty.sensors import Source, reading

Shifts = dict[str, dict[str, float]]

SCATTER = "scatter of the Wilson plot"
_STEP, _KELVIN_STEP = 1e-3, 0.01
"""By what share of itself a reading is moved to see how the constants follow, and a temperature by how much."""


@frozen()
class Size:
    """A standard uncertainty as a data sheet gives it: an amount in SI, and a share of the reading."""

    amount: float = 0.0
    share: float = 0.0

    @classmethod
    def of(cls, points: Points, name: str, sizes: Array) -> "Size":
        readings, sizes = np.nan_to_num(reading(points, name)), np.nan_to_num(sizes)
        if np.ptp(readings) > 1e-6 * readings.max():
            share, amount = np.polyfit(readings, sizes, 1)
            if np.allclose(amount + share * readings, sizes, rtol=1e-6, atol=0):
                parts = (amount, 1), (share, readings.mean())
                return cls(*(float(part) * bool(abs(part) * by > 1e-7 * sizes.mean()) for part, by in parts))
        is_flow = name.startswith(tuple(f"{each}_" for each in FLOWS))
        return cls(share=float(sizes.mean() / readings.mean())) if is_flow else cls(float(sizes.mean()))

    def on(self, points: Points, name: str) -> Array:
        return self.amount + self.share * reading(points, name)


def sizes_of(points: Points, sizes: Mapping[str, Array]) -> dict[str, Size]:
    return {name: Size.of(points, name, size) for name, size in sizes.items()}


@frozen()
class Errors:
    """What later runs need of a Wilson plot's uncertainty. A multiplier's shifts are those of its logarithm."""

    multipliers: tuple[str, ...]
    scatter: tuple[Mapping[str, float], ...]
    """Independent standard errors from the runs' random errors, each with the shift of every constant."""
    dof: float = np.inf
    by_amount: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """For each reading, the shift of every constant if it is too high by one SI unit."""
    by_share: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """The same, for a share of the reading."""
    uncertainty: Mapping[str, Size] = field(default_factory=dict)
    systematic: Mapping[str, Size] = field(default_factory=dict)

    def _through(self, name: str, size: Size) -> dict[str, float]:
        by_amount, by_share = self.by_amount.get(name, {}), self.by_share.get(name, {})
        return {each: size.amount * by_amount[each] + size.share * by_share[each] for each in by_amount}

    def sources(self, points: Points, stated: Sequence[Source]) -> list[Source]:
        """The stated errors, with each offset moving the constants as well; and the errors of the plot alone."""

        def moved(shifts: Mapping[str, float]) -> dict[str, Array]:
            own = {error_of(name): shift for name, shift in shifts.items()}
            return {
                name: np.broadcast_to(shift, len(points)) for name, shift in own.items() if shift and name in points
            }

        def alone(shifts: Mapping[str, float], label: str, dof: float = np.inf) -> list[Source]:
            also = moved(shifts)
            return [Source(next(iter(also)), True, np.zeros(len(points)), dof, also, label)] if also else []

        found = [source for source in stated if not source.systematic]
        offsets = [source for source in stated if source.systematic]
        for name, size in self.systematic.items():
            if any(source.name == name for source in offsets):
                continue
            if is_sensor(points, name):
                offsets.append(Source(name, True, size.on(points, name), label=sensors.label_of(name)))
            else:
                found += alone(self._through(name, size), f"{sensors.label_of(name)} in the Wilson plot")
        for source in offsets:
            shifts = self._through(source.name, Size.of(points, source.name, source.size))
            found.append(replace(source, also={**source.also, **moved(shifts)}))
        parts = [source for shifts in self.scatter for source in alone(shifts, SCATTER, self.dof)]
        return found + [replace(each, label=SCATTER + f" ({n})" * (n > 1)) for n, each in enumerate(parts, 1)]


def is_sensor(points: Points, name: str) -> bool:
    """Whether these runs have an error of that name themselves. A law's factor counts where the law is used."""
    if name.startswith("scale_"):
        laws = [each for each in ("h_tube", "h_shell", "hA_tube", "hA_shell") if each in points]
        return any(part.name == name for part in closure(points, laws))
    return name in points.given or name in points.setup.definitions


def _reported(refits: Refits, errors: Mapping[str, Array]) -> dict[str, Array]:
    """The constants from readings that are off by `errors`, with each multiplier as its logarithm."""
    model, found = refits.solved.model, refits(errors)
    powers = {term.linear: term.power for term in model.terms.values() if term.multiplier}
    with np.errstate(all="ignore"):
        return {
            name.removeprefix("1/"): -np.log(found[name]) / powers[name] if name in powers else found[name]
            for name in model.constants
        }


def _sums(refits: Refits, errors: Mapping[str, Array]) -> dict[str, Array]:
    found = _reported(refits, errors)
    return {f"{first}+{second}": found[first] + found[second] for first, second in product(found, found)}


def _covariance(refits: Refits, names: list[str], random: list[Source], seed: int) -> Array:
    if not random:
        return np.zeros((len(names), len(names)))
    variances = pooled_variances(partial(_sums, refits), refits.sources(random), seed)
    of_sums = np.array([[variances[f"{first}+{second}"].sum() for second in names] for first in names])
    own = np.diag(of_sums) / 4
    return (of_sums - own - own[:, None]) / 2


def _independent(covariance: Array, least: Array) -> Array:
    """Rows of shifts that have this covariance, with each standard error raised to `least`."""
    own = np.sqrt(np.diag(covariance))
    with np.errstate(all="ignore"):
        variances, axes = np.linalg.eigh(np.nan_to_num(covariance / np.outer(own, own)))
    return (np.sqrt(np.maximum(variances, 0)) * axes).T[::-1] * np.fmax(own, least)


def _sensitivities(refits: Refits, stated: Iterable[str]) -> tuple[Shifts, Shifts]:
    """To an amount and to a share of each reading, so that an offset can also be stated later."""
    model, points = refits.solved.model, refits.solved.points
    parts = closure(points, [model.rig.ordinate, *model.variables])
    read = [part.name for part in parts if part.from_table and not isinstance(part.values, Labels)]
    names = [name for name in dict.fromkeys([*read, *stated]) if name not in ("dT_tube", "dT_shell")]
    errors, steps = {}, np.empty((len(names), 2))
    for place, name in enumerate(names):
        values = np.nan_to_num(reading(points, name))
        amount = _KELVIN_STEP if points.unit(name) == "K" else _STEP * (values.mean() or 1e-3)
        steps[place] = amount, amount / (values.mean() or 1)
        moves = np.zeros((len(names), 2, len(points)))
        moves[place] = np.full(len(points), amount), steps[place, 1] * values
        errors[name] = np.vstack([*moves, *-moves])
    slopes = {
        constant: np.nan_to_num(np.subtract(*values.reshape(2, -1, 2)) / (2 * steps))
        for constant, values in _reported(refits, errors).items()
    }
    by_amount, by_share = (
        {name: {each: float(slopes[each][place, kind]) for each in slopes} for place, name in enumerate(names)}
        for kind in (0, 1)
    )
    return by_amount, by_share


def errors_of(
    solved: Solved, sources: list[Source], regression: Mapping[str, Constant], dof: float | None, seed: int
) -> Errors:
    """`regression` has the constants if their intervals are from the scatter alone, which `--by` may have widened."""
    model, points, refits = solved.model, solved.points, Refits.of(solved)
    names = [name.removeprefix("1/") for name in model.constants]
    multipliers = tuple(term.multiplier for term in model.terms.values() if term.multiplier)
    random = [source for source in sources if not source.systematic]
    offsets = {source.name: source.size for source in sources if source.systematic}
    least = [
        regression[name].stderr / (regression[name].value if name in multipliers else 1) if regression else 0
        for name in names
    ]
    shifts = _independent(_covariance(refits, names, random, seed), np.array(least))
    return Errors(
        multipliers,
        tuple(dict(zip(names, row.tolist(), strict=True)) for row in shifts),
        dof or min((float(np.min(source.dof)) for source in random), default=np.inf),
        *_sensitivities(refits, offsets),
        systematic=sizes_of(points, offsets),
    )
