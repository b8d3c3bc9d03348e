"""The named methods: each is a pair of formulas."""

import numpy as np

from workbench.base.errors import InputError, choice, listing
from workbench.base.records import frozen
from workbench.rig.glossary import SIDES, other
from workbench.rig.reduction import Rig
from workbench.rig.rules import is_given

METHODS = ("classical", "corrected", "rose", "briggs-young", "khartabil-christensen", "heat-flux", "resistance")
USUAL_EXPONENTS = {"n": 0.8, "m": 0.8}
"""Of the Reynolds number in turbulent flow through a tube (Dittus and Boelter, 1930)."""
_VARIED = 1.15
"""A flow whose largest value is more than this times its smallest was changed on purpose."""
_CONSTANT = 1.05
"""Within this ratio it was meant to stay the same."""
# Nusselt's (1916) film in terms of the heat flux, which is measured, in place of the wall temperature, which is not
# (Rose, 2004).
_FILM = "h = (C^4 * g * rho_l * (rho_l - rho_v) * k_l^3 * h_fg / (mu_l * D * q))^(1/3)"


@frozen()
class Plan:
    method: str
    vary: str
    formulas: dict[str, str]
    free: tuple[str, ...]
    """Exponents that the method itself sets free."""
    why: str
    own: tuple[str, ...]
    """The sides whose formulas are the user's."""

    @property
    def varied(self) -> str:
        """The side along the plot's abscissa."""
        return "shell" if self.vary == "shell" else "tube"


def varied_sides(rig: Rig) -> list[str]:
    flows = {side: rig.points.numbers(name) for side in SIDES if (name := rig.flow(side))}
    return [
        side for side, flow in flows.items() if np.isfinite(flow).any() and np.nanmax(flow) > _VARIED * np.nanmin(flow)
    ]


def _left(rig: Rig, side: str) -> str:
    return "h" if rig.has_area(side) else "hA"


def _power_of_flow(rig: Rig, side: str, exponent: str) -> str:
    flow = rig.flow(side)
    if flow is None:
        raise InputError(
            f"{rig.points.origin}: the {side} side has no flow to vary. "
            f"Give m_dot_{side}, V_dot_{side}, u_{side} or Re_{side}, or change --vary."
        )
    return f"{_left(rig, side)} = C * {'u' if f'u_{side}' in rig.points else flow.removesuffix(f'_{side}')}^{exponent}"


def _turbulent(rig: Rig, side: str, exponent: str) -> str:
    """The form of Sieder and Tate (1936), which Briggs and Young (1969) took for the Wilson plot."""
    points = rig.points
    # Raises if the side has no flow.
    _power_of_flow(rig, side, exponent)
    at_wall = " * (mu / mu_wall)^0.14" if f"mu_wall_{side}" in points and f"mu_{side}" in points else ""
    if f"Re_{side}" in points and f"D_h_{side}" in points and rig.has_area(side):
        return f"Nu = C * Re^{exponent} * Pr^(1/3){at_wall}"
    # The geometry only scales C.
    return (
        f"{_left(rig, side)} = C * k * {'Re' if f'Re_{side}' in points else '(m_dot / mu)'}^{exponent} * "
        f"Pr^(1/3){at_wall}"
    )


def _constant(rig: Rig, side: str) -> str:
    return f"{_left(rig, side)} = {_left(rig, side)}"


def _formulas(rig: Rig, method: str, vary: str, own: dict[str, str]) -> dict[str, str]:
    first = "shell" if vary == "shell" else "tube"
    second = other(first)
    if method == "resistance":
        known = next(iter(own), other(rig.condensing) if rig.condensing else second)
        if len(own) > 1:
            raise InputError("--method resistance takes a correlation for one side, and leaves the rest to the other.")
        return {known: own.get(known, "gnielinski"), other(known): _constant(rig, other(known))}
    if method == "rose" and rig.condensing != second:
        raise InputError(
            "--method rose is for a condenser whose coolant flow was varied. Give T_sat or p for the condensing side."
        )
    if method == "rose" and not rig.has_area(second):
        raise InputError("--method rose needs the geometry: D_i, D_o and L.")
    form = _power_of_flow if method == "classical" else _turbulent
    formulas = dict(own)
    if first not in own:
        formulas[first] = f"{_left(rig, first)} = C * q^n" if method == "heat-flux" else form(rig, first, "n")
    if second not in own and method == "rose":
        formulas[second] = _FILM
    elif second not in own:
        both = vary == "both" or method == "briggs-young"
        formulas[second] = form(rig, second, "n" if method == "classical" else "m") if both else _constant(rig, second)
    return formulas


def _default(rig: Rig, vary: str) -> tuple[str, str]:
    points, first = rig.points, "shell" if vary == "shell" else "tube"
    if rig.flow(first) is None and (is_given(points, "q") or (first == rig.condensing and f"q_{first}" in points)):
        return "heat-flux", "the table has a heat flux, and no flow for the varied side"
    sides = SIDES if vary == "both" else (first,)
    if not all(f"{name}_{side}" in points for side in sides for name in ("Pr", "k")):
        return "classical", "the table has no temperatures at which to take properties"
    if rig.condensing == other(first) == "shell" and rig.has_area("shell") and "D_o" in points and "q_shell" in points:
        return "rose", "a condensing film's coefficient changes with the heat flux, which a constant would not follow"
    return "corrected", "the temperatures are known, so changes of the properties between runs can be allowed for"


def check_something_varies(rig: Rig, chosen: Plan, asked: str | None, exponent_given: bool) -> None:
    """At constant flows a line through the runs is one through their scatter, and says nothing of either side."""
    names = [name for side in SIDES if (name := rig.flow(side))]
    flows = [rig.points.numbers(name) for name in names]
    if not flows or any(np.nanmax(flow) > _CONSTANT * np.nanmin(flow) for flow in flows):
        return
    by_flux = asked == "heat-flux" or exponent_given or is_given(rig.points, "q") or rig.condensing == "tube"
    if chosen.own or chosen.method == "resistance" or (chosen.method == "heat-flux" and by_flux):
        return
    raise InputError(
        f"{rig.points.origin}: these runs vary no flow: {listing(names)} stay{'s' * (len(names) == 1)} within "
        f"{100 * (_CONSTANT - 1):.0f} %, so a Wilson plot cannot split their resistance.\n"
        "For each run's Q, LMTD and UA, use workbench reduce. It also gives the shell side's h, with --tube gnielinski "
        "or with a saved Wilson plot as --tube calibration.json."
        + "\nIf the heat flux was varied on purpose, pass --method heat-flux."
        * (chosen.method == "heat-flux")
    )


def plan(rig: Rig, method: str | None, vary: str | None, tube: str | None, shell: str | None) -> Plan:
    own = {side: str(text) for side, text in zip(SIDES, (tube, shell), strict=True) if text}
    method = None if method in (None, "auto", "all") else choice("method", method, METHODS)
    if vary is None:
        seen = varied_sides(rig)
        vary = "both" if len(seen) == 2 else seen[0] if seen else "tube"
        by_flux = not seen and method is None and rig.condensing and f"q_{rig.condensing}" in rig.points
        if method == "heat-flux" or by_flux or not (rig.flow("tube") or rig.flow("shell")):
            vary = rig.condensing or "tube"
        elif not rig.flow("tube"):
            vary = "shell"
    vary = choice("vary", rig.naming.sides.get(vary, vary), (*SIDES, "both"))
    chosen, why = (method, "") if method else _default(rig, vary)
    formulas = _formulas(rig, chosen, vary, own)
    free = ("n",) if chosen in ("briggs-young", "khartabil-christensen") else ()
    if own and not method:
        chosen, why = "custom", ""
    return Plan(chosen, vary, formulas, free, why, tuple(own))
