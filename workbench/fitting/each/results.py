"""The result of a fit to each group of rows."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from workbench.base.errors import InputError
from workbench.base.records import frozen
from workbench.base.results import Result, Rows
from workbench.fitting.each.differences import Difference
from workbench.fitting.form import Form
from workbench.fitting.law import Law
from workbench.fitting.results import Constant, Fit
from workbench.formulas import Equation, Node, render
from workbench.formulas.tree import substitute
from workbench.quantities import About, Sheet


def suffixes(labels: Sequence[str], taken: Sequence[str] = ()) -> list[str]:
    """For each group, an ending that makes names such as `C_R134a`, which a formula or a program can hold."""
    endings = ["_" + re.sub(r"[^A-Za-z0-9]+", "_", label).strip("_")[:24] for label in labels]
    if "_" in endings or len(set(endings)) < len(endings):
        endings = [f"_{number}" for number in range(1, len(labels) + 1)]
    while any(name + ending in taken for name in taken for ending in endings):
        endings = [f"_{ending}" for ending in endings]
    return endings


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GroupFit(Fit):
    """The `Fit` of one group of rows."""

    value: float | str
    """What its rows have in the column: a text, or a nominal value in SI."""
    label: str
    """The same as it is shown."""


@frozen()
class Unfitted:
    value: float | str
    label: str
    reason: str


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fits(Result):
    """One formula fitted to each group of rows, as `fit` returns it when it is given `each`.

    Attributes
    ----------
    formula
        The formula, or the name of the correlation that was refitted.
    each
        The column whose values make the groups.
    unit
        Its SI unit, if it has one.
    left
        The left side of the formula.
    shared
        The constants that all groups have in common.
    fits
        A `Fit` for each group, with the group's `value` and `label`. Pass one of them to `predict` or `compare`.
    unfitted
        The groups that could not be fitted, each with the `reason`.
    constants
        The fitted constants of all groups. A group's own has its label in the name, as in ``C_R134a``.
    differences
        For each constant that is not shared, the test of whether the groups differ in it: `p_value`, `differs`, and
        the `pairs` of groups that do.
    together
        The same test for those constants together, or None where no two groups have intervals.
    points
        The rows that were used, with their `group`, and `measured`, `predicted` and `deviation`.
    laws
        Each group's formula with its numbers, for an export to code or to a spreadsheet.
    ok
        Whether the fit of any group converged.
    rows, about, findings
        As for a `Fit`.

    Examples
    --------
    >>> runs = {"tube": list("AAAABBBB"), "Re": [1, 2, 4, 8] * 2, "Nu": [10, 17.6, 30, 53, 20, 34.6, 61, 105]}
    >>> fits = wb.fit(runs, "Nu = C * Re^n", each="tube")
    >>> fits.differences["C"].differs, fits.differences["n"].differs
    (True, False)
    """

    command = "fit"
    layout = "each"

    formula: str
    each: str
    unit: str
    left: str = field(repr=False)
    shared: tuple[str, ...]
    fits: list[GroupFit]
    unfitted: tuple[Unfitted, ...]
    constants: Mapping[str, Constant]
    differences: Mapping[str, Difference]
    together: Difference | None
    points: Sheet = field(repr=False)
    rows: Rows
    about: About

    @property
    def ok(self) -> bool:
        """Whether the fit of any group converged."""
        return any(fit.converged for fit in self.fits)

    @property
    def laws(self) -> dict[str, Law]:
        """Each group's formula with its numbers, under its left side and its label."""
        laws, fits = {}, [fit for fit in self.fits if fit.converged]
        for fit, ending in zip(fits, endings_of(fits), strict=True):
            form, left = fit.form, render(fit.form.equation.left)
            own = {name: name + ending for name in own_constants(fit, self.shared)}
            renamed = {name: Node("name", new) for name, new in (own | {form.unknown or "": left + ending}).items()}
            sides = (substitute(side, renamed) for side in (form.typed.left, form.typed.right))
            named = Form(Equation(next(sides), next(sides), form.typed.text), form.constants)
            laws[left + ending] = replace(
                fit.laws[left],
                equation=named.solved_near(fit.ranges.get(form.unknown or "", (1, 1))).equation,
                constants={own.get(name, name): value for name, value in fit.model.constants.items()},
                data={name: self.points[self.points.own(name)] for name in form.variables},
                units={**fit.model.units, left + ending: fit.model.units.get(left, "")},
            )
        return laws


def refuse_several(model: object) -> None:
    """For a command that takes one fit."""
    if isinstance(model, Fits):
        raise InputError(f"This result holds a fit for each {model.each}. Pass one of them, such as result.fits[0].")


def own_constants(fit: Fit, shared: Sequence[str]) -> list[str]:
    return [name for name, constant in fit.constants.items() if not constant.fixed and name not in shared]


def endings_of(fits: Sequence[GroupFit]) -> list[str]:
    taken = [*fits[0].form.constants, *fits[0].form.quantities] if fits else []
    return suffixes([fit.label for fit in fits], taken)
