"""A fluid from the user's own table of properties against temperature."""

import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from workbench.base.arrays import Array, Index, Labels, Mask
from workbench.base.errors import InputError, listing
from workbench.base.records import frozen
from workbench.tables import Column, Table, parse_unit, read_table

# Each symbol: its unit, the values that a fluid can have, and its headers once the words for a phase are taken out.
_COLUMNS = {
    "T": ("K", 0.5, 4000, "t|temp|temperature|point"),
    "p": ("Pa", 1e-30, 1e9, "p|pres|press|pressure"),
    "p_crit": ("Pa", 1e4, 1e9, "pc|pcrit|criticalpressure"),
    "molar_mass": ("kg/mol", 1e-3, 10, "(molar|molecular)(mass|weight)"),
    "rho": ("kg/m3", 1e-30, 25e3, "rho|ρ|d|dens|density"),
    "volume": ("m3/kg", 4e-5, 1e30, "v|vol|(specific|spec|sp)?volume"),
    "mu": ("Pa s", 5e-7, 1e7, "mu|μ|eta|η|(dyn|dynamic)?visc(osity)?"),
    "nu": ("m2/s", 1e-9, 1e9, "nu|nukin|ν|kin(em|ematic)?visc(osity)?|visc(osity)?"),
    "k": ("W/(m K)", 1e-3, 500, "k|lambda|λ|(therm|thermal)?cond(uctivity)?"),
    "cp": ("J/(kg K)", 50, 1e9, "cp|(isobaric)?(specific|spec|sp)?heat(capacity)?(cp)?"),
    "sigma": ("N/m", 1e-12, 3, "sigma|σ|surf(ace)?tens(ion)?"),
    "h_fg": ("J/kg", 1, 3e7, "[hi](fg|lv|lg)|latent(heat|enthalpy)?|enthalpylatent|.*(vapori[sz]ation|evaporation)"),
    "i": ("J/kg", -np.inf, np.inf, "h|i|(specific)?enthalpy"),
    "s": ("J/(kg K)", -np.inf, np.inf, "s|(specific)?entropy"),
    "beta": ("1/K", -1, 10, "beta|β|.*expans(ion|ivity)(coeff?|coefficient)?"),
}
_PHASES = {"_l": "l f liq liquid bubble bub", "_v": "v g vap vapor vapour gas dew"}
_FILLERS = ("sat", "saturated", "saturation", "phase", "of", "the", "abs", "absolute")
_LOGARITHMIC = ("p_l", "p_v", "rho_v", "mu", "mu_l", "mu_v")
_ATMOSPHERE = 101325.0
_EDGE = 0.01
"""How far, in K, a state may lie past the table's end: its rounding."""


def _smooth(x: Array, y: Array, at: Array) -> Array:
    """Monotone cubics (Fritsch & Butland 1984), which do not overshoot between rounded values."""
    from scipy.interpolate import PchipInterpolator

    return np.asarray(PchipInterpolator(x, y)(at))


@frozen(eq=False)
class Curve:
    T: Array
    values: Array
    rows: Index
    logarithmic: bool = False
    """The logarithm is then nearly straight in 1/T, after Clausius-Clapeyron and Andrade."""

    def __call__(self, T: Array) -> Array:
        """NaN outside the table."""
        T = np.where((T >= self.T[0] - _EDGE) & (T <= self.T[-1] + _EDGE), T, np.nan)
        if self.logarithmic:
            return np.exp(_smooth(-1 / self.T, np.log(self.values), -1 / T))
        return _smooth(self.T, self.values, T)

    def temperature(self, values: Array) -> Array:
        """The inverse of a rising curve; NaN outside the table."""
        T = np.linspace(self.T[0] - _EDGE, self.T[-1] + _EDGE, 4000)
        scale = np.log if self.logarithmic else np.asarray
        with np.errstate(all="ignore"):
            return np.interp(scale(values), scale(self(T)), T, np.nan, np.nan)

    def in_gap(self, T: Array) -> Mask:
        """Between two values that are much further apart than the others, or that have a blank cell between them."""
        steps = np.diff(self.T)
        wide = (steps > min(max(3 * np.median(steps), 15), 50) + _EDGE) | (np.abs(np.diff(self.rows)) > 1)
        step = np.clip(np.searchsorted(self.T, T) - 1, 0, len(steps) - 1)
        return wide[step] & (T > self.T[step] + _EDGE) & (T < self.T[step + 1] - _EDGE)

    def spikes(self) -> Index:
        """The places of values that are a quarter above both neighbours, or below both."""
        if (self.values <= 0).any():
            return np.array([], dtype=np.intp)
        rise = np.diff(np.log(self.values))
        return 1 + np.flatnonzero((rise[:-1] * rise[1:] < 0) & (np.abs([rise[:-1], rise[1:]]).min(axis=0) > 0.22))


@frozen(eq=False)
class FluidTable:
    fluid: str
    origin: str
    curves: Mapping[str, Curve]
    """`rho_l`, `p_v` and the like at saturation; `rho` and the like where the header names no phase."""
    isobar: float
    """The table's pressure, where it is the same in every row; otherwise NaN."""
    notes: tuple[str, ...]
    columns: Mapping[str, list[float | None]]
    """As they were read, for a saved fit."""

    @property
    def glides(self) -> bool:
        return "p_l" in self.curves and self.curves["p_l"] is not self.curves["p_v"]

    def dew_point(self, T_bubble: Array) -> Array:
        return self.curves["p_v"].temperature(self.curves["p_l"](T_bubble)) if self.glides else T_bubble

    def bubble_point(self, T: Array, x: Array) -> Array:
        """At the pressure where the quality `x` has the temperature `T`, which is taken as linear in `x`."""
        if not self.glides:
            return T
        ends = self.curves["p_l"].T[[0, -1]]
        grid = np.linspace(ends[0], ends[1], 400)
        glide = self.dew_point(grid) - grid
        bubble, known = T, np.isfinite(glide)
        for _ in range(12 * known.any()):
            bubble = T - x * np.interp(bubble, grid[known], glide[known])
        return np.where((x == 0) | np.isfinite(self.dew_point(bubble)), bubble, np.nan)

    def stored(self) -> dict[str, Any]:
        return {"origin": os.path.basename(self.origin), "columns": dict(self.columns)}


def _meaning(column: Column, origin: str) -> str | None:
    text = re.sub(r"_\d+$", "", column.name).lower().replace("µ", "μ")
    text = re.sub(r"^(rho|ρ|mu|μ|nu|k|cp|h|s|v|p|t)(l|v|f|g|sat|bub|dew)$", r"\1_\2", text)
    first, *rest = [word for word in text.split("_") if word not in _FILLERS] or [""]
    words = [first, *rest]
    # As the first word, v is a volume.
    marks = [(end, word) for end, each in _PHASES.items() for word in words[len(first) < 2 :] if word in each.split()]
    phase, mark = marks[0] if marks else ("", None)
    if mark:
        del words[len(words) - 1 - words[::-1].index(mark)]
    symbols = [symbol for symbol, (*_, headers) in _COLUMNS.items() if re.fullmatch(headers, "".join(words))]
    if not symbols:
        return None
    place, usual = f'{origin}, column "{column.header}"', _COLUMNS[symbols[0]][0]
    if not column.unit:
        raise InputError(f'{place}: it has no unit. Write one in the header, as in "{column.name} [{usual}]".')
    try:
        dimension = parse_unit(column.unit).dimension
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    for symbol in symbols:
        if parse_unit(_COLUMNS[symbol][0]).dimension == dimension:
            return symbol if symbol in ("sigma", "h_fg", "p_crit") else symbol + phase
    raise InputError(f"{place}: {column.unit} cannot be converted to {usual}. Give it by mass, or take the column out.")


def _symbol(name: str) -> str:
    return re.sub("_[lv]$", "", name)


def _in_si(name: str, column: Column, table: Table) -> Array:
    origin = table.reading.origin
    if column.doubt or isinstance(column.values, Labels):
        raise InputError(
            column.doubt or f'{origin}, column "{column.header}": it holds texts, and no numbers. Take the column out.'
        )
    unit, (si, low, high, _) = parse_unit(column.unit or ""), _COLUMNS[_symbol(name)]
    values = column.values * unit.factor + unit.offset + _ATMOSPHERE * unit.gauge
    if name in ("sigma", "h_fg"):
        values = np.where(values == 0, np.nan, values)  # At the critical point.
    for at in np.flatnonzero((values < low) | (values > high))[:1]:
        raise InputError(
            f'{origin}, row {table.rows[at]}, column "{column.header}": no fluid has {name} = {values[at]:.4g} {si}. '
            "Check the value and its unit, or leave the cell blank."
        )
    return values


def _check_order(origin: str, T: Array, rows: Index) -> None:
    steps = np.diff(T)
    for at in np.flatnonzero(steps == 0)[:1]:
        raise InputError(f"{origin}: rows {rows[at]} and {rows[at + 1]} have the same temperature. Keep one of them.")
    for at in np.flatnonzero(steps * np.median(steps) <= 0)[:1] if len(steps) else ():
        raise InputError(
            f"{origin}: the temperatures of rows {rows[at]} and {rows[at + 1]} are out of order. "
            "Look for a misprint, or sort the table."
        )


def _temperatures(found: dict[str, Array], table: Table) -> tuple[Array, Array]:
    """The liquid's and the vapour's, which are taken out of `found`. They differ in a blend's table by pressure."""
    origin = table.reading.origin
    common, liquid, vapour = (found.pop(name, None) for name in ("T", "T_l", "T_v"))
    given = [each for each in (liquid, common, vapour) if each is not None]
    if not given:
        headers = listing((column.header or column.name for column in table.columns), most=30)
        raise InputError(f'{origin}: there is no column such as "Temperature [degC]". The columns are {headers}.')
    for T in given:
        for at in np.flatnonzero(np.isnan(T) & np.isfinite(list(found.values())).any(axis=0))[:1]:
            raise InputError(f"{origin}, row {table.rows[at]}: it has no temperature. Give one, or take the row out.")
        _check_order(origin, T[np.isfinite(T)], table.rows[np.isfinite(T)])
    return given[0], given[-1]


def _derive(found: dict[str, Array]) -> None:
    """What follows from other columns. Beside saturation data, a column that names no phase is the liquid's."""
    if any(name.endswith("_v") or name in ("p", "h_fg") for name in found):
        for name in found.keys() & {"rho", "volume", "mu", "nu", "k", "cp", "i", "s", "beta"}:
            found.setdefault(f"{name}_l", found.pop(name))
    for end in ("", "_l", "_v"):
        if f"volume{end}" in found:
            found.setdefault(f"rho{end}", 1 / found.pop(f"volume{end}"))
        if f"nu{end}" in found and f"rho{end}" in found:
            found.setdefault(f"mu{end}", found.pop(f"nu{end}") * found[f"rho{end}"])
    if pressures := [found.pop(name) for name in ("p_l", "p", "p_v") if name in found]:
        found["p_l"], found["p_v"] = pressures[0], pressures[-1]


def _check_phases(found: Mapping[str, Array], T_l: Array, T_v: Array, table: Table) -> None:
    pairs = [(T_l, T_v, "the bubble point is above the dew point")]
    for low, high in (("rho_v", "rho_l"), ("i_l", "i_v"), ("p_v", "p_l")):
        if low in found and high in found:
            pairs.append((found[low], found[high], f"{low} is above {high}"))
    for smaller, larger, words in pairs:
        for at in np.flatnonzero(smaller > larger + 1e-4 * np.abs(larger))[:1]:
            raise InputError(f"{table.reading.origin}, row {table.rows[at]}: {words}. Are the two columns swapped?")


def _curves(found: Mapping[str, Array], T_l: Array, T_v: Array, table: Table) -> dict[str, Curve]:
    curves = {}
    for name, values in found.items():
        T = T_v if name.endswith("_v") else T_l
        kept = np.flatnonzero(np.isfinite(values))
        kept = kept[np.argsort(T[kept])]
        if len(kept) > 1:
            curves[name] = Curve(T[kept], values[kept], np.asarray(table.rows)[kept], name in _LOGARITHMIC)
    if "cp" in curves and "i" not in curves:
        from scipy.interpolate import PchipInterpolator

        cp = curves["cp"]
        curves["i"] = Curve(cp.T, PchipInterpolator(cp.T, cp.values).antiderivative()(cp.T), cp.rows)
    if not (pressures := [curves[name] for name in ("p_l", "p_v") if name in curves]):
        return curves
    for curve in pressures:
        for at in np.flatnonzero(np.diff(curve.values) <= 0)[:1]:
            raise InputError(
                f"{table.reading.origin}, row {curve.rows[at + 1]}: the saturation pressure does not rise with the "
                "temperature. Look for a misprint, or give more digits."
            )
    bubble, dew = pressures[0], pressures[-1]
    pure = np.array_equal(bubble.T, dew.T) and np.array_equal(bubble.values, dew.values)
    return curves | {"p_l": bubble, "p_v": bubble if pure else dew}


def _named_columns(table: Table, origin: str) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for column in table.columns:
        name = _meaning(column, origin)
        if name and (first := columns.setdefault(name, column)) is not column:
            # Makers repeat a column in a second unit, or at the far side of a wide page.
            ours, theirs = _in_si(name, first, table), _in_si(name, column, table)
            if (np.abs(ours - theirs) > (0.5 if name[0] == "T" else 0.02 * np.abs(ours))).any():
                raise InputError(
                    f'{origin}: "{first.header}" and "{column.header}" both give {name}, and differ. '
                    "Write Liquid or Vapor in each header, or take one out."
                )
    if not any(name[0] != "T" for name in columns):
        raise InputError(f'{origin}: no header names a property, as "Liquid Density (kg/m3)" or "mu [cP]" would.')
    return columns


def _notes(table: Table, origin: str, columns: Mapping[str, Column], found: Mapping[str, Array]) -> tuple[str, ...]:
    notes = [f"{origin}: {note}" for note in table.reading.notes]
    if others := [each.header or each.name for each in table.columns if not _meaning(each, origin)]:
        notes.append(f"Not read from {origin}: {listing(others, most=20)}.")
    if any(parse_unit(each.unit or "").gauge for each in columns.values()):
        notes.append(f"1 atm was added to the gauge pressures of {origin}.")
    if any(name.startswith("nu") and "m" + name[1:] not in found for name in found):
        notes.append(f"The kinematic viscosity of {origin} is not used, since it has no density.")
    return tuple(notes)


def read_fluid_table(fluid: str, source: Any) -> FluidTable:
    """`source` is whatever `read_table` takes, or what `FluidTable.stored` gave."""
    stored = isinstance(source, Mapping) and source.keys() == {"origin", "columns"}
    try:
        table = read_table(source["columns"] if stored else source)
        origin = f"{source['origin']} (saved with the fit)" if stored else table.reading.origin
        columns = _named_columns(table, origin)
        found = {name: _in_si(name, column, table) for name, column in columns.items()}
        T_l, T_v = _temperatures(found, table)
        level = np.unique(found["p"][np.isfinite(found["p"])]) if "p" in found else np.zeros(0)
        if len(level) == 1:
            del found["p"]
        _derive(found)
        _check_phases(found, T_l, T_v, table)
        if not (curves := _curves(found, T_l, T_v, table)):
            raise InputError(f"{origin}: a property needs values at two temperatures or more.")
    except InputError as error:
        raise InputError(f"--fluid-table {fluid}: {error}") from None
    kept = {
        f"{name} [{each.unit}]": [None if np.isnan(value) else value for value in np.asarray(each.values).tolist()]
        for name, each in columns.items()
    }
    isobar = float(level[0]) if len(level) == 1 else np.nan
    return FluidTable(fluid, origin, curves, isobar, _notes(table, origin, columns, found), kept)
