"""Options that were given and change nothing. Each message names what would have an effect."""

from collections.abc import Collection, Iterable, Iterator

from workbench.base.errors import listing, nearest
from workbench.base.options import Pairs, pairs
from workbench.base.results import Finding, merged
from workbench.fitting.form import Constraints
from workbench.fitting.intervals.inference import Settings
from workbench.fitting.results import Fit
from workbench.quantities import Points
from workbench.quantities.unused import Unused
from workbench.uncertainty.stated import idle, sizes_by_name

_DEFAULT = Settings()


def unused_findings(options: Iterable[Unused]) -> list[Finding]:
    return merged(Finding("unused-option", str(each), names=(each.option,)) for each in options)


def on_fixed(constraints: Constraints, free: Collection[str] = ()) -> Iterator[Unused]:
    for option, named in (("start", constraints.start), ("bound", constraints.bound), ("free", free)):
        for name in (name for name in named if name in constraints.fix):
            yield Unused(option, name, f"--fix holds {name}. Leave out one of the two")


def idle_uncertainties(points: Points, stated: Pairs, quantities: Iterable[str]) -> Iterator[Unused]:
    if not (named := pairs("uncertainty", stated)):
        return
    behind = list(
        dict.fromkeys(quantity.name for name in quantities for quantity in points.resolver.get(name).closure())
    )
    columns = [name for name in behind if name in points.given]
    for name in named:
        given = {id(points.given.get(reading)) for reading in sizes_by_name(points, {name: named[name]}, "uncertainty")}
        if name not in behind and not any(id(points.given[column]) in given for column in columns):
            meant, why = tuple(nearest(name, behind)), f"{name} goes into neither side of the formula"
            yield Unused(
                "uncertainty", name, why if meant else f"{why}. They are made of {listing(columns, most=12)}", meant
            )


def idle_errors(points: Points, option: str, stated: Pairs, quantities: Iterable[str], why: str) -> Iterator[Unused]:
    """The sensors that an option names and none of these quantities is computed from."""
    for each in idle(points, stated, option, quantities):
        yield Unused(option, each.name, f"{each.name} {why}")


def changed(settings: Settings, *options: str) -> list[str]:
    """Those that are not at their defaults."""
    return [option for option in options if getattr(settings, option) != getattr(_DEFAULT, option)]


def one_source(by: str | None, count: int | None) -> Iterator[Unused]:
    if by and str(by).lower() != "none" and count == 1:
        yield Unused("by", by, "it has one value in all the rows that are used, so the rows count as independent")


def of_fit(fit: Fit, settings: Settings, by: str | None) -> Iterator[Unused]:
    if not fit.converged:
        return
    yield from one_source(by, fit.intervals.sources)
    if all(constant.fixed for constant in fit.constants.values()):
        for option in changed(settings, "intervals", "samples") + ["estimator"] * (fit.estimator != "least-squares"):
            yield Unused(option, "", "there is no constant to fit")
        return
    if changed(settings, "level") and fit.intervals.method == "none":
        yield Unused("level", "", "--intervals none gives no intervals")
    if fit.intervals.samples is None:
        remedy = "--intervals bootstrap draws samples"
        if changed(settings, "samples"):
            yield Unused("samples", "", f"nothing is sampled. {remedy}")
        in_folds = str(fit.inference.validation[0]).endswith("fold")
        is_exact = fit.inference.problem.is_direct and fit.estimator == "least-squares"
        if changed(settings, "seed") and is_exact and not in_folds:
            yield Unused("seed", "", f"nothing in this fit is random. {remedy}")
