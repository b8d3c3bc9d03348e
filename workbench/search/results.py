"""The result of a search."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from workbench.base.results import Result, Rows
from workbench.fitting.deviations import Deviations, Errors
from workbench.fitting.results import Constant, Fit
from workbench.fitting.saved import SavedFit
from workbench.quantities import About
from workbench.search.parting import Parting
from workbench.search.pool import LeftOut
from workbench.search.writing import Group, Regimes


@dataclass(frozen=True)
class Candidate:
    formula: str
    family: str
    groups: tuple[str, ...]
    size: int
    """The count of constants that were taken from the data, with those in `held`."""
    score: float
    """The cross-validated MAD on the rows that all candidates have, by which it is ranked."""
    score_stderr: float
    on_front: bool
    """Whether it is better than every form with as many constants or fewer."""
    within_one_stderr: bool
    beyond_chance: bool
    """Whether it gains more on the simpler forms than a search this wide finds in noise. If not, it cannot win."""
    constants: Mapping[str, Constant]
    errors: Errors
    regimes: Regimes | None
    held: Mapping[str, float]
    """What was taken from the data but stands in the formula as a number, such as the place of a sudden break."""
    start: Mapping[str, float]
    """Starting values, where `fit` may not find these constants without them."""
    fit: Fit = field(repr=False)


@dataclass(frozen=True)
class Rounded:
    """The recommended form with round exponents. They were picked on all rows, which flatters its errors a little."""

    formula: str
    exponents: Mapping[str, str]
    constants: Mapping[str, Constant]
    errors: Errors
    start: Mapping[str, float]
    fit: Fit = field(repr=False)


@dataclass(frozen=True)
class Stability:
    resampled: str
    """The column of the sources, or `settings`, `blocks` or `rows`."""
    samples: int
    groups: Mapping[str, float]
    """For each candidate, the per cent of the samples whose recommended form holds it."""
    families: Mapping[str, float]
    same_groups: float
    """The per cent that choose just the groups of the recommended form."""


@dataclass(frozen=True)
class Published:
    name: str
    status: str | None
    errors: Deviations
    rows_out_of_range: int
    compared: int
    """The count of correlations that it is the best of."""


@dataclass(frozen=True)
class Effort:
    forms_tried: int
    rows_compared: int
    rows_screened: int
    seed: int
    budget: float
    cut_short: tuple[str, ...]
    """The steps that the time budget stopped. With none, the same seed gives the same result."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Discovery(Result):
    """The forms that a search found, as `discover` returns them.

    Attributes
    ----------
    recommended
        The simplest candidate whose score is within `threshold`, and that no other clearly outdoes.
    fit
        The ordinary `Fit` of the recommended form.
    model
        What a saved fit of that form holds, which is all that `predict` needs.
    target
        The quantity that the formulas give.
    base
        The published correlation that they correct, if one was given.
    candidates
        The recommended one, then the others by their score, which is the cross-validated MAD.
    threshold
        The best score among the forms that are beyond chance, plus its standard error.
    rounded
        The recommended form with round exponents, where the data allow them.
    nested
        The error of the whole search, on rows that took no part in choosing the form.
    floor
        The held-out error of a flexible model on the same rows, which no formula in these candidates is likely to beat.
    partings
        Where the forms that fit equally well lie furthest apart outside the rows, the widest first.
    stability
        How often searches on resampled rows choose each group and each family.
    best_published
        The correlation of the case that does best on the same rows.
    groups
        The groups that were searched.
    target_group
        Where the groups were built from units: the one that holds the target.
    left_out
        The columns and groups that were not searched, each with the reason.
    search
        How many forms were tried, and what the time budget cut short.
    rows
        How many rows were read and used, and why the others were left out.
    about
        Where the numbers came from: the files, the case, the fluid properties and the versions.
    findings
        What to know before trusting the numbers.

    Examples
    --------
    >>> runs = {"Re": [1e4, 2e4, 4e4, 8e4, 16e4, 32e4], "Nu": [37, 63, 112, 190, 338, 580]}
    >>> discovery = wb.discover(runs, "Nu", forms="power", resamples=0, no_nested=True)
    >>> discovery.recommended.groups
    ('Re',)
    """

    command = "discover"

    target: str
    base: str | None
    candidates: tuple[Candidate, ...]
    threshold: float
    rounded: Rounded | None
    nested: Deviations | None
    floor: Deviations
    partings: tuple[Parting, ...]
    stability: Stability | None
    best_published: Published | None
    groups: tuple[Group, ...]
    target_group: Group | None
    left_out: tuple[LeftOut, ...]
    search: Effort
    rows: Rows
    about: About
    model: SavedFit
    fit: Fit = field(repr=False)

    @property
    def recommended(self) -> Candidate:
        """The simplest candidate whose score is within `threshold`, and that no other clearly outdoes."""
        return self.candidates[0]
