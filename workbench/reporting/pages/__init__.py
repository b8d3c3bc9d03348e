"""What each kind of result says, as a document."""

import importlib
from dataclasses import replace

from workbench.base.results import Result
from workbench.reporting.document import Document, Text


def document_of(result: Result) -> Document:
    document: Document = importlib.import_module(f"{__name__}.{result.command}").page(result)
    note = [Text(result.note)] if result.note else []
    return replace(document, title=result.title or document.title, blocks=[*note, *document.blocks])
