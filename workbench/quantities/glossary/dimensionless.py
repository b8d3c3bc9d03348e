"""The dimensionless groups."""

from workbench.quantities.glossary.cases import (
    INSIDE,
    OUTSIDE,
    SATURATED,
    condensing,
    one_phase,
)
from workbench.quantities.registry import CONDENSING, SINGLE_PHASE, Rule, register


def _group(name: str, title: str, *rules: Rule | str, **details: object) -> None:
    spellings = f"{title}, {title.removesuffix(' number')}" if title.endswith(" number") else ""
    register(name, title, "-", "group", *rules, **{"spellings": spellings, **details})


_FILM_REYNOLDS = [
    Rule("2 * pi * D * q / (mu_l * h_fg)", OUTSIDE),
    Rule("4 * L * q / (mu_l * h_fg)", ("vertical",)),
]
_BUOYANCY = "g * rho_l * (rho_l - rho_v) * {L}^3 / mu_l^2"
_NOT_NEGATIVE = (0, 1e300)

_group("Nu", "Nusselt number", *condensing("h * {L} / k_l"), *one_phase("h * {L} / k"))
_group(
    "Re",
    "Reynolds number",
    *_FILM_REYNOLDS,
    Rule("G * D / mu_l", INSIDE),
    Rule("rho * u * D / mu", ("forced",)),
)
_group("Pr", "Prandtl number", Rule("mu_l * cp_l / k_l", CONDENSING), Rule("mu * cp / k", SINGLE_PHASE))
_group(
    "Ra",
    "Rayleigh number",
    *condensing("g * rho_l * (rho_l - rho_v) * h_fg * {L}^3 / (mu_l * k_l * dT)"),
    Rule("Gr * Pr", ("natural",)),
)
_group("Ja", "Jakob number", Rule("cp_l * dT / h_fg", SATURATED))
_group("Ja_v", "Jakob number on the vapour's density", Rule("Ja * rho_l / rho_v", SATURATED))
_group("Gr", "Grashof number", *condensing(_BUOYANCY), *one_phase("g * abs(beta) * dT * rho^2 * {L}^3 / mu^2"))
_group("Ga", "Galileo number", *condensing(_BUOYANCY), *one_phase("g * rho^2 * {L}^3 / mu^2"))
_group("Bd", "Bond number", *condensing("g * (rho_l - rho_v) * {L}^2 / sigma"))
_group(
    "We",
    "Weber number",
    Rule("G^2 * D / (rho_l * sigma)", INSIDE),
    Rule("rho_v * u^2 * D / sigma", OUTSIDE),
    Rule("rho_v * u^2 * L / sigma", ("vertical",)),
    valid=_NOT_NEGATIVE,
)
_group(
    "Fr",
    "Froude number",
    Rule("G^2 / (rho_l^2 * g * D)", INSIDE),
    Rule("u^2 / (g * D)", (*OUTSIDE, "forced")),
    Rule("u^2 / (g * L)", ("vertical",)),
    valid=_NOT_NEGATIVE,
)
_group("Re_film", "film Reynolds number", *_FILM_REYNOLDS, Rule("Re_LS", INSIDE), valid=_NOT_NEGATIVE)
_group("Re_LS", "Reynolds number of the liquid alone", Rule("G * (1 - x) * D / mu_l", SATURATED), valid=_NOT_NEGATIVE)
_group("Re_LT", "Reynolds number with all the flow as liquid", Rule("G * D / mu_l", SATURATED))
_group("Re_GT", "Reynolds number with all the flow as vapour", Rule("G * D / mu_v", SATURATED))
_group(
    "X_tt",
    "Martinelli parameter",
    Rule("((1 - x) / x)^0.9 * (rho_v / rho_l)^0.5 * (mu_l / mu_v)^0.1", SATURATED),
    valid=_NOT_NEGATIVE,
)
_group(
    "J_g",
    "dimensionless vapour velocity",
    Rule("x * G / sqrt(g * D * rho_v * (rho_l - rho_v))", SATURATED),
    spellings="Jg",
    valid=_NOT_NEGATIVE,
)
_group("Z", "Shah's parameter", Rule("(1 / x - 1)^0.8 * p_r^0.4", SATURATED), valid=_NOT_NEGATIVE)
