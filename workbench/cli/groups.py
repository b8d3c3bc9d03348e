from typing import Annotated, Any

import workbench
from workbench.cli.plumbing import FILES, argument, files_then_names, takes


@takes()
def groups(
    words: Annotated[list[str], argument("FILE [NAME ...]", f"{FILES} Then the quantities to show.")], **options: Any
) -> Any:
    """Show the points with their properties and groups; without a case, as read."""
    files, names = files_then_names(words)
    return workbench.groups(files, names or None, **options)
