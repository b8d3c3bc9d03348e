from typing import Annotated, Any

import workbench
from workbench.cli.plumbing import FILES, Argument, files_then_names, takes


@takes()
def groups(
    words: Annotated[list[str] | None, Argument("FILE [NAME ...]", f"{FILES} Then the quantities to show.")] = None,
    **options: Any,
) -> Any:
    """Show the points with their properties and groups; without a case, as read."""
    files, names = files_then_names(words or [], "set" in options)
    return workbench.groups(files or None, names or None, **options)
