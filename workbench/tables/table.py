"""A table as it was read: numbers and texts as written, with their headers and the row numbers that the user sees."""

from collections.abc import Mapping
from dataclasses import field

from workbench.base.arrays import Array, Index, Labels
from workbench.base.records import frozen
from workbench.base.results import Finding

Effects = Mapping[tuple[str, str], Array]
"""For each source of error and its kind, `random` or `systematic`: how far one standard uncertainty moves each row."""


@frozen(eq=False)
class Column:
    name: str
    """The header without its unit, with `_` for spaces. Distinct within a table, and usable in a formula."""
    header: str
    """The header as written, unit included; empty where there was none."""
    unit: str | None
    """The unit as written. It may be one that `parse_unit` refuses: that is an error only if the column is used."""
    values: Array | Labels
    """Numbers in that unit, NaN where a cell has none; or texts, for a column that holds no numbers to speak of."""
    unreadable: Mapping[int, str] = field(default_factory=dict)
    """For a column of numbers, by position: the text of each cell that is neither blank nor a finite number."""
    plus_minus: Array | None = None
    """The second number of cells such as `39.4 ± 0.5`, in the column's unit; NaN in the other cells."""
    doubt: str | None = None
    """Set where the numbers are ambiguous: the whole message, with its remedy, for a job that uses this column."""
    effects: Effects = field(default_factory=dict)
    """For a column that was reduced from readings, in its unit."""
    mark_in_doubt: bool = False
    """Whether naming the decimal mark would settle `doubt`."""


@frozen()
class Reading:
    """How a file was understood."""

    origin: str
    """The file's name as the user gave it, `standard input` or `DataFrame`."""
    kind: str
    """`text`, `labview`, `xlsx`, `xls`, `ods`, `parquet`, `dataframe`, or a result of `reduce` or `wilson`."""
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    unit_row: int | None = None
    transposed: bool = False
    notes: tuple[str, ...] = ()
    """A sentence for each thing passed over or assumed: title lines, an average row, a repeated header."""
    path: str | None = field(default=None, repr=False)
    """The file, from the root, so that it is known after a change of folder."""


@frozen(eq=False)
class Table:
    columns: tuple[Column, ...]
    rows: Index
    """Each row's number in an editor or spreadsheet; its column's number, in a transposed table."""
    reading: Reading
    case: str | None = None
    """That in which reduced points are read, unless another is given."""
    sheets: tuple[str, ...] = ()
    """All those of its workbook."""
    findings: tuple[Finding, ...] = ()
    """The serious ones of the result that it holds."""
