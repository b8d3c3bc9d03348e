"""Studies, run through the same functions as a command line."""

import importlib
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from workbench import studies
from workbench.api.calling import FUNCTIONS, destinations, written
from workbench.base.results import Result
from workbench.reporting import check_destinations
from workbench.reporting.files import Paths, inputs_of
from workbench.studies import Reproduction, Step, bundled, read_study
from workbench.studies.claims import MAIN
from workbench.studies.files import Study

Source = str | os.PathLike[str]


def _execute(step: Step) -> Result:
    """It writes nothing: what to do with `out` is for the caller."""
    keywords = dict(step.keywords)
    destinations(keywords)
    if step.command == "discover":
        importlib.import_module("workbench.api.discovery")
    result: Result = FUNCTIONS[step.command](**keywords)
    return result


def _inputs(study: Study) -> tuple[str, ...]:
    return inputs_of({"study": study.path}, *(step.keywords for step in study.runs.values()))


def run(study: Source, run: str | None = None, **options: Any) -> Result:
    """Run a TOML file, or a bundled study by its name; `run` picks one of several. Keywords override what it says."""
    found = read_study(study)
    step = found.step(run).overridden(options)
    out = destinations(dict(step.keywords))
    inputs = (*_inputs(found), *inputs_of(step.keywords))
    check_destinations(out, step.command, step.keywords, inputs)
    is_main = run in (None, MAIN)
    title = found.title if is_main else f"{found.title or found.name}: {run}"
    result, note = _execute(step), found.note if is_main else found.basis
    return written(replace(result, title=title, note=note, inputs=(*inputs, *result.inputs)), out)


def reproduce(*papers: Source | Sequence[Source], out: Paths = None, pages: Source | None = None) -> Reproduction:
    """Set the claims of study files, or of bundled studies by name, beside what is computed. By default, all.

    `pages` is a folder for a Markdown page on each paper, with its figures and an index.
    """
    named = [path for each in papers for path in ([each] if isinstance(each, str | os.PathLike) else each)]
    found = [read_study(each) for each in named] or [
        study for study in map(read_study, bundled().values()) if study.claims
    ]
    inputs = tuple(path for study in found for path in _inputs(study))
    check_destinations(out, Reproduction.command, {}, inputs)
    call = {"papers": [os.fspath(each) for each in named]} if named else {}
    result = replace(studies.reproduce(found, _execute), call=call, inputs=inputs)
    if pages is None:
        return written(result, out)
    from workbench.reporting.paper_pages import write_pages

    return replace(result, written=(*map(str, write_pages(result, pages)), *written(result, out).written))
