from typing import Annotated, Any

import workbench
from workbench.cli.plumbing import FILES, Argument, takes


@takes()
def predict(
    model: Annotated[str, Argument("MODEL", "A fit's JSON file, or a correlation's name.")],
    file: Annotated[list[str] | None, Argument("[FILE]", f"{FILES} Without one, the values of --set.")] = None,
    **options: Any,
) -> Any:
    """Apply a saved fit or a published correlation to other points."""
    return workbench.predict(model, file, **options)
