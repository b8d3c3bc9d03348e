"""Checks of the points alone: misprints, wrong units, and columns that contradict each other."""

from collections.abc import Iterable, Iterator

import numpy as np

from workbench.base.arrays import Array, Index, Labels, Mask
from workbench.base.errors import capitalised, listing, row_ranges
from workbench.base.results import Finding, grouped
from workbench.quantities.given import Given, members
from workbench.quantities.points import Points
from workbench.quantities.properties import known
from workbench.quantities.registry import ATMOSPHERE, REGISTRY

Instances = Iterator[tuple[str, Index]]

PRESSURE_FACTOR = 1.5
"""A compilation quotes nominal pressures, so only a factor this large is surely a fault."""
PRESSURE_FACTOR_OF_ONE_RIG = 1.12
FLUX_TOLERANCE = 0.10
_MOST_INSTANCES = 50


def given_values(points: Points, name: str) -> Array | None:
    """A column's values, if it holds this quantity and can be read."""
    given = points.given.get(name)
    if not given or given.problem or isinstance(given.values, Labels) or not points.resolver.is_physical(name):
        return None
    return None if name in points.setup.definitions else given.values


def _batches(points: Points, faulty: Mask) -> list[Index]:
    """The faulty rows, split where the source or the fluid changes."""
    rows = np.flatnonzero(faulty)
    key = np.zeros(len(rows), dtype=np.intp)
    for name in ("source", "fluid") if len(rows) else ():
        if name in points.given and not points.resolver.problem(name):
            labels = points.labels(name)
            key = key * (len(labels.names) + 1) + labels.codes[rows] + 1
    distinct, first, codes = np.unique(key, return_index=True, return_inverse=True)
    order = np.minimum(np.argsort(np.argsort(first)), _MOST_INSTANCES)
    return [rows[part] for part in members(Labels(order[codes], ("",) * min(len(distinct), _MOST_INSTANCES + 1)))]


def _at(points: Points, rows: Index) -> str:
    return capitalised(row_ranges(points.rows[rows], 3))


def _cause(p: float, p_sat: float) -> str:
    decades = np.log10(p / p_sat)
    if abs((p + ATMOSPHERE) / p_sat - 1) < 0.05:
        return "a gauge pressure?"
    if round(decades) != 0 and abs(decades - round(decades)) < 0.07:
        return (
            f"a factor of {'ten' if abs(round(decades)) == 1 else 10 ** abs(round(decades))}: "
            f"a slipped decimal point or another unit?"
        )
    if abs((p - ATMOSPHERE) / p_sat - 1) < 0.05:
        return "an atmosphere added twice?"
    return f"a factor of {max(p / p_sat, p_sat / p):.2g}: a misprint?" if p > 0 else "a gauge pressure?"


def _rounding(points: Points, name: str) -> Array:
    """Half of the last digit that a column was printed to, as a share of each value."""
    given = points.given[name]
    written = np.abs(np.asarray(given.values)) / (given.unit.factor if given.unit else 1)
    some = written[np.isfinite(written)][:200]
    places = next((each for each in range(8) if np.allclose(np.round(some, each), some, rtol=1e-10, atol=0)), 8)
    return 0.5 * 10.0**-places / written


def pressure_mismatch(points: Points) -> Instances:
    state = [name for name in ("T_sat", "p", "p_r") if given_values(points, name) is not None]
    p_sat = points.numbers_or_none("p_sat") if len(state) > 1 and not points.setup.record.single_phase else None
    for name in state[1:]:
        scale = 1.0 if name == "p" else points.numbers_or_none("p_crit")
        if p_sat is None or scale is None:
            return
        p, scale = np.asarray(points.given[name].values) * scale, scale * np.ones(len(points))
        compiled = "source" in points.given and len(points.labels("source").names) > 1
        factor = (
            PRESSURE_FACTOR
            if compiled
            else np.minimum(PRESSURE_FACTOR, PRESSURE_FACTOR_OF_ONE_RIG + _rounding(points, name))
        )
        faulty = (p > factor * p_sat) | (p < p_sat / factor)
        # At high pressures a forgotten atmosphere is a small error, but it shows in nearly every row.
        gauge = (np.abs((p + ATMOSPHERE) / p_sat - 1) < 0.02) & (p < 0.95 * p_sat)
        if gauge.sum() >= 0.5 * np.isfinite(p / p_sat).sum():
            faulty |= gauge
        for rows in _batches(points, faulty):
            row = rows[0]
            stated, expected = (
                points.given[name].as_written(each[row] / scale[row], REGISTRY[name].unit) for each in (p, p_sat)
            )
            T = points.numbers("T_sat")[row] - 273.15
            yield (
                f"{_at(points, rows)}: {name} is {stated}, but {points.labels('fluid').text(row)} at {T:.4g} °C is "
                f"saturated at {expected} ({_cause(p[row], p_sat[row])}).",
                points.rows[rows],
            )


def flux_mismatch(points: Points) -> Instances:
    q, h, dT = (given_values(points, name) for name in ("q", "h", "dT"))
    T_wall = given_values(points, "T_wall")
    across = None
    if T_wall is not None:
        other = points.numbers_or_none(points.setup.record.fluid_temperature)
        across = None if other is None else np.abs(other - T_wall)
    if dT is not None and across is not None:
        for rows in _batches(points, np.abs(across - np.abs(dT)) > np.maximum(FLUX_TOLERANCE * across, 0.15)):
            yield (
                (
                    f"{_at(points, rows)}: dT is {dT[rows[0]]:.4g} K, but the temperatures differ by "
                    f"{across[rows[0]]:.4g} K."
                ),
                points.rows[rows],
            )
    dT = across if dT is None else dT
    if q is None or h is None or dT is None:
        return
    # Temperatures are commonly printed to a tenth of a kelvin.
    faulty = np.abs(np.abs(q / h) - np.abs(dT)) > np.maximum(
        FLUX_TOLERANCE * np.abs(dT), 0.05 if T_wall is None else 0.1
    )
    for rows in _batches(points, faulty):
        row = rows[0]
        ratio = abs(q[row] / (h[row] * dT[row]))
        cause = " (W for kW?)" if abs(abs(np.log10(ratio)) - 3) < 0.05 else ""
        yield (
            f"{_at(points, rows)}: q is {q[row]:.4g} W/m2, but h * dT is {h[row] * dT[row]:.4g} W/m2{cause}.",
            points.rows[rows],
        )


def _plausible(points: Points, name: str) -> tuple[float, float]:
    low, high = REGISTRY[name].plausible
    if points.case:
        low, high = max(low, REGISTRY[name].valid[0]), min(high, REGISTRY[name].valid[1])
    low, high = points.setup.record.plausible.get(name, (low, high))
    if name in ("T_bulk", "T_wall") and points.setup.record.single_phase and points.given[name].unit is None:
        low = 200  # More likely in °C than cryogenic.
    return low, high


def out_of_range(points: Points, name: str) -> Instances:
    values = given_values(points, name)
    if values is None:
        return
    low, high = _plausible(points, name)
    faulty = (values < low) | (values > high)
    if faulty.any():
        rows, quantity, given = np.flatnonzero(faulty), REGISTRY[name], points.given[name]
        value = values[rows[0]]
        hint = "Is it a misprint, or in another unit?"
        if name == "x" and 1 < value <= 100:
            hint = f'If it is in per cent, pass --column "x={given.column} [%]".'
        elif given.unit is None and quantity.unit != "-":
            option = f'--column "{name}={given.column} [UNIT]"' if given.column else f'--set "{name}={value:g} UNIT"'
            hint = f"It has no unit, so it was taken as SI: pass {option}."
        shown = f"{value:.4g} {quantity.unit}".removesuffix(" -")
        yield (
            f"{_at(points, rows)}: a {quantity.title} {name} of {shown} is not plausible. {hint}",
            points.rows[rows],
        )


def swapped(points: Points) -> Instances:
    q, h, T_wall = (given_values(points, name) for name in ("q", "h", "T_wall"))
    if q is not None and h is not None and given_values(points, "dT") is None and T_wall is None:
        # So small a temperature difference could hardly be measured.
        for rows in _batches(points, (q > 0) & (((q / h < 0.5) & (h > 2e4)) | (q / h < 0.05))):
            row = rows[0]
            yield (
                f"{_at(points, rows)}: q / h gives a dT of {q[row] / h[row]:.2g} K at h = {h[row]:.3g} W/(m2 K). "
                "Are q and h swapped, or is one in another unit?",
                points.rows[rows],
            )


def out_of_order(points: Points, name: str, other: str) -> Instances:
    if {name, other} == {"T_sat", "T_wall"}:
        return  # `wrong_way` has more to say.
    small, large = given_values(points, name), given_values(points, other)
    if small is not None and large is not None and (small > large).any():
        rows = np.flatnonzero(small > large)
        yield f"{_at(points, rows)}: {name} is greater than {other}. Are they swapped?", points.rows[rows]


def taken_as_steam(points: Points) -> Instances:
    T_bulk = points.numbers_or_none("T_bulk") if points.setup.record.single_phase and "fluid" in points.given else None
    if T_bulk is not None and "p" not in points.given and "p" not in points.setup.definitions:
        labels = points.labels("fluid")
        water = np.array([getattr(known(name), "name", "") == "Water" for name in labels.names] + [False])
        rows = np.flatnonzero(water[labels.codes] & (T_bulk > 373.12))
        if len(rows):
            yield (
                f"{_at(points, rows)}: with no p, water above 100 °C is taken as steam at 1 atm. Give p.",
                points.rows[rows],
            )


def unsteady(points: Points) -> Instances:
    """A run that drifted, or had many dropouts, has a mean that looks sound."""
    named = {each.name for each in points.setup.remarks}
    for name, given in points.given.items():
        values = given_values(points, name)
        if values is None or name in named or given.scatter is None or np.isfinite(given.scatter).sum() < 3:
            continue
        relative = given.scatter / np.abs(values)
        rows = np.flatnonzero(
            (relative > max(0.01, 10 * np.nanmedian(relative))) & (given.scatter > 10 * np.nanmedian(given.scatter))
        )
        if len(rows):
            size = f"{given.scatter[rows[0]]:.3g} {REGISTRY[name].unit}".removesuffix(" -")
            yield (
                f"{_at(points, rows)}: the readings of {name} scatter by {size}, over ten times as much as in most "
                f"points. Look for a dropout or an unsteady run; --where leaves readings out before they are averaged.",
                points.rows[rows],
            )


def odd_prandtl(points: Points) -> Instances:
    """Its usual symbol is nearly that of the reduced pressure."""
    stated = given_values(points, "Pr")
    computed = points.changed({}, dropped=("Pr",)).numbers_or_none("Pr") if stated is not None and points.case else None
    if stated is not None and computed is not None:
        rows = np.flatnonzero(np.abs(np.log(stated / computed)) > np.log(2))
        if len(rows):
            yield (
                (
                    f"{_at(points, rows)}: Pr is {stated[rows[0]]:.3g}, but the fluid has {computed[rows[0]]:.3g}. "
                    f'If it is the reduced pressure, pass --column "p_r=Pr".'
                ),
                points.rows[rows],
            )


def _numbers_the_rows(given: Given) -> bool:
    values = given.values
    if isinstance(values, Labels) or given.unit or "time" in str(given.header).lower() or len(values) < 3:
        return False
    return bool(values[1] == values[0] + 1 and (np.diff(values) == 1).all())


def duplicates(points: Points, in_use: Iterable[str]) -> Instances:
    columns = list({id(each): each for each in points.given.values() if each.header is not None}.values())
    # A column that only numbers the rows would hide every repeat, unless the job takes it as a variable.
    used = {
        id(points.given[each])
        for name in in_use
        for each in points.resolver.get(name).ingredients
        if each in points.given
    }
    telling = [each for each in columns if id(each) in used or not _numbers_the_rows(each)]
    arrays = [
        each.values.codes.astype(float) if isinstance(each.values, Labels) else each.values
        for each in (telling if len(telling) > 2 else columns)
    ]
    if len(arrays) < 2:
        return
    digest = np.zeros(len(points), dtype=np.uint64)
    for each in arrays:
        digest ^= (each + 0.0).view(np.uint64)
        digest = (digest ^ digest >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15)
        digest ^= digest >> np.uint64(29)
    ordered = np.sort(digest)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if len(repeated):
        rows = np.flatnonzero(np.isin(digest, repeated))
        first = points.rows[digest == digest[rows[0]]]
        more = f", and {len(rows) - len(first):,} other rows are repeats too" if len(rows) > len(first) else ""
        yield f"{capitalised(row_ranges(first, 3))} are the same{more}.", points.rows[rows]


def pressure_findings(points: Points) -> list[Finding]:
    instances = list(pressure_mismatch(points))
    advice = "The state is taken from T_sat, then p, then p_r: check which is right."
    if len(instances) > 1:
        causes = [
            cause
            for cause in ("a factor of ten", "a gauge pressure", "a misprint")
            if any(cause in text for text, _ in instances)
        ]
        among = f", with {listing(causes, 'or')} among the likely causes" if causes else ""
        advice = f"In all {sum(len(rows) for _, rows in instances):,} rows disagree{among}. {advice}"
    return grouped("pressure-mismatch", advice, instances)
