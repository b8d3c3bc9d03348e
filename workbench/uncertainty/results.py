"""The uncertainty of each result at each point: to first order where that will do, and else by Monte Carlo."""

from collections.abc import Mapping, Sequence
from dataclasses import field, replace

import numpy as np

from workbench.base.arrays import Array, Labels, Mask
from workbench.base.distributions import student
from workbench.base.records import frozen
from workbench.quantities.points import Points
from workbench.quantities.registry import REGISTRY
from workbench.quantities.unused import with_aliases
from workbench.uncertainty.budget import Contribution, budget_of
from workbench.uncertainty.propagation import effects
from workbench.uncertainty.sampling import Tangent, curved, sampled, stand_ins
from workbench.uncertainty.sensors import Source

_MOST_CELLS, _LEAST_SAMPLES = 20_000_000, 400
"""Very many points get fewer samples each."""
_LONG = 50_000
"""From so many points on, effects are kept to seven digits, more than differences give: they are most of the memory."""


@frozen(eq=False)
class Effect:
    """How far one error, at its standard uncertainty, moves each column at each point: signed, and to first order."""

    source: str
    kind: str
    of: Mapping[str, Array]
    """Only the columns that it moves."""


@frozen(eq=False)
class Uncertain:
    """Each mapping is by a result's name, and holds the results that some error reaches."""

    u: dict[str, Array] = field(default_factory=dict)
    low: dict[str, Array] = field(default_factory=dict)
    high: dict[str, Array] = field(default_factory=dict)
    """Infinite where a result is unbounded."""
    dof: dict[str, Array] = field(default_factory=dict)
    by_monte_carlo: dict[str, Mask] = field(default_factory=dict)
    samples: int = 0
    sources: tuple[Source, ...] = ()
    """Those that reach a column."""
    budget: tuple[Contribution, ...] = ()
    effects: tuple[Effect, ...] = ()

    def columns(self, name: str) -> dict[str, Array]:
        """A result's uncertainty under the names that tables give it."""
        if name not in self.u:
            return {}
        return {f"u_{name}": self.u[name], f"{name}_low": self.low[name], f"{name}_high": self.high[name]}


def _reaching(points: Points, sources: Sequence[Source], quantity: str) -> list[int]:
    behind = with_aliases(points, (part.name for part in points.resolver.get(quantity).closure()))
    return [place for place, source in enumerate(sources) if behind & {source.name, *source.also}]


def _tangents(points: Points, sources: Sequence[Source], columns: Mapping[str, str]) -> dict[str, Tangent]:
    """A quantity that goes by two names is worked out once."""
    reaching = {quantity: _reaching(points, sources, quantity) for quantity in columns.values()}
    shifts: dict[str, dict[int, Array]] = {quantity: {} for quantity, places in reaching.items() if places}
    for place, source in enumerate(sources):
        moved = [quantity for quantity in shifts if place in reaching[quantity]]
        found = effects(points, [source], lambda at, moved=moved: {each: at.numbers(each) for each in moved})  # type: ignore[misc]
        for quantity, (shift,) in found.items():
            shifts[quantity][place] = shift.astype(np.float32) if len(points) >= _LONG else shift
    tangents = {
        quantity: Tangent(
            quantity, points.numbers(quantity), own, np.sqrt(sum(np.square(s, dtype=float) for s in own.values()))
        )
        for quantity, own in shifts.items()
    }
    return {name: tangents[quantity] for name, quantity in columns.items() if quantity in tangents}


def _effective_dof(tangent: Tangent, sources: Sequence[Source]) -> Array:
    """Welch and Satterthwaite's (GUM G.4.1). What was estimated from one sample is one term (Willink, 2007)."""
    terms: dict[object, list[tuple[Array, Array | float]]] = {}
    for place, shift in tangent.shifts.items():
        if np.isfinite(sources[place].dof).any():
            terms.setdefault(sources[place].sample or place, []).append(((shift / tangent.u) ** 2, sources[place].dof))
    inverse = np.zeros(len(tangent.u))
    for parts in terms.values():
        inverse += np.nan_to_num(sum(share for share, _ in parts) * sum(share / dof for share, dof in parts))
    return 1 / inverse


def coverage_factors(dof: Array, level: float) -> Array:
    inverse = 1 / dof
    knots = np.unique(inverse)
    if len(knots) > 200:  # Student's factor is smooth in 1 / dof.
        knots = np.linspace(knots[0], knots[-1], 200)
    return np.interp(inverse, knots, [student(1 / knot if knot else np.inf, level) for knot in knots.tolist()])


def _possible(points: Points, quantity: str) -> tuple[float, float]:
    """A quality's limits end at 0 and 1."""
    physical = points.case and quantity in REGISTRY and points.resolver.is_physical(quantity)
    return REGISTRY[quantity].valid if physical else (-np.inf, np.inf)


def _budget(tangents: Mapping[str, Tangent], sources: Sequence[Source]) -> tuple[Contribution, ...]:
    variances = {
        name: np.array(
            [np.nansum(np.square(tangent.shifts.get(place, 0.0), dtype=float)) for place in range(len(sources))]
        )
        for name, tangent in tangents.items()
    }
    return tuple(line for line in budget_of(sources, variances) if any(line.shares.values()))


def _effects(tangents: Mapping[str, Tangent], sources: Sequence[Source]) -> tuple[Effect, ...]:
    found = []
    for place, source in enumerate(sources):
        of = {name: tangent.shifts[place] for name, tangent in tangents.items() if place in tangent.shifts}
        if of := {name: shift for name, shift in of.items() if np.nan_to_num(shift).any()}:
            found.append(Effect(source.title, source.kind, of))
    return tuple(found)


def _limits(
    points: Points, sources: Sequence[Source], tangents: Mapping[str, Tangent], level: float, samples: int, seed: int
) -> Uncertain:
    u, low, high, dof, k = {}, {}, {}, {}, {}
    for name, tangent in tangents.items():
        u[name], dof[name] = tangent.u, _effective_dof(tangent, sources)
        k[name] = coverage_factors(dof[name], level)
        low[name], high[name] = tangent.value - k[name] * tangent.u, tangent.value + k[name] * tangent.u
    (bent, trials), drawn = curved(points, sources, tangents, k), 0
    if needy := {name: tangent for name, tangent in tangents.items() if bent[name].any()}:
        wanted = np.flatnonzero(np.any(list(bent.values()), axis=0))
        u |= {name: tangent.u.copy() for name, tangent in needy.items()}
        widening = {name: k[name] / student(np.inf, level) for name in needy}
        alike = stand_ins([trials[name] * widening[name].astype(np.float16)[:, None] for name in needy], wanted)
        chosen = np.unique(alike)
        drawn = min(samples, max(_MOST_CELLS // len(chosen), _LEAST_SAMPLES))
        for name, rows, *found in sampled(points, sources, needy, chosen, level, drawn, seed, widening):
            for whole, part in zip((u, low, high), found, strict=True):
                whole[name][rows] = np.where(bent[name][rows], part, whole[name][rows])
        for name, tangent in needy.items():
            borrowing = bent[name][wanted] & (alike != wanted)
            rows, lenders = wanted[borrowing], alike[borrowing]
            scale = tangent.u[rows] / tangent.u[lenders]
            u[name][rows] = scale * u[name][lenders]
            for limit in (low[name], high[name]):
                limit[rows] = tangent.value[rows] + scale * (limit[lenders] - tangent.value[lenders])
    for name, tangent in tangents.items():
        low[name], high[name] = np.clip([low[name], high[name]], *_possible(points, tangent.quantity))
    return Uncertain(u, low, high, dof, bent, drawn)


def uncertain(
    points: Points,
    sources: Sequence[Source],
    results: Mapping[str, str],
    level: float = 0.95,
    samples: int = 2000,
    seed: int = 0,
    context: Mapping[str, str] | None = None,
) -> Uncertain:
    """`results` has each result's name with its quantity. Those of `context` get effects, but no limits or budget."""
    columns = {**(context or {}), **results}
    columns = {name: quantity for name, quantity in columns.items() if not isinstance(points.values(quantity), Labels)}
    used = {place for quantity in columns.values() for place in _reaching(points, sources, quantity)}
    sources = tuple(source for place, source in enumerate(sources) if place in used)
    if not sources:
        return Uncertain()
    with np.errstate(all="ignore"):
        every = _tangents(points, sources, columns)
        tangents = {name: every[name] for name in results if name in every}
        found = _limits(points, sources, tangents, level, samples, seed)
    return replace(found, sources=sources, budget=_budget(tangents, sources), effects=_effects(every, sources))
