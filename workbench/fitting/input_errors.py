"""The stated errors of a prediction's inputs, carried into its interval to first order (GUM 5.1)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array
from workbench.base.options import Pairs
from workbench.base.records import frozen
from workbench.base.results import Finding
from workbench.fitting.diagnostics.unused import unused_findings
from workbench.quantities import Points, Sheet
from workbench.uncertainty.budget import Contribution, budget_of
from workbench.uncertainty.propagation import effects
from workbench.uncertainty.results import coverage_factors
from workbench.uncertainty.sensors import Source
from workbench.uncertainty.stated import idle, reaching, sources_for

MODEL = "the fit"


@frozen()
class InputErrors:
    uncertainty: Pairs
    systematic: Pairs
    level: float

    def behind(self, points: Points, inputs: Sequence[str]) -> tuple[list[Source], list[Finding]]:
        """The errors of these inputs, from the options and from the table; and what the options name in vain."""
        sources = reaching(points, sources_for(points, self.uncertainty, self.systematic, inputs), inputs)
        if all(np.isfinite(source.dof).any() for source in sources):
            sources = []  # The scatter of averaged readings alone would pass for the whole error.
        findings = unused_findings(
            each._replace(why="it is no input of the model", meant=())
            for option, stated in (("uncertainty", self.uncertainty), ("systematic", self.systematic))
            for each in idle(points, stated, option, inputs)
        )
        return sources, findings


def with_input_errors(
    table: Sheet,
    points: Points,
    sources: Sequence[Source],
    results: Callable[[Points], Mapping[str, Array]],
    level: float,
    of_fit: bool,
    by_factor: bool,
) -> tuple[Sheet, tuple[Contribution, ...]]:
    """The table with wider limits, and each error's share in them. There is no share if no error reaches the result.

    `results` has each result under the prefix of its columns: none for the left side, and `h_` for its coefficient.
    With `of_fit` the table has the fit's own limits, to which the inputs' add in quadrature.
    """
    if not sources:
        return table, ()
    columns, squares = dict(table.columns), {}
    with np.errstate(all="ignore"):
        found = {prefix: np.nan_to_num(each) for prefix, each in effects(points, sources, results).items()}
        felt = np.flatnonzero(np.any([each.any(axis=1) for each in found.values()], axis=0))
        if not len(felt):
            return table, ()
        dofs = [sources[place].dof + np.zeros(len(points)) for place in felt.tolist()]
        k = np.array([coverage_factors(np.where(dof > 0, dof, np.inf), level) for dof in dofs])
        for prefix, effect in found.items():
            value = table[f"{prefix}predicted"]
            ends = np.array([table[f"{prefix}{end}"] if of_fit else value for end in ("low", "high")])
            logged = by_factor & (value > 0) & ~(ends[0] <= 0)
            parts = (k * effect[felt] / np.where(logged, value, 1)) ** 2
            own = np.where(logged, np.log(ends / value), ends - value) ** 2
            reach = np.array([[-1], [1]]) * np.sqrt(own + parts.sum(axis=0))
            columns[f"{prefix}low"], columns[f"{prefix}high"] = np.where(logged, value * np.exp(reach), value + reach)
            squares[f"{prefix}predicted"] = np.vstack([own.mean(axis=0)] * of_fit + [parts])
    named = [Source(MODEL, False, np.zeros(0))] * of_fit + [sources[place] for place in felt.tolist()]
    return replace(table, columns=columns), tuple(budget_of(named, squares))
