"""Which columns and groups become candidates of the search, and why the others are left out."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from workbench.base.arrays import Array
from workbench.base.errors import InputError, counted, listing
from workbench.base.options import as_number
from workbench.correlations import Correlation
from workbench.fitting.published import values_of
from workbench.quantities import REGISTRY, Points
from workbench.quantities.given import blank
from workbench.search import dimensions, leakage
from workbench.search.leakage import COEFFICIENTS
from workbench.search.pool import Pool, known_as
from workbench.search.regrouping import regrouped
from workbench.search.writing import Group, plain_number
from workbench.tables import parse_value
from workbench.uncertainty.inherited import limit_columns
from workbench.uncertainty.stated import uncertainty_columns

MOST_GROUPS = 12
_LEAST_SHARE = 0.9
"""Of the rows, that must have a value of a candidate that was not named."""
_FEW_TEXTS = 5
_AS_GROUP = {"h": "Nu", "dpdz": "phi2_lo"}
_DIMENSIONAL = re.compile(
    r"(?i)temperature|pressure|stress|velocity|speed|flux|flow_rate|diameter|length|density|viscosity|conductivity"
)
_DIMENSIONLESS = re.compile(r"(?i)ratio|reduced|relative|number|coefficient|factor|_over_|_to_|_per_|less|nondim")
_FRACTION = re.compile(r"[-\d. ]+/[\d. ]+")
_COUNTER = re.compile(r"(?i)(row|run|test|point|series|index|id|no|nr|number|readings)(_?(id|no|nr|number))?|Unnamed.*")


def _columns(points: Points, target: str, by: str | None) -> list[str]:
    """Each numeric column once, under its usual name if it has one."""
    spreads = (*uncertainty_columns(points), *limit_columns(points))
    skipped = [points.given.get(name) for name in (target, by or "", "source", *spreads)]
    columns: dict[int, str] = {}
    for name, given in points.given.items():
        is_numeric = isinstance(given.values, np.ndarray) and not any(given is other for other in skipped)
        if is_numeric and (id(given) not in columns or name in REGISTRY):
            columns[id(given)] = name
    return list(columns.values())


def _groups_of_case(points: Points, target: str) -> list[str]:
    groups = [name for name, quantity in REGISTRY.items() if quantity.kind == "group" and name not in COEFFICIENTS]
    # In most cases Re_film is another name for a group that is better known, and of two twins the first is kept.
    groups = [*sorted(groups, key=lambda name: name == "Re_film"), "p_r"]
    if leakage.is_gradient(points, target):
        groups = [name for name in (*groups, "x") if not leakage.is_gradient(points, name)]
    return [name for name in groups if name in points]


def _unasked(pool: Pool, by: str | None, of_case: bool) -> list[str]:
    points = pool.points
    offered = _groups_of_case(points, pool.target) if of_case else _columns(points, pool.target, by)
    candidates, usable = [], pool.rows_with([])
    for name in dict.fromkeys([*offered, *points.setup.definitions]):
        if name == pool.target or name in pool.required:
            continue
        if problem := points.resolver.problem(name):
            pool.drop({name: problem.splitlines()[0].rstrip(".")})
        elif not isinstance(values := points.values(name), np.ndarray):
            continue
        elif (given := points.given.get(name)) and (blank(values) & ~blank(given.labels())).sum() > _FEW_TEXTS:
            pool.drop({name: "it holds text among its numbers, as a label does"})
        elif fatal := [fault for fault, _ in points.resolver.faults(name) if fault.fatal]:
            pool.drop({name: fatal[0].reason})
        elif np.isfinite(values[usable]).sum() < _LEAST_SHARE * usable.sum():
            pool.drop({name: f"it has no value in {counted(int(np.isnan(values[usable]).sum()), 'row')}"})
        elif _COUNTER.fullmatch(name):
            pool.drop({name: "it only numbers the rows"})
        else:
            candidates.append(name)
    return candidates


def _drop_leaks(pool: Pool) -> None:
    rows = pool.complete_rows()
    values = {name: column[rows] for name, column in pool.values.items()}
    pool.drop(leakage.shown_by_values(pool.target, pool.points.numbers(pool.target)[rows], values, pool.required), True)


def _drop_idle(pool: Pool) -> None:
    """Those that never vary, or that repeat an earlier one."""
    kept: dict[str, Array] = {}
    for name, column in sorted(pool.logs(pool.complete_rows()).items(), key=lambda item: item[0] not in pool.required):
        if np.ptp(column) <= 1e-9 * np.abs(column).max() or np.ptp(column) == 0:
            reason = "it has the same value in every row"
        elif twins := [other for other in kept if abs(np.corrcoef(kept[other], column)[0, 1]) > 1 - 1e-10]:
            reason = f"in these rows it is a power of {twins[0]}, times a constant"
        else:
            kept[name] = column
            continue
        if name in pool.required:
            raise InputError(f"{pool.points.origin}: {name} cannot be required: {reason}.")
        pool.drop({name: reason})


def _start(
    points: Points, target: str, required: Collection[str], base: Correlation | None, named: Sequence[str]
) -> Pool:
    if target not in points:
        raise InputError(points.resolver.missing(target))
    pool = Pool(points, target, required)
    is_coefficient = target in COEFFICIENTS and points.case
    is_gradient = leakage.is_gradient(points, target)
    in_units = any(name in points and any(dimensions.dimension_of(points.unit(name))) for name in named)
    if base:
        values_of(base, {})
        alike = (is_coefficient and base.gives in COEFFICIENTS) or (is_gradient and base.gives == "dpdz")
        if target != base.gives and not alike:
            raise InputError(f"--base {base.name} gives {base.gives}, so it is no base for {target}.")
        pool.target, pool.scale, pool.has_base = base.gives, base.quantity, True
    elif (is_coefficient or is_gradient) and _AS_GROUP.get(target, target) in points and not in_units:
        pool.target = _AS_GROUP.get(target, target)
    if pool.target != target:
        pool.notes.append(f"The formulas give {pool.target}, which deviates by the same per cent as {target}.")
    if not np.any(points.numbers(pool.target)[pool.complete_rows()]):
        raise InputError(f"{points.origin}: {pool.target} is zero in every row, so there is nothing to explain.")
    return pool


def _drop_readings(pool: Pool) -> None:
    """A table that holds known groups may hold the readings behind them too."""
    offered = [group.name for group in pool.groups]
    if any(name in REGISTRY and REGISTRY[name].kind == "group" for name in offered):
        raw = [name for name in offered if name not in pool.required and _is_reading(pool.points, name)]
        pool.drop(dict.fromkeys(raw, f"it has a dimension, and {pool.target} has none"))


def _apply_conditions(pool: Pool, banned: Collection[str]) -> None:
    points, required = pool.points, pool.required
    known = [group.name for group in pool.groups]
    for name in (*required, *banned):
        if name not in known and (name in required or name not in points):
            hint = f" The candidates are {listing(known)}." if known else ""
            raise InputError(f"{points.origin}: {name} is not among the groups of the search.{hint}")
    pool.drop({name: "its exponent is fixed at 0" for name in banned if name in known})


def _drop_redundant(pool: Pool) -> None:
    """Backward elimination by variance inflation, until the search can take the rest."""
    while len(pool.groups) > MOST_GROUPS:
        logs = pool.logs(pool.complete_rows())
        optional = [name for name in reversed(logs) if name not in pool.required] or list(logs)
        spare = max(optional, key=lambda name: leakage.redundancy(name, logs))
        pool.drop({spare: f"the search takes {MOST_GROUPS} candidates, and the others come closest to giving this one"})


def _check_size(pool: Pool) -> None:
    points = pool.points
    if len(pool.groups) > MOST_GROUPS:
        raise InputError(
            f"{points.origin}: there are {len(pool.groups)} candidates, and the search takes up to {MOST_GROUPS}. Name "
            f"those to search after the target: {listing((group.name for group in pool.groups), 'or', most=40)}."
        )
    if not pool.groups and not pool.scale:
        why = "".join(f"\n  {dropped.name}: {dropped.reason}" for dropped in pool.left_out[:8])
        remedy = "--require NAME keeps one all the same." if any(dropped.is_target for dropped in pool.left_out) else ""
        raise InputError(
            f"{points.origin}: there is no candidate to explain {pool.target} with.{why}\n"
            + (remedy or "Name some after the target, or pass --case for its groups.")
        )


def _limit(pool: Pool, target: str, text: str) -> str:
    """Its size in SI, as a formula holds it."""
    if pool.target != target:
        raise InputError(f"--limit: the formulas give {pool.target}, so name that as the target and give its limit.")
    own, (number, unit) = (
        pool.points.unit(target),
        (not _FRACTION.fullmatch(text) and parse_value(text)) or (as_number("limit", text), None),
    )
    if dimensions.dimension_of(unit.si if unit else "") != dimensions.dimension_of(own):
        remedy = f'give its unit, as in "{number:g} {own}"' if any(dimensions.dimension_of(own)) else "it has no unit"
        raise InputError(f"--limit: {text} is no value of {target}; {remedy}.")
    if (size := pool.sign * (number * unit.factor + unit.offset if unit else number)) <= 0:
        raise InputError(f"--limit: {text} should be {'above' if pool.sign > 0 else 'below'} 0, as {target} is.")
    return plain_number(float(f"{size:.6g}"))


def gather(
    points: Points,
    target: str,
    named: Sequence[str],
    required: Collection[str],
    banned: Collection[str],
    base: Correlation | None,
    grouping: str,
    by: str | None,
    limit: str | None = None,
) -> Pool:
    """Offer the candidates, drop those that leak the target, form groups from units, and drop the idle ones.

    A `limit` is a value that the target tends to. It is searched as a base is, for a factor that tends to 1.
    """
    pool = _start(points, known_as(points, target), required, base, named)
    if limit:
        pool.scale, pool.has_base = _limit(pool, known_as(points, target), limit), True
    if pool.target in required or target in required:
        raise InputError(f"{target} is the target, so it cannot be required among the groups.")
    for name in named:
        points.numbers(name)
    is_group = not any(dimensions.dimension_of(points.unit(pool.target)))
    of_case = bool(points.case) and grouping == "auto" and (is_group or bool(base))
    offered = [*(named or _unasked(pool, by, of_case)), *(name for name in required if name in points)]
    pool.groups = [Group(name, name, _title(points, name)) for name in dict.fromkeys(offered)]
    if not named and is_group and grouping == "auto":
        _drop_readings(pool)
    candidates = [group.name for group in pool.groups]
    pool.drop(leakage.built_from(points, pool.target, candidates, required, bool(named)), True)
    _drop_leaks(pool)
    pool = regrouped(pool, grouping)
    _apply_conditions(pool, banned)
    _drop_idle(pool)
    if of_case and not named:
        _drop_redundant(pool)
    _check_size(pool)
    return pool


def _title(points: Points, name: str) -> str | None:
    return REGISTRY[name].title if points.resolver.is_physical(name) else None


def _is_reading(points: Points, name: str) -> bool:
    """Whether a column has a dimension, by its unit or by a header such as "Bulk velocity"."""
    given = points.given.get(name)
    if given and not given.unit and _DIMENSIONAL.search(name) and not _DIMENSIONLESS.search(name):
        return True
    spelt_out = given is not None and given.column != name and name in REGISTRY
    return any(dimensions.dimension_of(points.unit(name) or (REGISTRY[name].unit if spelt_out else "")))
