from typing import Annotated, Any

import workbench
from workbench.cli.plumbing import FILES, Argument, files_then_names, takes


@takes()
def compare(
    words: Annotated[list[str], Argument("FILE [MODEL ...]", f"{FILES} Then correlations, saved fits or formulas.")],
    **options: Any,
) -> Any:
    """Rank published correlations, and your own, on the points."""
    files, names = files_then_names(words)
    return workbench.compare(files, names or None, **options)
