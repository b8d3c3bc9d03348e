from typing import Annotated, Any

import workbench
from workbench.base.errors import InputError
from workbench.cli.plumbing import FILES, Argument, takes


@takes()
def plot(
    words: Annotated[list[str], Argument("FILE Y X", f"{FILES} Then the quantities on the two axes, vertical first.")],
    **options: Any,
) -> Any:
    """Draw Y against X in series, with error bars and the curves of correlations."""
    if len(words) < 3:
        raise InputError("plot needs a file and two quantities, as in: workbench plot runs.csv h x")
    *files, y, x = words
    return workbench.plot(files, y, x, **options)
