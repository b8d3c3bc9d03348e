"""The sets of cases that a rule holds for, and rules whose length depends on the case."""

from workbench.quantities.registry import CONDENSING, SINGLE_PHASE, Rule

SATURATED = (*CONDENSING, None)
OUTSIDE = ("tube-outside", "finned-tube")
FINNED = ("finned-tube",)
INSIDE = ("tube-inside",)
FLATTENED = ("tube-inside", "forced")
DUCT = ("tube-inside", "forced", None)


def condensing(text: str, given: tuple[str, ...] = ()) -> list[Rule]:
    """A condensing case's rule, with its length for `{L}`."""
    return [
        Rule(text.format(L="D"), (*OUTSIDE, *INSIDE), given),
        Rule(text.format(L="L"), ("vertical",), given),
    ]


def one_phase(text: str, given: tuple[str, ...] = ()) -> list[Rule]:
    return [
        Rule(text.format(L="D"), SINGLE_PHASE, given),
        Rule(text.format(L="L"), ("natural",), given),
    ]
