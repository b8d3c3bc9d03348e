"""What the reduction of an exchanger was given and did not use, and what it assumed against the table's hints."""

import os
import re
from collections.abc import Iterable, Iterator

import numpy as np

from workbench.base.arrays import Labels
from workbench.base.errors import InputError, listing
from workbench.base.patterns import regex
from workbench.base.results import Finding, merged
from workbench.quantities import REGISTRY, About, Points
from workbench.quantities.about import closure, unused_in
from workbench.quantities.properties import known
from workbench.quantities.unused import NAMING_OPTIONS, Unused, with_aliases
from workbench.rig import surfaces
from workbench.rig.exchanger import ENDS, PARALLEL
from workbench.rig.glossary import SIDES
from workbench.rig.reduction import Rig, is_water
from workbench.rig.rules import is_given
from workbench.rig.wilson.model import Model
from workbench.rig.wilson.runs import SHOWN

_OTHER_FLUIDS = regex(
    r"(?i)(?<![a-z])(oil|öl|huile|aceite|glycol|[mp]eg|mpg|brine|air|refrigerant|r-?\d{2,4}[a-z]{0,2}|ammonia|co2"
    r"|nitrogen|ethanol|methanol|kerosene|diesel|milk|nanofluid)(?![a-z\d])"
)
_SURROUNDINGS = regex(r"(?i)amb|room|lab")
# PF-5060 is a fluid.
_SHORT_FOR_PARALLEL = regex(r"(?i)(?<![a-z])(p[./]?f(?![a-z]|-?\d{4})|co-?curr?(?![a-z]))|⇉|⇈")
_ARRANGEMENT = regex(r"(?i)flow.?(type|mode|pattern|dir|config)|arrang|config|direction|current$")
# A property further than this factor from water's is another fluid's. Viscosity gets more room, since it changes by
# about 2 % for each K, and may have been looked up at another temperature.
_LIKE_WATER = {"cp": 1.15, "rho": 1.15, "mu": 2, "k": 1.15}


def _is_harmless(points: Points, name: str, defaults: list[str]) -> bool:
    """Whether a value that names no side only repeats what both were taken to have."""
    if not defaults or points.resolver.problem(name):
        return False
    values = points.values(name)
    if isinstance(values, Labels):
        return all(map(is_water, values.names))
    # A liquid's properties hardly follow its pressure, and a gas gets a finding of its own.
    return name == "p" or all(
        not isinstance(own := points.values(each), Labels) and np.allclose(values, own, rtol=0.03, atol=0)
        for each in defaults
    )


def _shown(model: Model) -> list[str]:
    """What the table of runs holds beside the fit."""
    side = model.leftover
    names = (*SHOWN, *["L"] * model.rig.has_area(side), "dT_overall", f"D_h_{side}", "per_tube", "per_shell")
    return [name for name in names if model.rig.points.is_readable(name)]


def _refuse_slip(points: Points, unused: Unused, computed: set[str]) -> None:
    """A slip is an error where a default would stand in its place. `computed` is what the fit was not given."""
    sides = [name for name in unused.meant if re.search("_(tube|shell)(_|$)", name)]
    sides = [] if re.search("tube|shell", unused.name) else sides
    if _is_harmless(points, unused.name, [name for name in sides if name in computed]):
        return
    if computed.intersection(sides):
        pair = dict.fromkeys(re.sub("tube|shell", side, name) for name in sides for side in SIDES)
        raise InputError(
            f"--{unused.option} {unused.name} has no effect on a rig with two sides. Which side is it for?\n"
            f"Name it {listing(pair, 'or')}."
        )
    if unused.meant and unused.option != "define" and unused.name not in REGISTRY:
        raise InputError(
            f"{unused.name} is not a quantity of a rig, and no formula uses it. "
            f"Did you mean {listing(unused.meant, 'or')}?"
        )


def unused_by(model: Model, by: str | None) -> list[Unused]:
    """Among the options that say what the runs are."""
    rig, points = model.rig, model.rig.points
    fitted, shown = [rig.ordinate, *model.variables, *([by] if by else [])], _shown(model)
    checked = [name for term in model.terms.values() for name in term.side.ranges if points.is_readable(name)]
    return unused_on(rig, fitted, shown + checked, fitted + shown[:1])


def unused_on(rig: Rig, fitted: list[str], shown: list[str], duties: list[str] | None = None) -> list[Unused]:
    """`fitted` is what the answer rests on, and `shown` what stands beside it."""
    points = rig.points
    idle = unused_in(points, fitted + shown)
    found = [each for each in idle if each.option != "column" or each.name in rig.naming.columns]
    computed = {part.name for part in closure(points, fitted) if not part.from_table}
    for unused in found:
        if unused.option in NAMING_OPTIONS:
            _refuse_slip(points, unused, computed)
    return found + list(_idle_choices(rig, duties or fitted))


def _idle_choices(rig: Rig, names: list[str]) -> Iterator[Unused]:
    if rig.naming.told_condensing and not rig.condensing:
        yield Unused("set", "condensing", "a condensing side needs T_sat or p in place of its temperatures")
    if rig.duty != "mean" and not any(part.name == f"Q_{rig.duty}" for part in closure(rig.points, names)):
        yield Unused("duty", rig.duty, "the duty is not taken from a heat balance")


def idle_errors(model: Model, option: str, names: Iterable[str]) -> list[Unused]:
    """Stated uncertainties of what does not go into the fit."""
    points = model.rig.points
    used = with_aliases(points, (part.name for part in closure(points, [model.rig.ordinate, *model.variables])))
    return [Unused(option, name, "the fit is not computed from it") for name in names if name not in used]


def _texts(points: Points) -> Iterator[tuple[str, str]]:
    """The words that came with the numbers, each with where it stands."""
    for name, given in points.given.items():
        if given.header and name != "file":
            yield given.header, f'the header "{given.header}"'
            if isinstance(given.values, Labels) and name not in REGISTRY:
                yield from ((text, f'"{text}" in the column {name}') for text in given.values[:].names[:20])
    for table in points.tables:
        for text in filter(None, (os.path.basename(table.reading.origin), table.reading.sheet)):
            yield text, f'the name "{text}"'


def _arrangement(points: Points) -> Iterator[str]:
    hints = [where for text, where in _texts(points) if re.search(rf"(?i)(?<![a-z])({PARALLEL}|cross.?flow)", text)]
    hints += [where for text, where in _texts(points) if _SHORT_FOR_PARALLEL.search(text)]
    hints += [
        f'"{text}" in the column {name}'
        for name, given in points.given.items()
        if isinstance(given.values, Labels) and re.search(r"(?i)mode|type|flow|setup|regime", name)
        for text in given.values[:].names[:20]
        if text.lower() in ("p", "par", "co", "cc", "coc")
    ]
    hints += [
        f'the column "{given.header}"'
        for name, given in points.given.items()
        if given.header and not given.unit and _ARRANGEMENT.search(name)
    ]
    hints += [
        f'the header "{given.header}"'
        for name, given in points.given.items()
        if name in ENDS and re.search(r"(?i)(?<![a-z])air(?![a-z])", given.header or "")
    ]
    if hints:
        other = "cross" if re.search(r"(?i)cross.?flow|(?<![a-z])air(?![a-z])", hints[0]) else "parallel"
        yield f"Counterflow is assumed, but {hints[0]} hints otherwise. Pass --set flow={other} or --set flow=counter."


def _properties_unlike_water(points: Points, fluids: list[str]) -> Iterator[str]:
    for side in (side for side in SIDES if f"fluid_{side}" in fluids and f"T_{side}" in points):
        for symbol, factor in _LIKE_WATER.items():
            if (name := f"{symbol}_{side}") not in points.given:
                continue
            ratio = points.numbers(name) / points.changed({}, dropped=(name,)).numbers(name)
            if (np.abs(np.log(ratio)) > np.log(factor)).any():
                yield (
                    f"The {side} side's other properties are taken as water's, but {name} is not that of water. "
                    f"Give fluid_{side}, or the other properties too."
                )


def _properties_without_side(points: Points) -> Iterator[str]:
    placed = {given.column for name, given in points.given.items() if name.endswith(SIDES)}
    for name in _LIKE_WATER:
        given = points.given.get(name)
        if given and given.column and given.column not in placed and (name != "k" or given.unit):
            yield f'Water is assumed, and {name} is not used. Name its side: --column "{name}_tube={given.column}".'


def _other_fluid_named(points: Points, fluids: list[str]) -> Iterator[str]:
    if any(is_given(points, name) for name in ("fluid", "fluid_tube", "fluid_shell", "cp_tube", "cp_shell")):
        return
    for text, where in _texts(points):
        fluid = known(text) if re.search(r"(?i)in the column (coolant|.*fluid|.*liquid|.*medium)", where) else None
        if (fluid and fluid.name != "Water") or (_OTHER_FLUIDS.search(text) and not _SURROUNDINGS.search(text)):
            yield f"Water is assumed, but {where} hints at another fluid. Give {listing(fluids, 'and')}."
            return


def _not_water(points: Points, fluids: list[str]) -> Iterator[str]:
    """`fluids` are the names whose default of water was used."""
    yield from _properties_unlike_water(points, fluids)
    yield from _properties_without_side(points)
    yield from _other_fluid_named(points, fluids)


def doubts(points: Points, about: About) -> list[Finding]:
    fluids = [name for name in about.assumptions if name.startswith("fluid")]
    with np.errstate(all="ignore"):
        texts = [
            *(_arrangement(points) if "flow" in about.assumptions else ()),
            *(_not_water(points, fluids) if fluids else ()),
        ]
    return merged(Finding("doubtful-assumption", text) for text in texts)


def check_fins(model: Model) -> None:
    """A bank's correlation gives h before the fins' efficiency, which a plot does not apply."""
    side = model.terms["shell"].side
    if side.is_for("tube-bank") and surfaces.has_fins(model.rig.points):
        raise InputError(
            f"--shell: a Wilson plot does not apply the fins' efficiency to {side.text}.\n"
            f"Use workbench reduce --shell {side.text}, which does; or fit the shell side with a formula."
        )
