"""A figure as axes and marks. The page draws it with plotly, and the figure files with matplotlib.

Every text in it may hold the symbols of `typeset`, and is otherwise shown as it stands.
"""

from collections.abc import Sequence
from dataclasses import field
from typing import Literal, get_args

import numpy as np

from workbench.base.arrays import Array
from workbench.base.records import frozen

# Okabe and Ito's colours, which readers with any kind of colour blindness can tell apart; their yellow is too faint.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY, INK = "#9A9A9A", "#222222"
SHAPES = ("circle", "square", "triangle-up", "diamond", "triangle-down", "cross", "star", "x", "triangle-left")
STYLES = len(COLOURS) * len(SHAPES)
"""The two counts share no factor, so each of this many styles is another pair of colour and shape."""
TONES = ("#000000", "#FFFFFF", "#8C8C8C", "#D0D0D0")
"""The fills of markers in a figure without colour."""
Dash = Literal["solid", "dash", "dot", "dashdot", "longdash", "longdashdot", "dashdotdot", "sparsedot"]
DASHES: tuple[Dash, ...] = get_args(Dash)
_PATTERNS = (
    ("#707070", ""),
    ("#DDDDDD", ""),
    *(("#FFFFFF", each) for each in "/.x"),
    ("#ABABAB", ""),
    ("#FFFFFF", "\\"),
    ("#FFFFFF", ""),
)

Ends = tuple[Array, Array]


@frozen()
class Axis:
    label: str = ""
    log: bool = False
    limits: tuple[float, float] | None = None
    """By default, a little more than the marks need."""
    categories: Sequence[str] = ()
    """For the vertical axis: the names of the places 0, 1, 2, ... from the top down."""
    ticks: bool = True


@frozen(eq=False, kw_only=True)
class Mark:
    name: str = ""
    """Its entry in the legend; marks of one name share it."""
    style: int | None = None
    """Which colour and shape. None is neutral, and -1 is grey."""
    grey: bool = False
    """Whether it is drawn without colour."""

    @property
    def colour(self) -> str:
        if self.grey and (self.style or 0) >= 0:
            return INK
        return INK if self.style is None else GREY if self.style < 0 else COLOURS[self.style % len(COLOURS)]


@frozen(eq=False)
class Dots(Mark):
    x: Array
    y: Array
    hover: Sequence[Sequence[str]] = ()
    """The lines of text for each point."""
    x_ends: Ends | None = None
    y_ends: Ends | None = None
    """Of error bars."""
    rows: Sequence[int] = field(default=(), kw_only=True)
    """Each point's row, where the points stand for rows."""
    hollow: bool = False
    shared: bool = False
    """Whether it is a source, which a page lists once and hides in all its figures together."""
    fill: str | None = None
    """In a figure without colour: one of `TONES`, within a dark outline."""

    @property
    def shape(self) -> str:
        return SHAPES[max(self.style or 0, 0) % len(SHAPES)]


@frozen(eq=False)
class Line(Mark):
    """NaN breaks it."""

    x: Array
    y: Array
    dash: Dash = "solid"
    guide: bool = False
    """Thin, and of no weight in the limits of the axes."""


@frozen(eq=False)
class Band(Mark):
    x: Array
    low: Array
    high: Array
    opacity: float = 0.15
    guide: bool = False


@frozen(eq=False)
class Bars(Mark):
    """Horizontal, at the places `y`."""

    x: Array
    y: Array
    start: Array | float = 0.0
    pattern: int | None = None
    """In a figure without colour: which shade and hatching."""

    @property
    def filling(self) -> tuple[str, str]:
        """Its colour, and its hatching as both libraries spell it."""
        return (self.colour, "") if self.pattern is None else _PATTERNS[self.pattern % len(_PATTERNS)]


@frozen(eq=False)
class Label(Mark):
    x: float
    y: float
    text: str
    side: Literal["centre", "above", "below", "right"] = "centre"


@frozen(eq=False)
class Chart:
    key: str
    """Its part of a file's name."""
    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    caption: str = ""
    square: bool = False
    width: float | None = None
    """Of a figure file, in mm."""

    @property
    def dots(self) -> int:
        return sum(len(mark.x) for mark in self.marks if isinstance(mark, Dots))

    def limits(self, along: Literal["x", "y"]) -> tuple[float, float]:
        axis = self.x if along == "x" else self.y
        if axis.categories:
            return len(axis.categories) - 0.4, -0.6
        if axis.limits:
            return axis.limits
        low, high = padded(np.concatenate([[], *(_extent(mark, along) for mark in self.marks)]), axis.log)
        from_zero = along == "x" and any(isinstance(mark, Bars) for mark in self.marks) and not axis.log
        return (0.0 if from_zero else low), high


def _extent(mark: Mark, along: str) -> Array:
    if getattr(mark, "guide", False):
        return np.zeros(0)
    if isinstance(mark, Band) and along == "y":
        return np.concatenate([mark.low, mark.high])
    values = np.atleast_1d(getattr(mark, along))
    if isinstance(mark, Bars) and along == "x":
        return values + mark.start
    return np.concatenate([values, *(getattr(mark, f"{along}_ends", None) or ())])


def padded(values: Array, log: bool = False) -> tuple[float, float]:
    values = values[np.isfinite(values) & ((values > 0) | (not log))]
    if not len(values):
        return (1.0, 10.0) if log else (0.0, 1.0)
    low, high = np.log10([values.min(), values.max()]) if log else (values.min(), values.max())
    margin = 0.05 * (high - low if high - low > 1e-12 * abs(high) else abs(high) or 1)
    return (10 ** (low - margin), 10 ** (high + margin)) if log else (low - margin, high + margin)


def wants_log(values: Array, span: float = 15) -> bool:
    """Whether they are positive, and the largest is over `span` times the least."""
    values = values[np.isfinite(values)]
    return bool(len(values) and values.min() > 0 and values.max() > span * values.min())


def drawable(values: Array, limits: tuple[float, float], log: bool) -> Array:
    """The end of a bar or band that is unbounded, or below a logarithmic axis, is put just off the figure."""
    low, high = sorted(limits)
    return np.clip(values, low / 2, high * 2) if log else np.clip(values, 2 * low - high, 2 * high - low)
