from typing import Annotated, Any

import workbench
from workbench.cli.plumbing import FILES, Argument, takes


@takes()
def fit(
    file: Annotated[list[str], Argument("FILE", FILES)],
    formula: Annotated[str, Argument("FORMULA", 'Such as "Nu = C * Ra^n * Ja^m", or a correlation\'s name.')],
    **options: Any,
) -> Any:
    """Fit a formula's constants, with intervals and cross-validated errors."""
    return workbench.fit(file, formula, **options)
