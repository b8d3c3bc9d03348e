"""Finned and pin-fin tubes in still vapour.

E is the heat flux on the root area over that of a plain tube of the root diameter D at the same ΔT. In the equations
e is the fin's height, t its thickness, s the gap, Do the tip diameter and φ the retention angle; Ar, Af and At are the
areas of root, flanks and tips over that of the plain tube.
"""

from functools import partial

import numpy as np

from workbench.base.arrays import Array
from workbench.correlations.catalogue import correlation
from workbench.correlations.film import film
from workbench.correlations.fin_geometry import (
    areas,
    blanked_flank,
    blanked_root,
    retention_angle,
    retention_angle_pins,
    root_spacing,
)
from workbench.quantities import G_EARTH

finned = partial(correlation, case="finned-tube", gives="E")
_PLAIN, _PLATE = 0.728, 0.943


@finned(source="Beatty & Katz (1948), Chem. Eng. Prog. 44", status="checked", valid={"fin_pitch": (1 / 633, 1 / 433)})
def beatty_katz(
    rho_l: Array,
    rho_v: Array,
    D: Array,
    fin_height: Array,
    fin_thickness: Array,
    fin_spacing: Array,
    fin_angle: Array | float = 0.0,
    fin_efficiency: Array | float = 1.0,
    *,
    C: float = 0.689,
) -> Array:
    """Gravity alone drains the flanks and the root; nothing is flooded, and the tips are ignored.

    E = (C/0.728) (ρl / (ρl − ρv))^(1/4) [Ar + 1.3 η Af (D/Lf)^(1/4)]
    Lf = π (Do² − D²) / (4 Do)

    It is for fluids of low surface tension, and too high for steam.
    """
    (root, flanks, _), tip = areas(D, fin_height, fin_thickness, fin_spacing, fin_angle), D + 2 * fin_height
    fall = np.pi * (tip**2 - D**2) / (4 * tip)
    return C / _PLAIN * (rho_l / (rho_l - rho_v)) ** 0.25 * (root + 1.3 * fin_efficiency * flanks * (D / fall) ** 0.25)


@finned(source="Rudy & Webb (1983), AIChE Symp. Ser. 79", status="as printed")
def rudy_webb(
    rho_l: Array,
    rho_v: Array,
    sigma: Array,
    D: Array,
    fin_height: Array,
    fin_thickness: Array,
    fin_spacing: Array,
    fin_angle: Array | float = 0.0,
    *,
    C: float = 0.728,
) -> Array:
    """Surface tension alone drains the flanks, and the flooded part does nothing.

    E = (C/0.728) (φ/π) (ρl / (ρl − ρv))^(1/4) {Ar + 1.3 Af [2 σ (1/s + 1/t) D / (ρl g e²)]^(1/4)}
    """
    root, flanks, _ = areas(D, fin_height, fin_thickness, fin_spacing, fin_angle)
    pull = (
        2
        * sigma
        * (1 / root_spacing(fin_height, fin_spacing, fin_angle) + 1 / fin_thickness)
        * D
        / (rho_l * G_EARTH * fin_height**2)
    )
    return (
        C
        / _PLAIN
        * retention_angle(rho_l, sigma, D, fin_height, fin_spacing, fin_angle)
        / np.pi
        * (rho_l / (rho_l - rho_v)) ** 0.25
        * (root + 1.3 * flanks * pull**0.25)
    )


@finned(source="Owen et al. (1983), IChemE Symp. Ser. 75")
def owen(
    rho_l: Array,
    rho_v: Array,
    sigma: Array,
    mu_l: Array,
    k_l: Array,
    h_fg: Array,
    dT: Array,
    D: Array,
    fin_height: Array,
    fin_thickness: Array,
    fin_spacing: Array,
    k_wall: Array,
    fin_angle: Array | float = 0.0,
    fin_efficiency: Array | float = 1.0,
    *,
    C: float = 1.0,
) -> Array:
    """Beatty and Katz above the retention angle; below it, fin and trapped liquid conduct side by side.

    E = C [(φ/π) E_BK + (1 − φ/π) hb/h_plain]
    hb = (Do/D) / [1/(0.725 N(Do)) + e (s + t)/(t k_wall + s kl)]
    """
    dry, tip = retention_angle(rho_l, sigma, D, fin_height, fin_spacing, fin_angle) / np.pi, D + 2 * fin_height
    conductivity = (fin_thickness * k_wall + fin_spacing * k_l) / (fin_spacing + fin_thickness)
    flooded = tip / D / (1 / (0.725 * film(rho_l, rho_v, mu_l, k_l, h_fg, dT, tip)) + fin_height / conductivity)
    above = beatty_katz(rho_l, rho_v, D, fin_height, fin_thickness, fin_spacing, fin_angle, fin_efficiency)
    return C * (dry * above + (1 - dry) * flooded / (_PLAIN * film(rho_l, rho_v, mu_l, k_l, h_fg, dT, D)))


@finned(
    source="Adamek (1981), Wärme- und Stoffübertragung 15",
    gives="h",
    status="checked",
    valid={"fin_height": (0, 0.0015)},
    only_by_name=True,
)
def adamek(
    rho_l: Array,
    sigma: Array,
    mu_l: Array,
    k_l: Array,
    h_fg: Array,
    dT: Array,
    arc_length: Array,
    arc_angle: Array,
    arc_shape: Array,
    *,
    C: float = 2.149,
) -> Array:
    """The mean coefficient on a convex surface that surface tension drains.

    h = C (kl/Sm) [σ hfg ρl βm Sm (ζ + 1) / (μl kl ΔT (ζ + 2)³)]^(1/4)

    Sm is arc_length, βm arc_angle and ζ arc_shape; ζ = 2 is Gregorig's (1954) uniform film. It is on that surface's
    own area, not on the root area, so compare takes it only by name.
    """
    return (
        C
        * k_l
        / arc_length
        * (sigma * h_fg * rho_l * arc_angle * arc_length * (arc_shape + 1) / (mu_l * k_l * dT * (arc_shape + 2) ** 3))
        ** 0.25
    )


@finned(source="Webb, Rudy & Kedzierski (1985), J. Heat Transfer 107")
def webb(
    rho_l: Array,
    rho_v: Array,
    sigma: Array,
    mu_l: Array,
    k_l: Array,
    h_fg: Array,
    dT: Array,
    D: Array,
    fin_height: Array,
    fin_thickness: Array,
    fin_spacing: Array,
    arc_length: Array,
    arc_angle: Array,
    arc_shape: Array,
    fin_angle: Array | float = 0.0,
    fin_efficiency: Array | float = 1.0,
    *,
    C: float = 1.0,
) -> Array:
    """Adamek's film on the fins, and a gravity film in the root that carries their condensate too.

    E = C (φ/π) [hr Ar + η hA (Af + At)] / h_plain
    hr = 1.514 (kl³ ρl² g / μl²)^(1/3) (4 m / (μl s))^(−1/3), with m the condensate of one pitch

    The flooded part needs a two-dimensional conduction solution, and is left out.
    """
    root, flanks, tips = areas(D, fin_height, fin_thickness, fin_spacing, fin_angle)
    fins = (
        fin_efficiency * (flanks + tips) * adamek(rho_l, sigma, mu_l, k_l, h_fg, dT, arc_length, arc_angle, arc_shape)
    )
    load = (
        4
        * np.pi
        * D
        * (fin_spacing + fin_thickness)
        * dT
        / (h_fg * mu_l * root_spacing(fin_height, fin_spacing, fin_angle))
    )
    total = fins + 1
    for _ in range(30):
        total = fins + root * 1.514 * k_l * np.cbrt(rho_l**2 * G_EARTH / (mu_l**2 * load * total))
    return (
        C
        * retention_angle(rho_l, sigma, D, fin_height, fin_spacing, fin_angle)
        / np.pi
        * total
        / (_PLAIN * film(rho_l, rho_v, mu_l, k_l, h_fg, dT, D))
    )


def _xi(phi: Array) -> Array:
    """Rose's fit to the mean of Nusselt's film over 0 to phi."""
    return 0.874 + phi * (0.1991e-2 + phi * (-0.2642e-1 + phi * (0.5530e-2 - 0.1363e-2 * phi)))


def rose_surfaces(
    rho_l: Array,
    rho_v: Array,
    sigma: Array,
    D: Array,
    fin_height: Array,
    fin_thickness: Array,
    fin_spacing: Array,
    fin_angle: Array | float,
    B: float,
) -> tuple[Array, Array, Array]:
    """The fourth power of the flux on tip, flank and root, over that on the plain tube."""
    phi = retention_angle(rho_l, sigma, D, fin_height, fin_spacing, fin_angle)
    fall = fin_height * np.where(phi <= np.pi / 2, 1 / np.sinc(np.minimum(phi, 2) / np.pi), phi / (2 - np.sin(phi)))
    K = B * sigma * D / (_PLAIN**4 * (rho_l - rho_v) * G_EARTH)
    root = _xi(phi) ** 3 / _PLAIN**4 + K / root_spacing(fin_height, fin_spacing, fin_angle) ** 3
    return D / (D + 2 * fin_height) + K / fin_thickness**3, (_PLATE / _PLAIN) ** 4 * D / fall + K / fin_height**3, root


def _unflooded(
    rho_l: Array,
    sigma: Array,
    D: Array,
    fin_height: Array,
    fin_thickness: Array,
    fin_spacing: Array,
    fin_angle: Array | float,
) -> tuple[Array, Array, Array, Array]:
    """φ/π, then the areas of the tips, and of the flanks and the root that are neither flooded nor blanked."""
    state = (rho_l, sigma, D, fin_height, fin_spacing, fin_angle)
    dry, (root, flanks, tips) = (
        retention_angle(*state) / np.pi,
        areas(D, fin_height, fin_thickness, fin_spacing, fin_angle),
    )
    return dry, tips, dry * (1 - blanked_flank(*state)) * flanks, dry * (1 - blanked_root(*state)) * root


@finned(source="Rose (1994), Int. J. Heat Mass Transfer 37", status="checked")
def rose_1994(
    rho_l: Array,
    rho_v: Array,
    sigma: Array,
    D: Array,
    fin_height: Array,
    fin_thickness: Array,
    fin_spacing: Array,
    fin_angle: Array | float = 0.0,
    *,
    B: float = 0.143,
    B_l: float = 2.96,
) -> Array:
    """Gravity and surface tension together on tips, flanks and root, with isothermal fins.

    E = At [D/Do + K/t³]^(1/4) + (φ/π) (1 − ff) Af [(0.943/0.728)⁴ D/hv + K/e³]^(1/4)
        + (φ/π) (1 − fs) B_l Ar [ξ³/0.728⁴ + K/s³]^(1/4)
    K = B σ D / (0.728⁴ (ρl − ρv) g)

    Within about 20 % on copper, and too high for steam on poor conductors. Eq. 37 of Ali's review lacks the last power
    of 1/4 and has hv³ for e³; this form follows from its eqs 32 to 36.

    >>> round(float(rose_1994(958.3, 0.598, 0.0589, 0.0127, 0.00159, 0.0005, 0.0015)), 2)
    2.88
    """
    tip, flank, root = rose_surfaces(rho_l, rho_v, sigma, D, fin_height, fin_thickness, fin_spacing, fin_angle, B)
    _, tips, flanks, roots = _unflooded(rho_l, sigma, D, fin_height, fin_thickness, fin_spacing, fin_angle)
    return tips * tip**0.25 + flanks * flank**0.25 + B_l * roots * root**0.25


@finned(source="Rose (1994), as eq. 37 of Ali's review prints it", status="as printed", only_by_name=True)
def rose_1994_misprinted(
    rho_l: Array,
    rho_v: Array,
    sigma: Array,
    D: Array,
    fin_height: Array,
    fin_thickness: Array,
    fin_spacing: Array,
    *,
    B: float = 0.143,
    B_l: float = 2.96,
) -> Array:
    """Rose's model with the two misprints left in, to show their effect. Do not design with it.

    E = At [D/Do + K/t³]^(1/4) + (φ/π) (1 − ff) Af [(0.943/0.728)⁴ D/hv + K/hv³]^(1/4)
        + (φ/π) (1 − fs) B_l Ar [ξ³/0.728⁴ + K/s³]
    """
    (tip, flank, root), (_, gravity, _) = (
        rose_surfaces(rho_l, rho_v, sigma, D, fin_height, fin_thickness, fin_spacing, 0.0, each) for each in (B, 0.0)
    )
    _, tips, flanks, roots = _unflooded(rho_l, sigma, D, fin_height, fin_thickness, fin_spacing, 0.0)
    fall = (_PLATE / _PLAIN) ** 4 * D / gravity
    return (
        tips * tip**0.25
        + flanks * (gravity + (flank - gravity) * (fin_height / fall) ** 3) ** 0.25
        + B_l * roots * root
    )


@finned(source="Briggs & Rose (1994), Int. J. Heat Mass Transfer 37")
def briggs_rose(
    rho_l: Array,
    rho_v: Array,
    sigma: Array,
    mu_l: Array,
    k_l: Array,
    h_fg: Array,
    dT: Array,
    D: Array,
    fin_height: Array,
    fin_thickness: Array,
    fin_spacing: Array,
    k_wall: Array,
    *,
    B: float = 0.143,
    B_l: float = 2.96,
) -> Array:
    """Rose's model with conduction in slender rectangular fins.

    E = At [(1 − φ/π) q_tip(y0) + (φ/π) q_tip(y1)] + (φ/π) [(1 − ff) Af q_flank(y2) + (1 − fs) Ar q_root]

    The fluxes are those of rose-1994, over the plain tube's, at the local temperature differences: y0 at a flooded
    tip, y1 at an unflooded one, and y2 the mean on a flank. Those three are derived from the description in Ali's
    review. Its eq. 40 shows no B_l; with it, the model tends to rose-1994 as the wall conducts better.
    """
    plain = _PLAIN * film(rho_l, rho_v, mu_l, k_l, h_fg, dT, D)
    tip, flank, root = (
        each**0.25 for each in rose_surfaces(rho_l, rho_v, sigma, D, fin_height, fin_thickness, fin_spacing, 0.0, B)
    )
    dry, tips, flanks, roots = _unflooded(rho_l, sigma, D, fin_height, fin_thickness, fin_spacing, 0.0)
    # The three differences as shares of ΔT; a local coefficient goes with the power -1/4 of its own.
    flooded = end = mean = np.ones_like(plain * tip)
    for _ in range(60):
        flooded = 1 / (1 + plain * tip * flooded**-0.25 * fin_height / k_wall)
        reach = np.minimum(fin_height * np.sqrt(2 * plain * flank * mean**-0.25 / (k_wall * fin_thickness)), 50)
        loss = plain * tip * np.maximum(end, 1e-12) ** -0.25 * fin_height / (reach * k_wall)
        end = 1 / (np.cosh(reach) + loss * np.sinh(reach))
        mean = end * (np.sinh(reach) + 2 * loss * np.sinh(reach / 2) ** 2) / reach
    return tips * tip * ((1 - dry) * flooded**0.75 + dry * end**0.75) + flanks * flank * mean**0.75 + B_l * roots * root


@finned(source="Kumar et al. (2002), Int. J. Refrig. 25", valid={"fin_height": (0, 0.0011)})
def kumar_2002(
    rho_l: Array,
    rho_v: Array,
    sigma: Array,
    mu_l: Array,
    k_l: Array,
    h_fg: Array,
    dT: Array,
    D: Array,
    fin_height: Array,
    fin_thickness: Array,
    fin_spacing: Array,
    fin_angle: Array | float = 0.0,
    pin_thickness: Array | None = None,
    pin_spacing: Array | None = None,
    *,
    C: float = 0.024,
) -> Array:
    """A fit to steam and R-134a on finned and pin-fin tubes.

    E h_plain = C Re^−0.333 We^0.3 Y^1.4 (kl³ ρl² g / μl²)^0.333
    Re = 4 m / (μl (s + t));  We = 4 σ (1/t + 1/s) / (e ρl g);  Y = 4 π (Ar + Af + At)

    For pins, We is the root of the sum of squares with the same group around the tube. Ali's eq. 44a repeats 44b; the
    longitudinal t and s are restored here, and the coefficient is taken on the root area. It is reported to be
    unreliable outside pitches of 0.5 to 1 mm for refrigerants, and below 2 mm for steam.
    """
    root, flanks, tips = areas(D, fin_height, fin_thickness, fin_spacing, fin_angle)
    curvature = 1 / fin_thickness + 1 / fin_spacing
    if pin_thickness is not None and pin_spacing is not None:
        curvature = np.hypot(curvature, 1 / pin_thickness + 1 / pin_spacing)
    We, Y = (
        4 * sigma * curvature / (fin_height * rho_l * G_EARTH),
        4 * np.pi * (root + flanks * np.cos(fin_angle) + tips),
    )
    load = 4 * np.pi * D * dT / (h_fg * mu_l)
    h = (C * We**0.3 * Y**1.4 * (k_l**3 * rho_l**2 * G_EARTH / (mu_l**2 * load)) ** 0.333) ** (1 / 1.333)
    return h / (_PLAIN * film(rho_l, rho_v, mu_l, k_l, h_fg, dT, D))


@finned(source="Ali & Briggs (2015), Int. J. Heat Mass Transfer 81")
def ali_briggs(
    rho_l: Array,
    rho_v: Array,
    sigma: Array,
    D: Array,
    fin_height: Array,
    fin_thickness: Array,
    fin_spacing: Array,
    pin_thickness: Array,
    pin_spacing: Array,
    n_pins: Array,
    *,
    B_tip: float,
    B_flank1: float,
    B_flank2: float,
    B_root1: float,
    B_root2: float,
) -> Array:
    """Pins, with gravity and surface tension on the tips, two kinds of flank and two kinds of root.

    E = Σ area · [a + B σ D / ((ρl − ρv) g L³)]^(1/4) / (0.728 π D (s + t)), over the five surfaces of every pin

    Its five constants are not at hand: give them with --fix, or fit them. Ali's eq. 47 lacks a 1/D in the second root
    term and has a sine under a root; both are mended here. The last unflooded pin counts in part, so that E is
    continuous.
    """
    e, t, s, tc, sc = fin_height, fin_thickness, fin_spacing, pin_thickness, pin_spacing
    phi = retention_angle_pins(rho_l, sigma, D, e, s, tc, sc)
    tension, dry = sigma * D / ((rho_l - rho_v) * G_EARTH), n_pins * phi / (2 * np.pi)

    def surface(gravity: Array, B: float, length: Array) -> Array:
        return (gravity + B * tension / length**3) ** 0.25

    total = phi * D * s * surface(_xi(phi) ** 3, B_root1, np.pi * D * s / (2 * tc * n_pins))
    for pin in range(1, int(np.ceil(np.nanmax(n_pins) / 2)) + 1):
        sine, cosine = (_PLATE**4 * D * np.abs(each(2 * np.pi * pin / n_pins)) for each in (np.sin, np.cos))
        total = total + np.clip(n_pins / 2 - pin + 1, 0, 1) * 2 * tc * t * surface(
            sine / tc, B_tip, tc * t / (2 * (tc + t))
        )
        flanks = t * surface(cosine / e, B_flank1, e * t / (2 * (e + t))) + tc * surface(
            sine / tc + cosine / e, B_flank2, e * tc / (2 * (e + tc))
        )
        total = total + np.clip(dry - pin + 1, 0, 1) * (
            4 * e * flanks + 2 * sc * t * surface(sine / sc, B_root2, sc / 2)
        )
    return total / (_PLAIN * np.pi * D * (s + t))
