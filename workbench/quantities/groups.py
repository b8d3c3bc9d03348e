"""The points with their properties and groups."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.base.arrays import Array, Index, Labels
from workbench.base.records import frozen
from workbench.base.results import Result, Rows
from workbench.quantities.about import About, closure, describe, slips, unused_in
from workbench.quantities.checks.points import findings_on
from workbench.quantities.defined_units import shown_unit
from workbench.quantities.given import blank
from workbench.quantities.points import Points
from workbench.quantities.registry import REGISTRY

RESULT_COLUMNS = (
    "measured",
    "predicted",
    "cross_validated",
    "deviation",
    "low",
    "high",
    "h_predicted",
    "h_low",
    "h_high",
)


@frozen(eq=False)
class Sheet:
    """Values for each row, in SI."""

    rows: Index
    columns: Mapping[str, Array | Labels]
    units: Mapping[str, str]
    numbered: bool = True
    """Whether its rows are those of the user's table."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """The user's columns that had to make way for a result's, each with its name here."""

    def __getitem__(self, name: str) -> Array:
        values = self.rows if name == "row" and name not in self.columns else self.columns[name]
        return values.texts() if isinstance(values, Labels) else np.asarray(values)

    def __len__(self) -> int:
        return len(self.rows)

    def adding(self, columns: Mapping[str, Array | Labels], unit: str) -> "Sheet":
        return replace(self, columns={**self.columns, **columns}, units={**self.units, **dict.fromkeys(columns, unit)})

    def clear_of(self, names: Iterable[str]) -> "Sheet":
        """With `_read` after each of these names that it has, so that a result can take them."""
        renamed: dict[str, str] = {}
        for name in (each for each in names if each in self.columns):
            renamed[name] = f"{name}_read"
            while renamed[name] in self.columns:
                renamed[name] += "_"
        return replace(
            self,
            columns={renamed.get(name, name): values for name, values in self.columns.items()},
            units={renamed.get(name, name): unit for name, unit in self.units.items()},
            renamed=renamed,
        )

    def own(self, name: str) -> str:
        """The column that holds the user's quantity of this name."""
        return self.renamed.get(name, name)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Groups(Result):
    """The points with their properties and groups, as `groups` returns them. It is a `Result`.

    Attributes
    ----------
    points : Sheet
        ``points["Nu"]`` is an array in SI, and ``points.units`` has the unit of each column.
    names : tuple of str
        The quantities that were asked for, or that the case has.
    rows : Rows
        How many rows were `read` and `used`, and which were `excluded` and why.
    about : About
        How the table was read, the definitions, the sources of the properties and what was assumed.

    Examples
    --------
    >>> groups = wb.groups({"Re": [1e4, 2e4], "Pr": [5, 3]}, "Pe", define={"Pe": "Re * Pr"})
    >>> groups.names, groups.points["Pe"]
    (('Pe',), array([50000., 60000.]))
    """

    command = "groups"

    points: Sheet
    names: tuple[str, ...]
    """The quantities that were asked for, or that the case has."""
    rows: Rows
    about: About


def sheet(points: Points, names: Iterable[str]) -> Sheet:
    """Every column, then these quantities and all that went into them."""
    columns, units = {}, {}
    for name, given in points.given.items():
        columns[name] = given.values
        units[name] = f"as written: {given.header}" if given.as_it_stands else points.unit(name)
        if given.unreadable is not None and not given.unit and len(given.labels().names) <= len(points) // 10:
            # So few distinct values, and some of them text: these are labels.
            named = given.labels()
            columns[name] = named if (blank(given.values) & ~blank(named)).any() else given.values
        if given.scatter is not None and np.nanmax(given.scatter, initial=0) > 0 and f"{name}_std" not in points.given:
            columns[f"{name}_std"], units[f"{name}_std"] = given.scatter, units[name]
    for name in [each.name for each in closure(points, names)][::-1]:
        hidden = name in REGISTRY and REGISTRY[name].kind == "derived" and name not in names
        if not hidden and (name not in columns or points.resolver.get(name).steps):
            columns[name], units[name] = points.values(name), shown_unit(points, name)
    return Sheet(points.rows, columns, units)


def computable(points: Points, kinds: tuple[str, ...]) -> list[str]:
    """The case's quantities of these kinds that some row has."""
    names = [
        name for name, each in REGISTRY.items() if each.kind in kinds and points.case in (each.cases or (points.case,))
    ]
    return [name for name in names if name in points and not blank(points.values(name)).all()]


def _notes_on_gaps(points: Points) -> list[str]:
    possible = [name for name in REGISTRY if REGISTRY[name].kind == "group" and name in points]
    if not possible:
        target = points.setup.record.target
        return (
            [] if target != "h" and target in points else [points.resolver.missing("Nu" if target == "h" else target)]
        )
    gaps = {reason: rows for name in possible for reason, rows in points.resolver.reasons(name)}
    return [f"Some groups are blank in {rows.sum():,} of the rows: {reason}." for reason, rows in gaps.items()]


def groups(points: Points, names: Iterable[str] = ()) -> Groups:
    """With names, the rows that have them all. Without, every row with whatever the case can compute for it."""
    asked = list(dict.fromkeys(names))
    used, everything = points.usable(asked), not asked
    if not asked:
        asked = list(points.setup.definitions)
        if points.case:
            used = replace(points, notes=(*points.notes, *_notes_on_gaps(points)))
            asked += computable(used, ("group", "pattern", "model"))
    readable = [name for name, given in used.given.items() if not given.problem and not given.has_unit_in(name)]
    problems = [given.problem or str(given.unit_doubt) for given in used.given.values() if given.as_it_stands]
    about = describe(used, [*asked, *readable])
    unused = (
        slips(used, asked)
        if everything
        else tuple(each for each in unused_in(used, asked) if each.option not in ("column", "fill"))
    )
    unused += tuple(each for each in about.unused if each.option == "fill")
    return Groups(
        points=sheet(used, asked),
        names=tuple(asked),
        rows=used.account,
        about=replace(about, notes=(*about.notes, *dict.fromkeys(problems)), unused=unused),
        findings=tuple(findings_on(points, used, asked)),
    )
