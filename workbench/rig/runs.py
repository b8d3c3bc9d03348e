"""A rig's runs, set up so that every result is a quantity of the points, and follows a change in the readings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import field
from typing import Any

from workbench.base.options import Pairs
from workbench.base.records import frozen
from workbench.base.results import Finding
from workbench.quantities import Points
from workbench.tables import Table
from workbench.uncertainty.sensors import Source


@frozen(eq=False)
class Request:
    """What `reduce` was given."""

    tables: tuple[Table, ...]
    options: Mapping[str, Any]
    """Those of `load`, normalised."""
    names: Sequence[str] = ()
    tube: str | None = None
    """The tube side's formula or correlation, or the path of a saved Wilson plot."""
    shell: str | None = None
    duty: str = "mean"
    systematic: Pairs = None
    """As it was stated, since a size of zero makes no source, and yet overrides a default."""


@frozen(eq=False)
class Runs:
    kind: str
    """`exchanger`, `calibrated`, `test-section`, `heater` or `defined`."""
    points: Points
    results: Mapping[str, str]
    """Each result's name in the output, with the quantity that it is. The most important come first."""
    context: Mapping[str, str] = field(default_factory=dict)
    """Likewise, what other commands need besides, such as `fluid`, `T_sat` and `D`."""
    case: str | None = None
    """The case in which other commands read the output."""
    sensors: Callable[[Mapping[str, Any]], Mapping[str, Any]] = dict
    """Turns the names in `--uncertainty` and `--systematic`, such as `T_hot_in`, into those of the points."""
    sources: Callable[[list[Source]], list[Source]] = list
    """From the stated errors to all of them, with those of a calibration or of a published correlation."""
    findings: tuple[Finding, ...] = ()
    alias: Callable[[str], str] = str
    """Turns a name of the user's, such as `Q_hot`, into that of the points."""
