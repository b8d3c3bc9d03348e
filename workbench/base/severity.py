"""How much each kind of finding matters, and what it says in one line."""

from collections.abc import Iterable
from typing import Literal

Severity = Literal["serious", "caution", "note"]
SEVERITIES: tuple[Severity, ...] = ("serious", "caution", "note")
"""Gravest first. Serious: a number shown may be wrong. Caution: it holds, within limits. Note: good to know."""

_SERIOUS = {
    "pressure-mismatch": "Pressure and temperature are not one saturation state.",
    "flux-mismatch": "The heat flux, h and the temperature difference contradict each other.",
    "implausible-value": "Some values suggest a wrong unit or swapped columns.",
    "group-mismatch": "A given group or property contradicts its inputs.",
    "doubtful-assumption": "The table hints that an assumption is wrong.",
    "unit-not-understood": "The unit of a column was not understood.",
    "converted-twice": "A formula seems to convert a column that is already in SI.",
    "doubtful-fluid-table": "The table of properties has doubtful values.",
    "not-converged": "The fit did not converge.",
    "unidentifiable": "Some constants cannot be told apart.",
    "at-bound": "A constant stopped at its bound.",
    "shared-variable": "One measurement is on both sides of the formula.",
    "shared-error": "The intervals leave out the errors that the points share.",
    "within-between": "A constant has one value within the sources and another between them.",
    "several-solutions": "The formula has more than one solution near the measured values.",
    "residual-bias": "Relative residuals pull the fit low.",
    "extrapolation": "Some points lie outside the range of the fit.",
    "calibration-mismatch": "These runs have another tube, wall or coolant than their calibration.",
    "unsteady": "A reading drifts within the rows that were averaged.",
    "runs-lost": "A third of the runs or more could not be reduced.",
    "energy-balance": "The duties of the two sides disagree.",
    "not-turbulent": "Some runs are not turbulent, though their formula is.",
    "form-sensitive": "Other plausible formulas fit the runs, and give another coefficient.",
    "exponent-sensitive": "The runs cannot fix the exponent, and the coefficient depends on it.",
    "negative-resistance": "A resistance is negative, or cannot be told from zero.",
    "critical-flux": "Some heat fluxes are near or above the critical one.",
    "temperature-glide": "The fluid has a temperature glide, which is not allowed for.",
    "claim-missed": "A published value that should be reproduced is not.",
    "unconfirmed": "The correlation could not be checked against its source.",
    "misprints": "Some rows seem to be misprints, and were left out.",
    "not-shared": "The groups differ in a constant that --share makes them have in common.",
}
_CAUTION = {
    "dry-out": "At the highest qualities the wall may be partly dry.",
    "duplicate-rows": "Some rows repeat others, and each copy counts as a point.",
    "collinear": "Some terms vary together, which makes their intervals wide.",
    "narrow-range": "A quantity varies too little to establish its effect.",
    "not-significant": "A constant cannot be told from zero.",
    "source-offsets": "The sources have offsets of their own, so a new rig may differ from the fit.",
    "few-sources": "There are too few sources to show how much rigs differ.",
    "influential-rows": "A few rows have a large effect on the constants.",
    "residual-trend": "The deviations follow a trend, so the formula misses an effect.",
    "uneven-scatter": "The scatter is not what the fit or the stated uncertainties assume.",
    "absolute-residuals": "Some values are zero or negative, so the fit used absolute residuals.",
    "out-of-range": "Some points lie outside a correlation's stated range.",
    "conditions-vary": "The points of a series were not all taken at the conditions of its curve.",
    "no-curve": "A model has no value for some points, or no curve for a series.",
    "unused-option": "An option that was given has no effect.",
    "calibration-incomplete": "The calibration lacks its errors' correlations, so the limits are rough.",
    "no-uncertainty": "A reading's uncertainty is blank in some rows, so their results have no limits.",
    "unbounded": "Within the stated errors a result can be infinite or impossible, so it lacks a limit.",
    "repeated-readings": "The rows are repeated readings of a few settings, and not independent runs.",
    "serial-correlation": "Neighbouring rows have similar deviations, so they are not independent.",
    "no-dependence": "None of the candidates explains the target better than a constant.",
    "underfit": "A flexible model predicts clearly better, so the form misses something.",
    "unstable-choice": "Resampled data often lead to other groups, so the form is not settled.",
    "optimistic-score": "The winner's own error is too hopeful: quote that of the whole search.",
    "published-as-good": "A published correlation does as well as the form that was found.",
    "held-constant": "A break or a bounded exponent is held as a number, and has no interval.",
    "claim-unexpected": "A claim that was expected to differ is reproduced.",
    "time-budget": "The time ran out before the search ended, so another run may differ.",
    "group-not-fitted": "A group of rows has no fit.",
}
_NOTE = {
    "property-estimated": "Some fluid properties are estimates, since CoolProp has no model for them.",
    "property-disagreement": "The two libraries differ by over 10 % on a fluid property that was used.",
    "glide-corrected": "The correlations were corrected for the fluid's temperature glide.",
    "target-in-disguise": "A candidate was left out because it is computed from the target.",
    "may-be-chance": "Another form scores better, but its gain may be chance.",
    "richer-form": "A form with more constants does slightly better.",
    "needs-start": "To fit one of the forms again, pass its starting values.",
}
KINDS: dict[str, tuple[Severity, str]] = {
    code: (severity, sentence)
    for severity, sentences in zip(SEVERITIES, (_SERIOUS, _CAUTION, _NOTE), strict=True)
    for code, sentence in sentences.items()
}
"""For each code, its usual severity and a sentence that stands for a long message."""


def severity_of(code: str) -> Severity:
    """An unknown code, as from a user's own check, counts as serious so that it is never shortened."""
    return KINDS[code][0] if code in KINDS else "serious"


def gravest(severities: Iterable[Severity]) -> Severity:
    return min(severities, key=SEVERITIES.index, default="note")
