from typing import Annotated, Any

import workbench
from workbench.cli.plumbing import FILES, Argument, takes


@takes()
def check(file: Annotated[list[str], Argument("FILE", FILES)], **options: Any) -> Any:
    """Look for misprints, wrong units and contradictions in the points."""
    return workbench.check(file, **options)
