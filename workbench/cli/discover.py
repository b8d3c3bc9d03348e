from typing import Annotated, Any

import workbench
from workbench.base.errors import InputError
from workbench.cli.plumbing import FILES, Argument, files_then_names, takes


@takes()
def discover(
    words: Annotated[
        list[str],
        Argument(
            "FILE TARGET [NAME ...]", f"{FILES} Then what to explain, and the candidates. Default: the case's groups."
        ),
    ],
    **options: Any,
) -> Any:
    """Search for the groups that matter, and for the form of a correlation."""
    files, names = files_then_names(words)
    if not names:
        raise InputError(f"Name the target after the file, as in: workbench discover {files[0]} Nu")
    return workbench.discover(files, names[0], names[1:] or None, **options)
