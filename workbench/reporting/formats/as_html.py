"""A result as one page that works offline, and as the summary that a notebook shows."""

import base64
import functools
import gzip
from collections.abc import Callable, Sequence
from typing import Any

import jinja2
from markupsafe import Markup

from workbench.base.results import Result
from workbench.reporting.chart import Chart, Dots
from workbench.reporting.charts import charts_of
from workbench.reporting.document import Block, Findings, Formula, Grid, Verdict
from workbench.reporting.formats.as_plotly import markup, to_plotly
from workbench.reporting.pages import document_of, report_of
from workbench.reporting.plotly_script import plotly_script
from workbench.reporting.typeset import typeset

_NARROW = 7
"""How many columns fit beside a figure."""


def _equation(block: Formula) -> Markup:
    return Markup(markup(f"{typeset(block.equation.left)} = {typeset(block.equation.right, block.digits)}"))


@functools.cache
def _templates() -> jinja2.Environment:
    found = jinja2.Environment(
        loader=jinja2.PackageLoader("workbench.reporting"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    found.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    found.filters["typeset"] = lambda text: Markup(markup(text))
    found.filters["equation"] = _equation
    found.filters["kind"] = lambda block: type(block).__name__
    return found


@functools.cache
def _packed_plotly() -> str:
    """The script at under half its size. The page unpacks it."""
    return base64.b64encode(gzip.compress(plotly_script().read_bytes(), 6, mtime=0)).decode()


def specifications(charts: list[Chart], locate: Callable[[int], Any] | None = None) -> list[dict[str, Any]]:
    """A long list of sources stands under the first figure that shows them, and a short one under each."""
    found, listed = [], False
    for chart in charts:
        sources = sum(isinstance(mark, Dots) and mark.shared for mark in chart.marks)
        found.append(to_plotly(chart, sources <= 8 or not listed, locate))
        listed |= sources > 0
    return found


def arranged(blocks: Sequence[Block]) -> dict[str, list[Block]]:
    """The verdict, the result that stands beside the main figure, the remainder up to the findings, and the rest."""
    verdict: list[Block] = [block for block in blocks if isinstance(block, Verdict)]
    others = [block for block in blocks if not isinstance(block, Verdict)]
    end = next((place for place, block in enumerate(others) if isinstance(block, Findings)), len(others))
    # A wide table needs the whole page. Only the first, which is the result itself, stays beside the figure.
    grids = [(place, block) for place, block in enumerate(others[:end]) if isinstance(block, Grid)]
    cut = next((place for place, grid in grids[1:] if len(grid.headers) > _NARROW), end)
    return {"verdict": verdict, "lead": others[:cut], "answer": others[cut : end + 1], "rest": others[end + 1 :]}


def to_html(result: Result) -> str:
    document, charts = report_of(result), charts_of(result)
    return (
        _templates()
        .get_template("report.html")
        .render(
            title=document.title,
            **arranged(document.blocks),
            charts=charts,
            specifications=specifications(charts),
            plotly=_packed_plotly() if charts else "",
        )
    )


def to_fragment(blocks: Sequence[Block]) -> str:
    """For a page that has its own frame."""
    macros: Any = _templates().get_template("blocks.html").module
    return "".join(str(macros.show(block)) for block in blocks)


def to_notebook(result: Result) -> str:
    """With no script, so that it shows in an untrusted or exported notebook too."""
    from workbench.reporting.formats.as_figure import to_picture

    document, charts = document_of(result), charts_of(result)[:1]
    return (
        _templates()
        .get_template("notebook.html")
        .render(
            title=document.title,
            **arranged([block for block in document.blocks if not block.detail]),
            charts=charts,
            picture=base64.b64encode(to_picture(charts, "png", 150)).decode() if charts else "",
        )
    )
