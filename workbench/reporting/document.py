"""A report as blocks of plain text and numbers. Each format draws the same blocks in its own way."""

from collections.abc import Mapping, Sequence
from dataclasses import field, replace

from workbench.base.records import frozen
from workbench.base.results import Finding
from workbench.base.severity import Severity
from workbench.formulas import Equation

_MOST_COLUMNS, _COLUMNS_A_PART = 63, 8


@frozen(kw_only=True)
class Block:
    title: str = ""
    detail: bool = False
    """Left out of the terminal's summary, unless `--verbose` asks."""
    spare: bool = False
    """In the terminal's summary only if there is room, which the earlier of these get first."""


@frozen()
class Text(Block):
    text: str


@frozen()
class Verdict(Text):
    """Whether the result can be trusted. A format that has no style for it draws it as text."""

    severity: Severity = "note"
    """That of the gravest finding."""


@frozen()
class Code(Block):
    """Lines that are shown as they stand."""

    text: str


@frozen()
class Formula(Block):
    equation: Equation
    digits: Mapping[str, str] = field(default_factory=dict)
    """The constants, as they are to be printed."""


@frozen()
class Facts(Block):
    pairs: Sequence[tuple[str, str]]


@frozen()
class Lines(Block):
    lines: Sequence[str]
    glance: int = 8


@frozen()
class Grid(Block):
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    """`l` or `r` for each column."""
    glance: int = 40
    """How many rows the terminal's summary shows."""
    total: int | None = None
    """How many rows there are, if these are not all."""
    least: int | None = None
    """To how few rows the summary may cut it for lack of room. By default it is not cut."""

    def in_parts(self) -> list["Grid"]:
        """For paper: a table of more columns than Word allows is cut into some that each start with its first."""
        if len(self.headers) <= _MOST_COLUMNS:
            return [self]
        parts = []
        for start in range(1, len(self.headers), _COLUMNS_A_PART):
            headers, align, *rows = (
                [row[0], *row[start : start + _COLUMNS_A_PART]] for row in (self.headers, self.align, *self.rows)
            )
            parts.append(replace(self, headers=headers, rows=rows, align="".join(align)))
        return parts


@frozen()
class Findings(Block):
    findings: Sequence[Finding]
    glance: int = 2


@frozen()
class Picture(Block):
    """A figure in a file of its own, beside a Markdown page. The other formats leave it out."""

    path: str
    caption: str


@frozen()
class Document:
    title: str
    blocks: Sequence[Block]
    summary: Sequence[Block] = ()
    """What the terminal's summary shows in place of the blocks, where leaving some out would not do."""
