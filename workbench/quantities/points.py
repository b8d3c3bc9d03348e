"""The rows of a table as quantities. A quantity is computed when it is first asked for, and only then."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from workbench.base.arrays import Array, Index, Labels, Mask
from workbench.base.errors import InputError, counted, listing, place, row_ranges
from workbench.base.results import Rows
from workbench.quantities import properties
from workbench.quantities.given import Given, as_labels, blank
from workbench.quantities.registry import REGISTRY, Setup
from workbench.quantities.resolver import Resolver, Workings
from workbench.tables import Table

if TYPE_CHECKING:
    import pandas


class Window(NamedTuple):
    """A steady stretch of a log."""

    first_row: int
    last_row: int
    file: str
    start: int
    stop: int
    """As a slice of `Points.log`."""


@dataclass(frozen=True, eq=False, repr=False)
class Points:
    """A table in SI, as `load` returns it, which computes properties and groups when they are asked for.

    ``points["Ra"]`` is an array, with NaN in the rows that have no such value. ``"Ra" in points`` says whether the
    quantity is given or can be computed, and ``len(points)`` counts the points.

    Attributes
    ----------
    case : str or None
        What the groups mean.
    rows : array of int
        Each point's row number in its file.
    options : dict
        What `load` was called with.

    Methods
    -------
    unit(name)
        A quantity's SI unit; empty where it is not known.

    Examples
    --------
    >>> points = wb.load({"D [mm]": [8, 19]}, define={"radius": "D / 2"})
    >>> len(points), points["radius"], points.unit("D")
    (2, array([0.004 , 0.0095]), 'm')
    """

    given: Mapping[str, Given]
    rows: Index
    setup: Setup = field(default_factory=Setup)
    tables: tuple[Table, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    """What `load` was called with."""
    notes: tuple[str, ...] = ()
    left_out: tuple[tuple[str, Index], ...] = ()
    readings: int | None = None
    by_file: bool = False
    """Whether each point is the mean of a file, and `rows` counts the files."""
    windows: tuple[Window, ...] = ()
    """All that `--average steady` found. A window's point has the number of its first row."""
    log: "Points | None" = None
    """The points before they were averaged."""
    adrift: tuple[str, ...] = ()
    """The channels that never settle, and so had no say in the windows."""
    _workings: Workings = field(init=False, default_factory=Workings)

    @property
    def resolver(self) -> Resolver:
        return Resolver(self, self._workings)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        case = f", case {self.case}" if self.case else ""
        return f"<{counted(len(self), 'point')} from {self.origin}{case}: {listing(self.given, most=30)}>"

    @property
    def case(self) -> str | None:
        return self.setup.case

    @property
    def states(self) -> dict[Any, Any]:
        """Where rules keep what several quantities share."""
        return self._workings.states

    @property
    def origin(self) -> str:
        return listing([table.reading.origin for table in self.tables], most=2) or "--set"

    def __contains__(self, name: str) -> bool:
        """Whether the quantity is given or can be computed."""
        return self.resolver.can(name)

    def __getitem__(self, name: str) -> Any:
        values = self.resolver.get(name).values
        return values.texts() if isinstance(values, Labels) else values

    def values(self, name: str) -> Array | Labels:
        return self.resolver.get(name).values

    def numbers(self, name: str) -> Array:
        values = self.values(name)
        if isinstance(values, Labels):
            shown = listing([f'"{text}"' for text in values.names[:3]])
            why = f"\n{self.given[name].unit_doubt or ''}".rstrip() if name in self.given else ""
            raise InputError(f"{self.place(name)}: {name} should hold numbers, but holds text such as {shown}.{why}")
        return values

    def numbers_or_blank(self, name: str) -> Array:
        """For a check, which should pass over a quantity that the table lacks or cannot give."""
        return self.numbers(name) if self.is_readable(name) else np.full(len(self), np.nan)

    def numbers_or_none(self, name: str) -> Array | None:
        """None where the table lacks the quantity, cannot give it, or holds text under its name."""
        values = self.values(name) if self.is_readable(name) else None
        return None if isinstance(values, Labels) else values

    def is_readable(self, name: str) -> bool:
        """Whether a quantity is given or can be computed, with no fault in the columns behind it."""
        return name in self and not self.resolver.problem(name)

    def identity(self, name: str) -> object:
        """The same for both names of a column that goes by two, which is one sensor."""
        return id(self.given[name]) if name in self.given else name

    def labels(self, name: str) -> Labels:
        """Any quantity as labels. In a case, two spellings of one fluid are one label."""
        resolved = self.resolver.get(name)
        mixed = resolved.from_table and not resolved.steps and self.given[name].has_texts
        labels = self.given[name].labels() if mixed else as_labels(resolved.values)
        return properties.merge_spellings(labels) if name == "fluid" and self.case else labels

    def unit(self, name: str) -> str:
        """The SI unit; empty where it is not known."""
        given = self.given.get(name)
        if name in REGISTRY and self.resolver.is_physical(name):
            return REGISTRY[name].unit
        return (
            given.unit.si
            if given and given.unit and name not in self.setup.definitions
            else self.resolver.called_unit(name)
        )

    def place(self, name: str | None = None, position: int | None = None) -> str:
        given = self.given.get(name or "")
        if given and given.header is None:
            return f"--set {name}"
        files = self.given.get("file") if len(self.tables) > 1 and position is not None else None
        origin = as_labels(files.values).text(position or 0) if files else None
        row = None if position is None or not self.tables or self.by_file else int(self.rows[position])
        return place(origin or self.origin, row, (given.header or given.column) if given else None)

    @property
    def account(self) -> Rows:
        read = sum(len(table.rows) for table in self.tables)
        return Rows(
            read or len(self) + sum(len(rows) for _, rows in self.left_out), len(self), self.left_out, self.readings
        )

    def take(self, rows: Index | Mask) -> "Points":
        taken: dict[int, Given] = {}
        for each in self.given.values():
            if id(each) not in taken:
                taken[id(each)] = each.take(rows)
        return replace(self, given={name: taken[id(each)] for name, each in self.given.items()}, rows=self.rows[rows])

    def without(self, reasons: Iterable[tuple[str, Mask]]) -> "Points":
        """The other rows. Each row that goes is listed with the first of the reasons that holds for it."""
        kept = np.ones(len(self), dtype=bool)
        left_out = list(self.left_out)
        for reason, rows in reasons:
            going = rows & kept
            kept &= ~rows
            if going.any() and len(self.tables) > 1:
                files = as_labels(self.given["file"].values)[going]
                left_out += [
                    (f"{name}: {reason}", np.asarray(self.rows)[going][files.codes == code])
                    for code, name in enumerate(files.names)
                ]
            elif going.any():
                left_out.append((reason, self.rows[going]))
        if kept.all():
            return self
        if not kept.any():
            why = "".join(f"\n  {row_ranges(rows, 4)}: {reason}" for reason, rows in left_out[:6])
            raise InputError(f"{self.origin}: no row is left to work on.{why}")
        return replace(self.take(kept), left_out=tuple(left_out))

    def usable(self, names: Iterable[str]) -> "Points":
        """The rows that have all these quantities. An impossible state or an unknown fluid is an error instead."""
        return self.without([each for name in names for each in self.resolver.reasons(name)])

    def labelled(self, name: str, remedy: str = "") -> "Points":
        """The rows that have a label under this name."""
        reasons = self.resolver.reasons(name)
        unlabelled = blank(self.labels(name)) if reasons else False
        return self.without((reason + remedy, rows & unlabelled) for reason, rows in reasons)

    def changed(self, values: Mapping[str, Array], dropped: Iterable[str] = ()) -> "Points":
        """The same rows with other values for some quantities. What does not depend on those is not computed again."""
        given = {name: each for name, each in self.given.items() if name not in dropped}
        touched = {*values, *dropped}
        for name, array in values.items():
            before = self.given.get(name)
            twins = [other for other, each in given.items() if each is before]
            given |= dict.fromkeys([name, *twins], replace(before, values=array) if before else Given(array))
            touched |= set(twins)
        definitions = {name: rule for name, rule in self.setup.definitions.items() if name not in touched}
        points = replace(self, given=given, setup=replace(self.setup, definitions=definitions))
        points.resolver.inherit(self.resolver, touched)
        return points

    def complete(self, name: str) -> bool:
        return self.is_readable(name) and not blank(self.values(name)).any()

    def to_frame(self, *names: str) -> "pandas.DataFrame":
        """The given columns and the named quantities, indexed by row number."""
        import pandas

        shown = [name for name in self.given if not self.resolver.problem(name)]
        return pandas.DataFrame(
            {name: self[name] for name in [*shown, *names]}, index=pandas.Index(np.asarray(self.rows), name="row")
        )
