from typing import Annotated, Any

import workbench
from workbench.cli.plumbing import FILES, Argument, files_then_names, takes


@takes()
def reduce(
    words: Annotated[list[str], Argument("FILE [NAME ...]", f"{FILES} Then the results, if not all.")],
    **options: Any,
) -> Any:
    """Turn a rig's readings into points with their uncertainties."""
    files, names = files_then_names(words)
    return workbench.reduce(files, names or None, **options)
