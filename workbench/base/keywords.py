"""The options as types, so that an editor can complete a call and a type checker can find a misspelt one.

The words for each option are in `vocabulary`. A test keeps the two, the signatures and the choices in step.
"""

import os
from collections.abc import Iterable
from typing import Any, Literal, TypedDict

from workbench.base.options import Names, Pairs

Path = str | os.PathLike[str]

Case = Literal[
    "tube-outside",
    "finned-tube",
    "vertical",
    "tube-inside",
    "flow-boiling",
    "pool-boiling",
    "two-phase-friction",
    "forced",
    "natural",
    "plate",
    "tube-bank",
]
PropertiesAt = Literal["saturation", "film", "bulk"]
DecimalMark = Literal[".", ","]
Residual = Literal["log", "relative", "absolute"]
Estimator = Literal["least-squares", "huber", "cauchy", "bisquare", "mad", "odr", "mixed"]
Weights = Literal["auto", "uncertainty", "source", "none"]
IntervalMethod = Literal[
    "auto",
    "t",
    "jackknife",
    "cluster-jackknife",
    "row-jackknife",
    "profile",
    "bootstrap",
    "cluster-bootstrap",
    "row-bootstrap",
    "none",
]
Validation = Literal["auto", "source", "fluid", "5-fold", "10-fold", "row", "none"] | int
"""A number is the count of folds."""
WilsonMethod = Literal[
    "classical", "corrected", "rose", "briggs-young", "khartabil-christensen", "heat-flux", "resistance"
]
Varied = Literal["tube", "shell", "hot", "cold", "both"]
Duty = Literal["mean", "tube", "shell", "hot", "cold"]
Grouping = Literal["auto", "units", "columns"]
LogAxes = Literal["x", "y", "xy"]


class ReadingOptions(TypedDict, total=False):
    """Those of `load`, but for the case."""

    set: Pairs
    column: Pairs
    define: Pairs
    where: str | list[str] | None
    leave_out: Pairs
    average: Names
    steady: Pairs
    window: str | float | None
    fill: Names
    properties_at: PropertiesAt | None
    property_source: Pairs
    fluid_table: Pairs
    exact_properties: bool
    sheet: str | int | None
    range: str | None
    transpose: bool
    header: str | int | None
    separator: str | None
    decimal: DecimalMark | None
    encoding: str | None


class StyleOptions(TypedDict, total=False):
    unit: Pairs
    label: Pairs
    width: str | int | None
    grey: bool


class OutputOptions(StyleOptions, total=False):
    correlations: Path | Iterable[Path] | None
    out: Path | Iterable[Path] | None
    save_study: Path | None


class WorkerOptions(TypedDict, total=False):
    jobs: int | None
    scheduler: str | None


class PointsOptions(ReadingOptions, OutputOptions, total=False):
    """For a command that reads points."""

    case: Case | None


class ResamplingOptions(PointsOptions, WorkerOptions, total=False):
    """For a command that reads points and resamples them."""


class RigOptions(ReadingOptions, OutputOptions, WorkerOptions, total=False):
    """For a command that reads a rig's runs, which have no case."""


class StudyOptions(ResamplingOptions, total=False):
    """Whatever a study can hold: the arguments and options of every command."""

    file: Any
    formula: str
    model: Any
    name: str | None
    names: Any
    target: str
    y: str
    x: str

    each: Names
    share: Names
    log: LogAxes | None

    fix: Pairs
    start: Pairs
    bound: Pairs
    free: Names
    residual: Residual | None
    estimator: Estimator
    weights: Weights
    uncertainty: Pairs
    systematic: Pairs
    by: str | None
    intervals: IntervalMethod
    level: float | None
    validate: Validation
    seed: int
    samples: int

    method: WilsonMethod | None
    vary: Varied | None
    tube: str | None
    shell: str | None
    duty: Duty
    plan: int | None

    base: str | None
    require: Names
    rises: Names
    falls: Names
    limit: Pairs
    forms: Names
    groups: Grouping
    max_constants: int
    budget: float
    resamples: int
    no_nested: bool
    keep_outliers: bool
