"""The quantities of the six cases."""

import math
from functools import partial

from workbench.quantities import properties, walls
from workbench.quantities.registry import ATMOSPHERE, CONDENSING, G_EARTH, RIG, SINGLE_PHASE, Rule, register

ANY_SIGN = (-math.inf, math.inf)
_SATURATED = (*CONDENSING, None)
_OUTSIDE = ("tube-outside", "finned-tube")
_FINNED = ("finned-tube",)
_INSIDE = ("tube-inside",)
_FLATTENED = ("tube-inside", "forced")
_DUCT = ("tube-inside", "forced", None)


def _film(text: str, given: tuple[str, ...] = ()) -> list[Rule]:
    """A condensing case's rule, with its length for `{L}`."""
    return [
        Rule(text.format(L="D"), (*_OUTSIDE, *_INSIDE), given),
        Rule(text.format(L="L"), ("vertical",), given),
    ]


def _single(text: str, given: tuple[str, ...] = ()) -> list[Rule]:
    return [
        Rule(text.format(L="D"), SINGLE_PHASE, given),
        Rule(text.format(L="L"), ("natural",), given),
    ]


register("fluid", "fluid", "", "label", spellings="refrigerant, working fluid, fluid name, medium, substance, fluide")
register(
    "source",
    "source of the points",
    "",
    "label",
    spellings="sources, data source, author, authors, reference, reference id, ref, study, paper, investigator, rig",
)
register("g", "acceleration of gravity", "m/s2", "derived", f"{G_EARTH}")

register(
    "T_sat",
    "saturation temperature",
    "K",
    "measured",
    Rule("the boiling point at p", given=("p",), needs=("fluid", "p"), compute=properties.boiling_point),
    Rule("the boiling point at p_r * p_crit", None, ("p_r",), ("fluid", "p_r", "p_crit"), properties.boiling_point),
    spellings="saturation temperature, saturation temp, sat temp, condensing temperature, condensation temperature, "
    "T cond, T saturation, Ts?@condensing, "
    "steam temperature, T steam, T vapour, T vapor, vapour temperature, vapor temperature",
    plausible=(2, 1500),
)
register(
    "p_sat",
    "saturation pressure at T_sat",
    "Pa",
    "derived",
    Rule("the vapour pressure at T_sat", needs=("fluid", "T_sat"), compute=partial(properties.saturated, "p")),
    cases=(),
)
register(
    "p",
    "pressure",
    "Pa",
    "measured",
    Rule("p_sat", _SATURATED),
    Rule("p_r * p_crit", given=("p_r",)),
    Rule(f"{ATMOSPHERE:.0f}", SINGLE_PHASE, assumed=True),
    spellings="pressure, p sat, saturation pressure, absolute pressure, p abs, system pressure, gauge pressure?, P?, "
    "steam pressure, p steam",
    plausible=(200, 1e8),
)
register(
    "p_r",
    "reduced pressure",
    "-",
    "measured",
    Rule("p_sat / p_crit", _SATURATED),
    "p / p_crit",
    spellings="reduced pressure, p red, p reduced",
)
register(
    "p_ambient",
    "ambient pressure",
    "Pa",
    "measured",
    spellings="p amb, p atm, ambient pressure, atmospheric pressure, barometric pressure, barometer",
    plausible=(5e4, 1.2e5),
)
register(
    "T_wall",
    "wall temperature",
    "K",
    "measured",
    Rule("T_sat - dT", _SATURATED),
    Rule("T_bulk + (2 * heated - 1) * dT", SINGLE_PHASE, ("heated",)),
    Rule("T_bulk + dT", SINGLE_PHASE),
    spellings="wall temperature, wall temp, surface temperature, T surface, T surf, Tw?, Ts?@one-phase",
    plausible=(2, 2500),
)
register(
    "T_bulk",
    "bulk temperature",
    "K",
    "measured",
    spellings=(
        "bulk temperature, bulk temp, fluid temperature, T fluid, T inf, Tb?, T amb@one-phase, ambient "
        "temperature@one-phase, T air@one-phase"
    ),
    plausible=(2, 2500),
)
register(
    "dT",
    "temperature difference to the wall",
    "K",
    "measured",
    Rule("T_sat - T_wall", _SATURATED, ("T_wall",)),
    Rule("abs(T_wall - T_bulk)", SINGLE_PHASE, ("T_wall",)),
    Rule("q / h", given=("q", "h")),
    spellings="ΔT, delta T, temperature difference, wall subcooling, subcooling, dT sub, ΔT sub, dT wall, DT?, "
    "Tsat - Tw?@condensing, Tsat - Twall?@condensing, Ts - Tw?@condensing",
    difference=True,
    plausible=(0.02, 1500),
)
register(
    "q",
    "heat flux",
    "W/m2",
    "measured",
    "h * dT",
    spellings="heat flux, wall heat flux, q flux, q wall, heat flux density, flux?, q dot?, qw?",
    plausible=(1, 1e8),
)
register(
    "h",
    "heat-transfer coefficient",
    "W/(m2 K)",
    "measured",
    Rule("q / dT", given=("q",)),
    *_film("Nu * k_l / {L}", given=("Nu",)),
    *_single("Nu * k / {L}", given=("Nu",)),
    Rule("E * h_plain", _FINNED, ("E",)),
    spellings="HTC, alpha, α, heat transfer coefficient, h exp, h meas, h measured, HTC exp, h cond, h tp, hc?, ho?",
    plausible=(0.5, 2e6),
)
register(
    "D",
    "diameter",
    "m",
    "measured",
    Rule("4 * A_flat / (2 * (flat_height - flat_width) + pi * flat_width)", _FLATTENED),
    spellings="diameter, tube diameter, pipe diameter, diam, dia, hydraulic diameter, Dh?, d?, "
    "OD?@outside, Do?@outside, do?@outside, outer diameter@outside, "
    "ID?@inside, Di?@inside, di?@inside, inner diameter@inside",
    plausible=(1e-5, 1),
)
register("L", "length", "m", "measured", spellings="length, tube length, heated length, l?", plausible=(1e-4, 100))
register(
    "G",
    "mass flux",
    "kg/(m2 s)",
    "measured",
    Rule("m_dot / A_flat", _FLATTENED, ("m_dot",)),
    Rule("4 * m_dot / (pi * D^2)", _DUCT, ("m_dot",)),
    Rule("rho * u", ("forced",), ("u",)),
    spellings="mass flux, mass velocity",
    plausible=(0.01, 1e5),
)
register(
    "x",
    "vapour quality",
    "-",
    "measured",
    spellings="quality, vapour quality, vapor quality, mean quality, dryness fraction, x mean, x avg",
    valid=(0, 1),
    plausible=(-1, 1.5),
)
register(
    "u",
    "velocity",
    "m/s",
    "measured",
    Rule("G / rho", ("forced",)),
    spellings="velocity, bulk velocity, mean velocity, vapour velocity, vapor velocity, speed, v?, U?, w?, V?",
    valid=(0, 1e9),
    plausible=(0, 1000),
)
register(
    "m_dot",
    "mass flow rate",
    "kg/s",
    "measured",
    Rule("G * A_flat", _FLATTENED),
    Rule("G * pi * D^2 / 4", _DUCT),
    spellings="mass flow, mass flow rate, ṁ, m?",
    plausible=(1e-9, 1e4),
)
register(
    "heated",
    "1 where the wall heats the fluid, else 0",
    "-",
    "derived",
    Rule("max(0, (T_wall - T_bulk) / abs(T_wall - T_bulk))", SINGLE_PHASE, ("T_wall",)),
    Rule("1", SINGLE_PHASE, assumed=True),
    valid=(0, 1),
    cases=SINGLE_PHASE,
)
register(
    "wall", "wall material", "", "label", spellings="material, wall material, tube material", cases=("finned-tube", RIG)
)
register(
    "k_wall",
    "conductivity of the wall",
    "W/(m K)",
    "measured",
    Rule("typical of the material", needs=("wall",), compute=walls.wall_conductivity),
    spellings="wall conductivity",
    plausible=(0.05, 2500),
    cases=("finned-tube", RIG),
)
register("flat_height", "long inner axis of a flattened tube", "m", "measured", cases=_FLATTENED)
register("flat_width", "short inner axis of a flattened tube", "m", "measured", cases=_FLATTENED)
register(
    "A_flat",
    "flow area of a flattened tube with round ends",
    "m2",
    "derived",
    Rule("(flat_height - flat_width) * flat_width + pi * flat_width^2 / 4", _FLATTENED),
    cases=_FLATTENED,
)
register(
    "h_plain",
    "coefficient of a plain tube of the root diameter",
    "W/(m2 K)",
    "derived",
    Rule("0.728 * Ra^0.25 * k_l / D", _FINNED),
    cases=_FINNED,
)
register(
    "E",
    "enhancement ratio",
    "-",
    "group",
    Rule("h / h_plain", _FINNED),
    spellings="enhancement, enhancement ratio, ε",
    cases=_FINNED,
)
register("f", "friction factor", "-", "measured", spellings="friction factor, friction coefficient", cases=())

register(
    "T_liquid_properties",
    "temperature of the liquid's properties",
    "K",
    "derived",
    Rule("T_sat - dT / 2", CONDENSING, at="film"),
    Rule("T_bulk", CONDENSING, at="bulk"),
    Rule("T_sat", CONDENSING, at="saturation"),
    Rule("T_sat", (*SINGLE_PHASE, None)),
)
register(
    "T_properties",
    "temperature of the properties",
    "K",
    "derived",
    Rule("(T_wall + T_bulk) / 2", SINGLE_PHASE, at="film"),
    Rule("T_sat", SINGLE_PHASE, at="saturation"),
    Rule("T_bulk", SINGLE_PHASE, at="bulk"),
    Rule("T_bulk", _SATURATED),
)

# Name, title, unit, plausible range for a liquid, and for a vapour.
_TRANSPORT = [
    ("rho", "density", "kg/m3", (20, 2e4), (1e-5, 1200)),
    ("mu", "viscosity", "Pa s", (1e-6, 100), (3e-7, 2e-4)),
    ("k", "thermal conductivity", "W/(m K)", (0.005, 100), (0.001, 2)),
    ("cp", "heat capacity", "J/(kg K)", (100, 2e5), (100, 2e5)),
]
for _name, _title, _unit, _liquid, _vapour in _TRANSPORT:
    _greek = {"rho": "ρ", "mu": "μ", "k": "λ", "cp": "cp"}[_name]
    for _phase, _word, _T, _range in (
        ("l", "liquid", "T_liquid_properties", _liquid),
        ("v", "vapour", "T_sat", _vapour),
    ):
        _full = f"{_name}_{_phase}"
        _ends = ("l", "liq", "liquid", "f") if _phase == "l" else ("v", "vap", "vapour", "vapor", "g")
        register(
            _full,
            f"{_word} {_title}",
            _unit,
            "property",
            Rule(f"of the saturated {_word}", needs=("fluid", _T), compute=partial(properties.saturated, _full)),
            spellings=", ".join([f"{each} {_title}" for each in _ends if len(each) > 3])
            + "".join(f", {symbol} {end}?" for symbol in (_name, _greek) for end in _ends),
            plausible=_range,
        )
    register(
        _name,
        _title,
        _unit,
        "property",
        properties.single_phase_rule(_name, "T_properties"),
        spellings=f"{_title}?, {_greek}?, "
        + {"rho": "density", "mu": "dynamic viscosity", "k": "lambda?", "cp": "specific heat, c p, Cp?"}[_name],
        plausible=(min(_liquid + _vapour), max(_liquid + _vapour)),
    )
register("mu_wall", "viscosity at the wall", "Pa s", "property", properties.single_phase_rule("mu", "T_wall"))
register(
    "beta",
    "expansion coefficient",
    "1/K",
    "property",
    properties.single_phase_rule("beta", "T_properties"),
    spellings="β?, expansion coefficient",
    valid=ANY_SIGN,
)
for _name, _title, _unit, _range, _spellings in (
    ("sigma", "surface tension", "N/m", (1e-6, 2), "surface tension, σ?"),
    ("h_fg", "latent heat", "J/kg", (5e3, 1e7), "latent heat, h lv, h lg, i fg, heat of vaporization"),
):
    _rule = Rule("at saturation", needs=("fluid", "T_sat"), compute=partial(properties.saturated, _name))
    register(_name, _title, _unit, "property", _rule, spellings=_spellings, plausible=_range)
register(
    "p_crit",
    "critical pressure",
    "Pa",
    "property",
    Rule("of the fluid", needs=("fluid",), compute=properties.critical_pressure),
    spellings="critical pressure, pc?",
    plausible=(1e5, 2e8),
)


def _group(name: str, title: str, *rules: Rule | str, **details: object) -> None:
    spellings = f"{title}, {title.removesuffix(' number')}" if title.endswith(" number") else ""
    register(name, title, "-", "group", *rules, **{"spellings": spellings, **details})


_FILM_REYNOLDS = [
    Rule("2 * pi * D * q / (mu_l * h_fg)", _OUTSIDE),
    Rule("4 * L * q / (mu_l * h_fg)", ("vertical",)),
]
_BUOYANCY = "g * rho_l * (rho_l - rho_v) * {L}^3 / mu_l^2"
_NOT_NEGATIVE = (0, 1e300)

_group("Nu", "Nusselt number", *_film("h * {L} / k_l"), *_single("h * {L} / k"))
_group(
    "Re",
    "Reynolds number",
    *_FILM_REYNOLDS,
    Rule("G * D / mu_l", _INSIDE),
    Rule("rho * u * D / mu", ("forced",)),
)
_group("Pr", "Prandtl number", Rule("mu_l * cp_l / k_l", CONDENSING), Rule("mu * cp / k", SINGLE_PHASE))
_group(
    "Ra",
    "Rayleigh number",
    *_film("g * rho_l * (rho_l - rho_v) * h_fg * {L}^3 / (mu_l * k_l * dT)"),
    Rule("Gr * Pr", ("natural",)),
)
_group("Ja", "Jakob number", Rule("cp_l * dT / h_fg", _SATURATED))
_group("Ja_v", "Jakob number on the vapour's density", Rule("Ja * rho_l / rho_v", _SATURATED))
_group("Gr", "Grashof number", *_film(_BUOYANCY), *_single("g * abs(beta) * dT * rho^2 * {L}^3 / mu^2"))
_group("Ga", "Galileo number", *_film(_BUOYANCY), *_single("g * rho^2 * {L}^3 / mu^2"))
_group("Bd", "Bond number", *_film("g * (rho_l - rho_v) * {L}^2 / sigma"))
_group(
    "We",
    "Weber number",
    Rule("G^2 * D / (rho_l * sigma)", _INSIDE),
    Rule("rho_v * u^2 * D / sigma", _OUTSIDE),
    Rule("rho_v * u^2 * L / sigma", ("vertical",)),
    valid=_NOT_NEGATIVE,
)
_group(
    "Fr",
    "Froude number",
    Rule("G^2 / (rho_l^2 * g * D)", _INSIDE),
    Rule("u^2 / (g * D)", (*_OUTSIDE, "forced")),
    Rule("u^2 / (g * L)", ("vertical",)),
    valid=_NOT_NEGATIVE,
)
_group("Re_film", "film Reynolds number", *_FILM_REYNOLDS, Rule("Re_LS", _INSIDE), valid=_NOT_NEGATIVE)
_group("Re_LS", "Reynolds number of the liquid alone", Rule("G * (1 - x) * D / mu_l", _SATURATED), valid=_NOT_NEGATIVE)
_group("Re_LT", "Reynolds number with all the flow as liquid", Rule("G * D / mu_l", _SATURATED))
_group("Re_GT", "Reynolds number with all the flow as vapour", Rule("G * D / mu_v", _SATURATED))
_group(
    "X_tt",
    "Martinelli parameter",
    Rule("((1 - x) / x)^0.9 * (rho_v / rho_l)^0.5 * (mu_l / mu_v)^0.1", _SATURATED),
    valid=_NOT_NEGATIVE,
)
_group(
    "J_g",
    "dimensionless vapour velocity",
    Rule("x * G / sqrt(g * D * rho_v * (rho_l - rho_v))", _SATURATED),
    spellings="Jg",
    valid=_NOT_NEGATIVE,
)
_group("Z", "Shah's parameter", Rule("(1 / x - 1)^0.8 * p_r^0.4", _SATURATED), valid=_NOT_NEGATIVE)
