from typing import Annotated, Any

import workbench
from workbench.base.vocabulary import REPRODUCE
from workbench.cli.plumbing import Argument, takes


@takes(REPRODUCE)
def reproduce(
    papers: Annotated[
        list[str] | None,
        Argument("PAPER", "Study files with claims, or bundled ones such as kubin. Default: all."),
    ] = None,
    **options: Any,
) -> Any:
    """Set a paper's published figures beside the computed ones."""
    return workbench.reproduce(papers or [], **options)
