"""What each kind of result says, as a document.

Each command's module has `page(result)`, and may have `methods(result)`: a paragraph for a paper.
"""

import importlib
from dataclasses import replace
from typing import Any

from workbench.base.results import Finding, Result
from workbench.reporting.document import Block, Code, Document, Facts, Findings, Lines, Text

_MOST_LINES = 200


def _module(result: Result) -> Any:
    return importlib.import_module(f"{__name__}.{result.command}")


def document_of(result: Result) -> Document:
    document: Document = _module(result).page(result)
    note = [Text(result.note)] if result.note else []
    return replace(document, title=result.title or document.title, blocks=[*note, *document.blocks])


def _cut(lines: Any) -> Any:
    rest = len(lines) - _MOST_LINES
    return (*lines[:_MOST_LINES], f"And {rest:,} more, which the JSON file lists.") if rest > 1 else lines


def _bounded(block: Block) -> Block:
    def short(finding: Finding) -> Finding:
        return replace(finding, details=_cut(finding.details))

    if isinstance(block, Findings):
        return replace(block, findings=[short(each) for each in block.findings])
    return replace(block, lines=_cut(block.lines)) if isinstance(block, Lines) else block


def report_of(result: Result) -> Document:
    """The document for a file, which ends with how it was made."""
    from workbench.studies.writing import command_line

    document, closing = document_of(result), list[Block]()
    if result.ok and (methods := getattr(_module(result), "methods", None)):
        closing.append(Text(methods(result), title="Methods"))
    if about := getattr(result, "about", None):
        closing.append(Code(command_line(result.command, result.call), title="Made by"))
        closing.append(Facts([("versions", ", ".join(f"{name} {each}" for name, each in about.versions.items()))]))
    return replace(document, blocks=[*map(_bounded, document.blocks), *closing])
