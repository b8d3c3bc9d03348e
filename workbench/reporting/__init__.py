"""Turns a result into text, JSON and files. It computes nothing."""

from collections.abc import Callable
from typing import Any

from workbench.base.results import Result
from workbench.reporting.files import check_destinations, save
from workbench.reporting.formats.as_json import json_pieces, to_dict, to_json
from workbench.reporting.formats.as_text import to_text
from workbench.reporting.frames import to_frame
from workbench.reporting.pages import verdict_of


def _to_notebook(result: Result) -> str:
    from workbench.reporting.formats.as_html import to_notebook

    return to_notebook(result)


def _to_figures(result: Result) -> dict[str, Any]:
    from workbench.reporting.charts import charts_of
    from workbench.reporting.formats.as_figure import to_figure

    return {chart.key: to_figure(chart) for chart in charts_of(result)}


def for_page(result: Result) -> dict[str, Any]:
    """What the local page shows of a result."""
    from workbench.reporting import on_screen

    return on_screen.for_page(result)


VIEWS: dict[str, Callable[..., Any]] = {
    "dict": to_dict,
    "text": to_text,
    "verdict": verdict_of,
    "frame": to_frame,
    "html": _to_notebook,
    "figures": _to_figures,
}

__all__ = ["VIEWS", "check_destinations", "for_page", "json_pieces", "save", "to_dict", "to_json", "to_text"]
