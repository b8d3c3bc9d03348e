"""An exchanger's runs as they are read, with a question for whatever is missing."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from workbench.base.asking import Question, Unanswered, Want, columns_for, values_for
from workbench.base.errors import InputError, choice, listing
from workbench.base.records import frozen
from workbench.quantities import REGISTRY, Points
from workbench.quantities.loading import READING_OPTIONS, assemble, combined, normalised, read_all
from workbench.quantities.properties import known
from workbench.rig import exchanger, surfaces
from workbench.rig.glossary import SIDES
from workbench.rig.headers import Naming, named
from workbench.rig.rules import FLOWS, ORDINATE_UNITS, condensing_of, is_given, ordinate_of, rules_for

_WATER_BOILS = 373.12
"""In K at one atmosphere, which is the pressure of a side that is given none."""


@frozen(eq=False)
class Rig:
    points: Points
    naming: Naming
    condensing: str | None
    ordinate: str
    """`UA`, `U` or `U_L`: the plot shows its reciprocal. The quantities `per_tube` and `per_shell` turn a side's 1/h
    into that unit, and `R_fixed` is the wall and the fouling in it."""
    duty: str = "mean"
    case: str | None = None
    """That which the user asked for."""

    def flow(self, side: str) -> str | None:
        """The quantity by which a side's flow was given."""
        return next(
            (name for each in FLOWS if is_given(self.points, name := f"{each}_{side}") and side != self.condensing),
            None,
        )

    def has_area(self, side: str) -> bool:
        return f"per_{side}" in self.points

    @property
    def has_wall(self) -> bool:
        return "R_of_wall" in self.points

    @property
    def is_flat(self) -> bool:
        has_only_area = is_given(self.points, "A") and not surfaces.stated(self.points, "D_i", "D_o")
        return self.case == "plate" or surfaces.has_channels(self.points) or has_only_area

    @property
    def sizes(self) -> tuple[str, ...]:
        """Those that give its areas and its wall's thickness."""
        return ("A", "t_wall") if self.is_flat else ("D_i", "D_o", "L")

    @property
    def which_in_tube(self) -> Want:
        return Want("set.tube", (self.naming.called("hot"), self.naming.called("cold")))


def is_water(fluid: str) -> bool:
    return getattr(known(fluid), "name", "") == "Water"


def _open_geometry(rig: Rig) -> Iterator[Question]:
    points = rig.points
    if rig.naming.assumed and any(is_given(points, name) for name in ("D_i", "D_o")):
        hot, cold = (rig.naming.called(role) for role in ("hot", "cold"))
        yield Question(
            f"{points.origin}: the headers say {hot} and {cold}, and the geometry says tube and shell.\n"
            f"Say which is where: --set tube={cold} or --set tube={hot}.",
            (rig.which_in_tube,),
        )
    for name, meaning in (
        ("R_wall", "R_of_wall"),
        ("R_fouling", "R_of_fouling"),
        ("k_wall", "R_of_wall"),
        ("wall", "R_of_wall"),
    ):
        if is_given(points, name) and meaning not in points and (name != "wall" or points.given[name].header is None):
            yield Question(
                f"{points.place(name)}: to use {name}, give the geometry too: "
                f"D_i, D_o and L, or for plates A and t_wall.",
                values_for(*(each for each in rig.sizes if each not in points)),
            )
    if (rig.case == "tube-bank" or surfaces.is_bank(points)) and (lacking := surfaces.lacking_for_bank(points)):
        yield asking_for(f"{points.origin}: the flow across the bank needs", lacking)
    if lacking := surfaces.lacking_for_channels(points, rig.case == "plate"):
        yield asking_for(f"{points.origin}: the plates' channels need", lacking)


def asking_for(start: str, lacking: list[str]) -> Question:
    return Question(f"{start} {listing(lacking)}.\nPass {to_paste(lacking)}.", values_for(*lacking))


def to_paste(names: Iterable[str]) -> str:
    units = {name: REGISTRY[name].unit.strip("-") if name in REGISTRY else "" for name in names}
    units |= {name: "deg" for name in units if name.endswith("_angle")}
    return " ".join(f'--set "{name}={f"VALUE {unit}".strip()}"' for name, unit in units.items())


def _open_fluids(rig: Rig) -> Iterator[Question]:
    points = rig.points
    for side, word in rig.naming.fluids.items():
        if rig.flow(side) and f"fluid_{side}" not in points and f"Q_{side}" not in points:
            name = word if word in rig.naming.sides else side
            yield Question(
                f'{points.origin}: "{word}" in the headers does not say which fluid it is.\n'
                f'Pass --set "fluid_{name}={"MEG-30%" if word == "glycol" else "NAME"}"'
                f"{' (ethylene glycol in water, by mass; propylene glycol is MPG)' * (word == 'glycol')}, "
                f"or give cp_{name} and rho_{name}.",
                values_for(f"fluid_{name}"),
            )


def _check_diameters(points: Points) -> None:
    if "D_i" in points and "D_o" in points and (points.numbers("D_i") > points.numbers("D_o")).any():
        raise InputError(
            f"{points.place('D_i')}: the inner diameter is greater than the outer one. "
            f"Are they swapped, or in different units?"
        )


def _check_water_is_liquid(rig: Rig) -> None:
    """Hot water at the default pressure would silently get the properties of steam."""
    points = rig.points
    for side in SIDES:
        has_state = f"T_{side}" in points and f"fluid_{side}" in points
        if side != rig.condensing and has_state and not is_given(points, f"p_{side}"):
            fluids = points.labels(f"fluid_{side}")
            water = np.array([*map(is_water, fluids.names), False])[fluids.codes]
            if (boiling := water & (points.numbers(f"T_{side}") > _WATER_BOILS)).any():
                raise Unanswered(
                    f"{points.place(f'T_{side}_in', int(boiling.argmax()))}: water above 100 °C needs its pressure.\n"
                    f'Pass --set "p_{side}=VALUE"; or for a condensing side, give T_sat in place of its temperatures.',
                    values_for(f"p_{side}"),
                )


def _open_readings(rig: Rig) -> Iterator[Question]:
    points = rig.points
    if rig.ordinate not in points:
        lacking = [name for name in exchanger.ENDS if name not in points and "LMTD" not in points]
        has_duty = "Q" in points or (any(map(rig.flow, SIDES)) and any(_open_fluids(rig)))
        wants = columns_for(*lacking, *["m_dot_tube"] * (not has_duty))
        if lacking == list(exchanger.ENDS[2:]):
            wants = (*values_for("T_sat"), *wants[2:])  # With no reading at all, that side most likely condenses.
        lacking += [] if has_duty else ["a flow (m_dot_tube or V_dot_tube) or Q"]
        if has_duty and not lacking and "Q" not in points:
            return
        columns = ", ".join(dict.fromkeys(each.column or name for name, each in points.given.items()))
        yield Question(
            f"{points.origin}: the overall coefficient needs {', '.join(lacking)}. "
            f"A condensing side takes T_sat or p instead.\nThe columns are {columns}.\n"
            'Name them with --column "T_tube_in=HEADER", or an already reduced one with --column "U=HEADER" (or UA, '
            "U_L).",
            wants,
        )


def rig_as_given(file: Any, options: Mapping[str, Any], duty: str, usually_condensing: str) -> Rig:
    """Every run, whatever it still lacks."""
    options = normalised(options)
    if isinstance(file, Points):
        tables, options = file.tables, combined(file.options, options)
    else:
        tables = read_all(file, {name: options[name] for name in READING_OPTIONS if name in options})
    case = options.get("case")
    options, naming = named(tables, options, usually_condensing)
    duty = choice("duty", naming.sides.get(duty, duty), ("mean", *SIDES))
    points = assemble(tables, options, partial(rules_for, naming, duty))
    return Rig(points, naming, condensing_of(points, naming), ordinate_of(points), duty, case)


def read_rig(
    file: Any,
    options: Mapping[str, Any],
    duty: str,
    usually_condensing: str,
    also_open: Callable[[Rig], Iterable[Question]] | None = None,
) -> Rig:
    """The runs that have an overall coefficient. All that is missing is asked for at once, with `also_open`."""
    rig = rig_as_given(file, options, duty, usually_condensing)
    points, naming = rig.points, rig.naming
    _check_diameters(points)
    _check_water_is_liquid(rig)
    questions = [*_open_readings(rig), *_open_fluids(rig), *_open_geometry(rig), *(also_open(rig) if also_open else ())]
    if questions:
        raise Unanswered(
            "\n".join(each.text for each in questions), [want for each in questions for want in each.wants]
        )
    flows = [name for side in SIDES if (name := rig.flow(side))]
    for name in flows:
        points.numbers(name)
    # A flow that was stopped spoils the run; one that was only not noted is missed just where it is needed.
    points = points.without(
        (f"{name} is not positive", np.asarray(points.given[name].values) <= 0)
        for name in flows
        if name in points.given
    )
    points = points.usable(
        [
            *(["LMTD", "F"] if not any(is_given(points, name) for name in ORDINATE_UNITS) else []),
            rig.ordinate,
            "R_fixed",
        ]
    )
    hot, cold = naming.called("hot"), naming.called("cold")
    notes = [f"The {hot} stream is taken as the tube side; --set tube={cold} says otherwise."] * naming.assumed
    if rig.ordinate == "U" and not ("D_i" in points and "D_o" in points):
        notes.append("Without D_i and D_o the wall is taken as flat: h_tube is on the same area as U.")
    return replace(rig, points=replace(points, notes=(*points.notes, *notes)) if notes else points)
