"""Steps that several commands share."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from workbench.api.calling import R
from workbench.base.results import merged
from workbench.correlations import Correlation
from workbench.fitting import published
from workbench.fitting.diagnostics import unused
from workbench.quantities import Points, load
from workbench.quantities.loading import tables_and_options
from workbench.quantities.unused import Unused


def points_for(entry: Correlation | None, file: Any, options: Mapping[str, Any]) -> Points:
    """A correlation brings its case, unless the points have one."""
    if entry is None:
        return load(file, **options)
    if not isinstance(file, Points):
        file, _ = tables_and_options(file, options)
    own = file.case if isinstance(file, Points) else any(table.case for table in file)
    has_case = options.get("case") or own
    options = options if has_case else {**options, "case": entry.cases[0]}
    return published.in_its_case(entry, load(file, **options))


def noting(result: R, options: Iterable[Unused]) -> R:
    """With a finding on the options that had no effect."""
    return replace(result, findings=tuple(merged([*unused.unused_findings(options), *result.findings])))
