from typing import Annotated, Any

import workbench
from workbench.cli.plumbing import FILES, argument, takes


@takes()
def wilson(file: Annotated[list[str], argument("FILE", FILES)], **options: Any) -> Any:
    """Reduce rig runs to both heat-transfer coefficients by a Wilson plot."""
    return workbench.wilson(file, **options)
