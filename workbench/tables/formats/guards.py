"""The apostrophe that keeps a spreadsheet from running a text cell of a CSV file as a formula."""

from dataclasses import replace

from workbench.base.arrays import Labels
from workbench.base.patterns import regex
from workbench.tables.table import Column, Table
from workbench.tables.values.cells import recoded

# A text's own apostrophes before such a start get one more, so that reading can always take one off.
_NEEDS_GUARD = regex(r"'*(?![-+]?[\d.]*\Z)(?:\s*[=+\-@]|[\t\r])")


def guarded(text: str) -> str:
    return f"'{text}" if _NEEDS_GUARD.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _NEEDS_GUARD.match(text) else text


def without_guards(table: Table) -> Table:
    return replace(table, columns=tuple(map(_column, table.columns)))


def _column(column: Column) -> Column:
    values = column.values
    if isinstance(values, Labels) and "'" in "".join(values.names):
        values = recoded(values.codes, [unguarded(name) for name in values.names])
    unreadable = {position: unguarded(text) for position, text in column.unreadable.items()}
    return replace(column, header=unguarded(column.header), values=values, unreadable=unreadable)
