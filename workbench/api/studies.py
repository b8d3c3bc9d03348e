"""Studies, run through the same functions as a command line."""

import os
from dataclasses import replace
from typing import Any

from workbench.api.calling import FUNCTIONS, written
from workbench.base.results import Result
from workbench.reporting import check_destinations
from workbench.studies import read_study


def run(study: str | os.PathLike[str], **options: Any) -> Result:
    """Run a TOML file, or a bundled study by its name. Keywords override what it says."""
    found = read_study(study)
    step = found.main.overridden(options)
    keywords = dict(step.keywords)
    out = keywords.pop("out", None)
    check_destinations(out, step.command, {**keywords, "study": found.path})
    result: Result = FUNCTIONS[step.command](**keywords)
    return written(replace(result, title=found.title, note=found.note), out)
