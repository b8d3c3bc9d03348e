from typing import Annotated, Any

import workbench
from workbench.cli.plumbing import FILES, Argument, takes


@takes()
def wilson(file: Annotated[list[str], Argument("FILE", FILES)], **options: Any) -> Any:
    """Reduce rig runs to both heat-transfer coefficients by a Wilson plot."""
    return workbench.wilson(file, **options)
