"""Columns with units, replaced by their dimensionless groups (Buckingham 1914) where those fit as well."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench.base.arrays import Mask
from workbench.base.errors import InputError
from workbench.formulas import names, parse_expression
from workbench.quantities import REGISTRY, Points
from workbench.search import dimensions
from workbench.search.pool import Pool, is_signed
from workbench.search.writing import Group

_MOST_COLUMNS = 16
"""That groups are built from."""


def _scatter(pool: Pool, rows: Mask) -> float:
    """That a product of powers of all the groups leaves."""
    rows = rows & (pool.ratio != 0)
    design, y = np.array([np.ones(rows.sum()), *pool.logs(rows).values()]).T, np.log(np.abs(pool.ratio[rows]))
    fitted, _, rank, _ = np.linalg.lstsq(design, y, rcond=1e-10)
    return float(np.sqrt(np.sum((design @ fitted - y) ** 2) / max(len(y) - rank, 1)))


def _units(pool: Pool, insist: bool) -> dict[str, dimensions.Dimension]:
    """Of the target and the candidates that have one."""
    every = [pool.target, *(group.name for group in pool.groups)]
    # Without a case a bare `k` may be anything, unless all the names speak the same language.
    by_name = insist or (all(name in REGISTRY for name in every) and len(every) > 3)
    units = {
        name: pool.points.unit(name) or (REGISTRY[name].unit if by_name and name in REGISTRY else "") for name in every
    }
    return {name: dimension for name, unit in units.items() if any(dimension := dimensions.dimension_of(unit))}


def _gravity(points: Points, units: Mapping[str, dimensions.Dimension]) -> dict[str, dimensions.Dimension]:
    """No table has a column for g, yet it belongs in the groups wherever there are two phases or buoyancy."""
    gravity = dimensions.dimension_of("m/s2")
    buoyant = units.keys() & {"sigma", "h_fg"} or dimensions.dimension_of("1/K") in units.values()
    return {"g": gravity} if buoyant and gravity not in units.values() and "g" not in points.given else {}


def _beside(built: Sequence[Group], given: Sequence[Group]) -> list[Group]:
    """The groups built from units, under names that the table's own have not taken, and then those."""
    taken = {group.name for group in given}
    return [
        *(Group(group.name + "_units" * (group.name in taken), group.expression, group.title) for group in built),
        *given,
    ]


def _from_units(pool: Pool, units: dict[str, dimensions.Dimension]) -> Pool | str:
    """The pool in dimensionless groups, or why there is none."""
    grouped = replace(pool, groups=[], left_out=[*pool.left_out], notes=[*pool.notes])
    signed = [name for name, values in pool.values.items() if name in units and is_signed(values)]
    grouped.drop(dict.fromkeys(signed, "it has a unit and is not positive, so it fits in no group"))
    own = {name: dimension for name, dimension in units.items() if name not in signed}
    if len(own) > _MOST_COLUMNS:
        return f"there are more than {_MOST_COLUMNS} columns with units"
    own |= _gravity(pool.points, own)
    if pool.target in own and not pool.scale:
        if not (made := dimensions.target_group(pool.target, own)):
            return f"the other columns' units cannot cancel that of {pool.target}"
        grouped.target_group, grouped.scale = made
    own.pop(pool.target, None)
    built, unused = dimensions.build_groups(own) if own else ([], [])
    if not built and not grouped.target_group:
        return "the columns' units do not cancel in any product"
    in_scale = names(parse_expression(grouped.scale or "1"))
    grouped.drop({name: "no other column cancels its unit" for name in unused if name not in (*in_scale, "g")})
    grouped.groups = _beside(built, [group for group in pool.groups if group.name not in units])
    return grouped


def regrouped(pool: Pool, grouping: str) -> Pool:
    units = _units(pool, grouping == "units")
    if grouping == "columns" or (grouping == "auto" and (len(units) < 2 or units.keys() & set(pool.required))):
        return pool
    grouped = _from_units(pool, units) if units else 'no column has a unit. Give them as in --column "D=D [mm]"'
    if isinstance(grouped, Pool) and grouping == "auto":
        rows = pool.complete_rows() & grouped.complete_rows()
        ours, theirs = _scatter(grouped, rows), _scatter(pool, rows)
        # Groups have fewer exponents, so they may scatter a tenth more, plus the noise of a ratio of two scatters.
        if ours > theirs * (1.1 + 2 / np.sqrt(rows.sum())) + 1e-9:
            grouped = (
                f"a power law in the groups of their units scatters by {100 * ours:.3g} %, against "
                f"{100 * theirs:.3g} % in the columns, so a quantity that matters is missing (--groups units builds "
                "them all the same)"
            )
    if isinstance(grouped, Pool):
        return grouped
    if grouping == "units":
        raise InputError(f"{pool.points.origin}: no dimensionless groups can be built: {grouped}.")
    pool.notes.append(f"The columns are searched as they are, in SI: {grouped}.")
    return pool
