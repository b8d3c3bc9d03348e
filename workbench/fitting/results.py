"""The result of a fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from workbench.base.arrays import Array
from workbench.base.records import frozen
from workbench.base.results import Result, Rows
from workbench.fitting.deviations import Errors
from workbench.fitting.form import Form
from workbench.fitting.intervals.inference import Inference
from workbench.fitting.intervals.methods import Spread
from workbench.fitting.law import Law
from workbench.fitting.saved import SavedFit
from workbench.quantities import About, Sheet
from workbench.uncertainty.budget import Contribution


@frozen()
class Constant:
    """One constant of a fit, with its confidence interval.

    Every number is NaN for a constant that the data cannot determine.

    Attributes
    ----------
    value
        The fitted value, or the one at which it was held.
    stderr
        Its standard error.
    low, high
        The ends of its interval. An end is infinite where the data do not bound it.
    fixed
        Whether it was held, and so has no interval.
    published
        In a refitted correlation, the value that its authors gave.

    Examples
    --------
    >>> runs = {"Re": [1e4, 2e4, 4e4, 8e4, 16e4, 32e4], "Nu": [37, 63, 112, 190, 338, 580]}
    >>> n = wb.fit(runs, "Nu = C * Re^n").constants["n"]
    >>> round(n.value, 2), n.low < 0.8 < n.high
    (0.8, True)
    """

    value: float
    stderr: float = np.nan
    low: float = np.nan
    high: float = np.nan
    fixed: bool = False
    published: float | None = None


@frozen()
class Intervals:
    method: str
    level: float
    by: str | None
    sources: int | None = None
    dof: float | None = None
    samples: int | None = None


@frozen()
class Scatter:
    """Standard deviations of the residuals: of the sources' offsets, and of the rows within one source."""

    between: float
    within: float


def constants_of(inference: Inference, spread: Spread | None = None) -> dict[str, Constant]:
    """A fit that did not converge gives no numbers. A `spread` takes the place of the fit's own."""
    problem, theta, spread = inference.problem, inference.solution.theta, spread or inference.spread
    constants = {name: Constant(value if inference.converged else np.nan) for name, value in inference.values.items()}
    if spread:
        numbers = np.column_stack([theta, spread.stderr(theta), spread.low, spread.high]).tolist()
        constants |= {name: Constant(*row) for name, row in zip(problem.constants, numbers, strict=True)}
    return constants | {name: Constant(np.nan) for group in inference.aliased for name in group}


def correlations_of(inference: Inference, spread: Spread | None) -> dict[str, dict[str, float]]:
    if spread is None:
        return {}
    theta, names = inference.solution.theta, inference.problem.constants
    covariance = spread.in_terms_of(theta, np.zeros(len(theta), dtype=bool))
    with np.errstate(all="ignore"):
        matrix: Array = covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))
    return {
        name: dict(zip(names, row, strict=True))
        for name, row in zip(names, np.clip(matrix, -1, 1).tolist(), strict=True)
    }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Result):
    """A formula fitted to points, as `fit` returns it.

    Attributes
    ----------
    formula
        The formula, or the name of the correlation that was refitted.
    converged
        Whether the solver found a minimum. If not, the fitted constants are NaN.
    ok
        The same as `converged`.
    constants
        Each `Constant` under its name.
    intervals
        How the intervals were found: the method, the level and the column of the sources.
    budget
        Where the rows share errors: the per cent of each constant's variance that is due to the scatter, and to each
        of those errors. Otherwise empty.
    correlation_matrix
        The correlation between the estimates of each pair of constants.
    residual
        The kind that was minimised: ``"log"``, ``"relative"`` or ``"absolute"``.
    estimator
        The estimator, such as ``"least-squares"``.
    weights
        What weighted the rows: ``"none"``, ``"uncertainty"`` or ``"source"``.
    residual_sum_of_squares
        Of the kind of residual that was fitted, times the weights.
    reduced_chi_square
        With weights from uncertainties: near 1 where they account for the scatter. Otherwise None.
    scatter
        With several sources: the standard deviations of the residuals between them and within one.
    errors
        The deviations in per cent: of the fit, cross-validated, by source and by fluid.
    ranges
        The lowest and highest value of each variable, in SI. Beyond them a prediction extrapolates.
    points
        The rows that were used, with `measured`, `predicted`, `deviation` and `cross_validated`.
    model
        What a saved fit holds, which is all that `predict` needs.
    laws
        The formula with its numbers, under its left side, for an export to code or to a spreadsheet.
    form, inference
        The parsed formula and the solver's state, from which the reports are drawn.
    rows
        How many rows were read and used, and why the others were left out.
    about
        Where the numbers came from: the files, the case, the fluid properties and the versions.
    findings
        What to know before trusting the numbers.

    Examples
    --------
    >>> runs = {"Re": [1e4, 2e4, 4e4, 8e4, 16e4, 32e4], "Nu": [37, 63, 112, 190, 338, 580]}
    >>> fit = wb.fit(runs, "Nu = C * Re^n")
    >>> round(fit.constants["n"].value, 2), fit.rows.used
    (0.8, 6)
    """

    command = "fit"

    formula: str
    converged: bool
    constants: Mapping[str, Constant]
    intervals: Intervals
    budget: tuple[Contribution, ...] = ()
    correlation_matrix: Mapping[str, Mapping[str, float]]
    residual: str
    estimator: str
    weights: str
    residual_sum_of_squares: float
    reduced_chi_square: float | None
    scatter: Scatter | None
    errors: Errors
    ranges: Mapping[str, tuple[float, float]]
    points: Sheet = field(repr=False)
    rows: Rows
    about: About
    model: SavedFit
    form: Form = field(repr=False)
    inference: Inference = field(repr=False)

    @property
    def ok(self) -> bool:
        """Whether the fit converged."""
        return self.converged

    @property
    def laws(self) -> dict[str, Law]:
        """The formula with its numbers, under its left side."""
        data = {name: self.inference.problem.data[name] for name in self.form.variables}
        return Law.of(self.form, self.model.constants, data, self.ranges, self.model.units).by_name

    def to_lmfit(self) -> Any:
        """Hand the problem over to lmfit, which must be installed.

        Returns
        -------
        lmfit.Minimizer
            On the same rows, residuals and weights, with its `params` at this fit's constants.

        Examples
        --------
        >>> runs = {"Re": [1e4, 2e4, 4e4, 8e4, 16e4, 32e4], "Nu": [37, 63, 112, 190, 338, 580]}
        >>> minimizer = wb.fit(runs, "Nu = C * Re^n").to_lmfit()
        >>> round(float(minimizer.minimize().params["n"].value), 2)
        0.8
        """
        import lmfit

        problem = replace(self.inference.problem, right=self.form.equation.right, constants=self.form.constants)
        weights = problem.weights if self.inference.solution.weights is None else self.inference.solution.weights
        root = 1.0 if weights is None else np.sqrt(weights)
        params = lmfit.Parameters()
        for name, low, high in zip(problem.constants, problem.low, problem.high, strict=True):
            value = self.model.constants[name]
            params.add(name, value if np.isfinite(value) else 1.0, name in self.inference.problem.constants, low, high)
        return lmfit.Minimizer(
            lambda trial: problem.residuals(np.array([trial[name].value for name in problem.constants])) * root, params
        )
