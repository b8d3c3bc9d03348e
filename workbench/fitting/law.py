"""A formula with its numbers: all that an export to code or to a spreadsheet needs."""

from collections.abc import Mapping

from workbench.base.arrays import Array
from workbench.base.records import frozen
from workbench.fitting.form import Form
from workbench.formulas import Equation, render

Ranges = Mapping[str, tuple[float, float]]


@frozen(eq=False)
class Law:
    equation: Equation
    constants: Mapping[str, float]
    data: Mapping[str, Array]
    """The right side's quantities, in the rows of the result."""
    ranges: Ranges
    """Where it holds. A published range may be in quantities that are not among its inputs."""
    units: Mapping[str, str]
    correlation: str | None = None

    @classmethod
    def of(
        cls,
        form: Form,
        values: Mapping[str, float],
        data: Mapping[str, Array],
        ranges: Ranges,
        units: Mapping[str, str],
    ) -> "Law":
        constants = {name: values[name] for name in form.constants}
        return cls(form.equation, constants, data, form.of_inputs(ranges), units, form.correlation)

    @property
    def by_name(self) -> dict[str, "Law"]:
        """Under its left side, as a result's `laws` hold it."""
        return {render(self.equation.left): self}
