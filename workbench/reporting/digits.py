"""Numbers as text, with as many digits as they deserve."""

import math
import re
from collections.abc import Callable, Mapping

import numpy as np

from workbench.base.arrays import Array
from workbench.fitting.results import Constant

BLANK = "-"


def _tidy(text: str) -> str:
    text = re.sub(r"e\+?(-?)0*(\d)", r"e\1\2", text)
    return text.removeprefix("-") if float(text) == 0 else text


def short(value: float | None, digits: int = 4) -> str:
    if value is None or math.isnan(value):
        return BLANK
    if math.isinf(value):
        return "unbounded"
    return (
        f"{float(f'{value:.{digits}g}'):.0f}" if 10**digits / 10 <= abs(value) < 1e6 else _tidy(f"{value:.{digits}g}")
    )


def per_cent(value: float | None, signed: bool = False) -> str:
    if value is None or not math.isfinite(value):
        return BLANK
    decimals = 1 if abs(value) >= 0.95 or abs(value) < 0.005 else 2
    text = _tidy(f"{value:.{decimals}f}") if abs(value) < 1e5 else short(value, 2)
    return f"+{text} %" if signed and float(text) > 0 else f"{text} %"


def to_place(value: float, place: int, like: float) -> str:
    """Rounded to a multiple of 10^place, with a power of ten if `like` needs one."""
    if not math.isfinite(value):
        return short(value)
    magnitude = math.floor(math.log10(abs(value))) if value else place
    if not 1e-4 <= max(abs(like), 10.0**place) < 1e6:
        return _tidy(f"{value:.{min(max(magnitude - place, 1), 14)}e}")
    return _tidy(f"{round(value, -place):.{min(max(-place, 0), 14 - magnitude)}f}")


def last_place(constant: Constant) -> int:
    """Two digits of the nearer end's distance."""
    if not math.isfinite(constant.value):
        return 0
    size = abs(constant.value) or 1
    distances = [
        each for each in (constant.value - constant.low, constant.high - constant.value) if 0 < each < math.inf
    ]
    if not distances:
        return math.floor(math.log10(size)) - 4
    place = math.floor(math.log10(max(min(distances), size * 1e-9))) - 1
    return min(place, math.floor(math.log10(size)) - 2) if _lopsided(constant) else place


def _lopsided(constant: Constant) -> bool:
    return constant.low > 0 and constant.high - constant.value > 2 * (constant.value - constant.low)


def value_of(constant: Constant, more: int = 0) -> str:
    return (
        short(constant.value, 10)
        if constant.fixed
        else to_place(constant.value, last_place(constant) - more, constant.value)
    )


def interval_of(constant: Constant) -> str:
    if constant.fixed or math.isnan(constant.low):
        return "fixed" if constant.fixed else "not determined" if math.isnan(constant.value) else BLANK
    if math.isinf(constant.low) and math.isinf(constant.high):
        return "unbounded"
    # Of a multiplier in logarithms, the ends may be orders of magnitude apart.
    far = _lopsided(constant) and constant.high > 5 * constant.value
    return " to ".join(
        short(end, 2) if far else to_place(end, last_place(constant), constant.value)
        for end in (constant.low, constant.high)
    )


def usable_digits(
    constants: Mapping[str, Constant], predict: Callable[[Mapping[str, float]], Array], measured: Array
) -> dict[str, str]:
    """The constants for an equation that someone will copy.

    Correlated constants that are each rounded to their own interval can be far off together, so digits are added
    until the rounded equation stays within a fiftieth of the scatter.
    """
    known = {name: each for name, each in constants.items() if math.isfinite(each.value)}
    with np.errstate(all="ignore"):
        exact = predict({name: each.value for name, each in known.items()})
        scale = np.abs(measured) if (measured != 0).all() else np.abs(measured).max()
        allowed = max(0.02 * np.sqrt(np.mean(((exact - measured) / scale) ** 2)), 1e-7)
        for more in range(12):
            texts = {name: value_of(each, more) for name, each in known.items()}
            rounded = predict({name: float(text) for name, text in texts.items()})
            if np.sqrt(np.mean(((rounded - exact) / scale) ** 2)) <= allowed:
                break
    return texts
