"""The sensors' stated errors, where several forms are fitted and each is made of other readings."""

from collections.abc import Iterable, Iterator

from workbench.base.options import Pairs, pairs
from workbench.base.records import frozen
from workbench.base.results import Finding
from workbench.fitting.diagnostics.unused import idle_errors
from workbench.quantities import Points
from workbench.quantities.unused import Unused
from workbench.uncertainty.stated import idle, sources_for
from workbench.uncertainty.ties import tied


@frozen()
class Sensors:
    uncertainty: Pairs = None
    systematic: Pairs = None

    def check(self, points: Points) -> None:
        """A wrong name or unit is an error, whether or not a form uses that reading."""
        if self.uncertainty or self.systematic:
            readings = [name for name, given in points.given.items() if not given.problem]
            sources_for(points, self.uncertainty, self.systematic, readings)

    def tied(self, points: Points, quantities: Iterable[str] | None = None) -> tuple[Points, list[Finding]]:
        """With computed columns following the readings that have these errors."""
        if not (self.uncertainty or self.systematic):
            return points, []
        return tied(points, self.uncertainty, self.systematic, quantities)

    def behind(self, points: Points, quantities: Iterable[str]) -> "Sensors":
        """Those that reach these quantities."""
        names = list(quantities)

        def reaching(option: str, stated: Pairs) -> Pairs:
            vain = {each.name for each in idle(points, stated, option, names)}
            return {name: size for name, size in pairs(option, stated).items() if name not in vain} or None

        return Sensors(reaching("uncertainty", self.uncertainty), reaching("systematic", self.systematic))

    def unused(self, points: Points, quantities: Iterable[str], why: str) -> Iterator[Unused]:
        names = list(quantities)
        yield from idle_errors(points, "uncertainty", self.uncertainty, names, why)
        yield from idle_errors(points, "systematic", self.systematic, names, why)
