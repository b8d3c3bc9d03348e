from typing import Annotated, Any

import workbench
from workbench.cli.plumbing import FILES, argument, takes


@takes()
def predict(
    model: Annotated[str, argument("MODEL", "A fit's JSON file.")],
    file: Annotated[list[str] | None, argument("[FILE]", f"{FILES} Without one, the values of --set.")] = None,
    **options: Any,
) -> Any:
    """Apply a saved fit to other points, with the interval for a new rig."""
    return workbench.predict(model, file, **options)
