"""Which kind of rig a table is from, and the results that the user names or defines for it."""

from dataclasses import replace

from workbench.base.asking import Unanswered, columns_for
from workbench.base.errors import InputError
from workbench.base.patterns import regex
from workbench.quantities import REGISTRY, Points, Rule
from workbench.quantities.loading import assemble
from workbench.rig import calibration, heater, performance, section, surfaces
from workbench.rig.exchanger import ENDS
from workbench.rig.runs import Request, Runs

_OF_A_STREAM = regex(r"_(tube|shell|hot|cold)(_in|_out)?$")


def defined(request: Request) -> Runs:
    """Any rig: its results are the quantities that were named, or else all that were defined."""
    points = assemble(request.tables, request.options)
    names = [*request.names] or [*points.setup.definitions]
    if not names:
        raise Unanswered(
            f"{points.origin}: the headers are not those of an exchanger or a test section, and no result is named.\n"
            'For an exchanger, name its temperatures, as in --column "T_tube_in=HEADER". '
            'For any other rig, define the results, as in --define "P=V*I".',
            columns_for(*ENDS[:2]),
        )
    return Runs("defined", points.usable(names), {name: name for name in names}, case=points.case)


def _with_aliases(runs: Runs, names: list[str]) -> Points:
    """The points, in which a definition may use the names of the output, such as `Nu`, and such as `Q_hot`."""
    points, shown = runs.points, {**runs.context, **runs.results}
    used = [*names, *(name for rule in points.setup.definitions.values() for name in rule.inputs)]
    meant = {name: shown.get(name) or runs.alias(name) for name in used if name not in points.setup.definitions}
    rules = {name: (Rule(own),) for name, own in meant.items() if name not in points and own in points}
    return replace(points, setup=replace(points.setup, overrides={**points.setup.overrides, **rules}))


def _with_own_results(runs: Runs, request: Request) -> Runs:
    """What is defined is a result too. If results are named, the rig's others stand beside them."""
    definitions = runs.points.setup.definitions
    own = {name: own for name in request.options.get("define", {}) if (own := runs.alias(name)) in definitions}
    if not own and not request.names:
        return runs
    points, results = _with_aliases(runs, [*request.names]), {**runs.results, **own}
    shown = {**runs.context, **results}
    if request.names:
        results = {name: shown.get(name) or runs.alias(name) for name in request.names}
    # A run is still of use without a result of the user's own, unless that was asked for by name.
    points = points.usable(results.values()) if request.names else points
    context = {name: quantity for name, quantity in shown.items() if name not in results}
    return replace(runs, points=points, results=results, context=context)


def _is_exchanger(request: Request) -> bool:
    if request.tube or request.shell:
        return True
    if request.options.get("case") not in (None, *surfaces.CASES):
        return False
    found = performance.readings_found(request)
    ends = found.intersection(ENDS)
    if not request.names and not request.options.get("define"):
        return bool(found - {"T_sat", "p"})
    return len(ends) == len(ENDS) or (len(ends) == 2 and "T_sat" in found) or _speaks_of_an_exchanger(request)


def _speaks_of_an_exchanger(request: Request) -> bool:
    """Whether the options give a stream's reading or ask for an exchanger's result, in the rig's own names."""
    definitions = request.options.get("define", {})
    wanted = {"UA", "LMTD", "NTU", "effectiveness"}.intersection(request.names).difference(definitions)
    readings = [name for name in definitions if _OF_A_STREAM.sub(r"_tube\2", name) in REGISTRY]
    return bool(wanted) or (
        bool(readings) and len(readings) == len(definitions) and all(map(_OF_A_STREAM.search, readings))
    )


def _exchanger_or_defined(request: Request) -> Runs:
    """A table that only looks like an exchanger's is still reduced by the user's own definitions."""
    has_own = bool(request.names or request.options.get("define"))
    try:
        if _is_exchanger(request):
            return _with_own_results(performance.read(request), request)
    except InputError as error:
        if request.tube or request.shell or not has_own or _speaks_of_an_exchanger(request):
            raise
        try:
            runs = defined(request)
        except InputError:
            raise error from None
        note = f"It is not reduced as an exchanger, for this reason. {' '.join(str(error).splitlines())}"
        return replace(runs, points=replace(runs.points, notes=(*runs.points.notes, note)))
    return defined(request)


def read_runs(request: Request) -> Runs:
    if calibration.fits(request):
        return _with_own_results(calibration.read(request), request)
    if heater.fits(request):
        return _with_own_results(heater.read(request), request)
    if section.fits(request):
        return section.read(request)
    return _exchanger_or_defined(request)
