from typing import Annotated, Any

import workbench
from workbench.cli.plumbing import Argument, takes


@takes()
def correlations(name: Annotated[str | None, Argument("[NAME]", "One to show in full.")] = None, **options: Any) -> Any:
    """List the published correlations, or show one."""
    return workbench.catalogue(name, **options)
