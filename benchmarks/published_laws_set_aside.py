"""The third of the published correlations that is kept for the final measurement.

Whoever works on the search should neither read these laws nor run them until that work is done.
"""

from math import log, pi

import fluids
import ht

from benchmarks.published_laws import Even, Law

LAWS = [
    Law(
        "hausen-entry",
        "Hausen (1959)",
        lambda Re, Pr, LD: ht.turbulent_entry_Hausen(Re, Pr, 1, LD),
        {"Re": (4e3, 1e6), "Pr": (0.7, 3), "LD": (1, 200)},
    ),
    Law(
        "dipprey-sabersky",
        "Dipprey and Sabersky (1963)",
        lambda Re, Pr, eD: ht.turbulent_Dipprey_Sabersky(Re, Pr, fluids.Clamond(Re, eD), eD),
        {"Re": (1.4e4, 5e5), "Pr": (1.2, 5.94), "eD": (0.0024, 0.049)},
    ),
    Law(
        "mori-nakayama",
        "Mori and Nakayama (1967)",
        lambda Re, Pr, curvature: ht.helical_turbulent_Nu_Mori_Nakayama(Re, Pr, curvature, 1),
        {"Re": (1e4, 2e5), "Pr": (1, 50), "curvature": (0.005, 0.1)},
    ),
    Law(
        "churchill-chu",
        "Churchill and Chu (1975)",
        lambda Ra, Pr: ht.Nu_vertical_plate_Churchill(Pr, Ra / Pr),
        {"Ra": (0.1, 1e12), "Pr": (0.02, 1000)},
    ),
    Law("colebrook", "Colebrook (1939)", lambda Re, eD: fluids.Clamond(Re, eD), {"Re": (4e3, 1e8), "eD": (1e-6, 0.05)}),
    Law(
        "muller-steinhagen-heck",
        "Müller-Steinhagen and Heck (1986)",
        lambda x, Y2: fluids.Muller_Steinhagen_Heck(1, x, Y2, 1, 1, 1, 1) * pi * Y2 / 128,
        {"x": Even(0.01, 0.99), "Y2": (3, 1000)},
    ),
    Law(
        "friedel",
        "Friedel (1979)",
        lambda x, rho_ratio, mu_ratio, Fr, We: (
            (1 - x) ** 2
            + x**2 * rho_ratio * mu_ratio**-0.25
            + 3.24
            * x**0.78
            * (1 - x) ** 0.224
            * rho_ratio**0.91
            * mu_ratio**-0.19
            * (1 - 1 / mu_ratio) ** 0.7
            / (Fr**0.045 * We**0.035)
        ),
        {"x": Even(0.01, 0.99), "rho_ratio": (5, 1000), "mu_ratio": (3, 100), "Fr": (1, 1e4), "We": (10, 1e5)},
    ),
    Law(
        "zhang-hibiki-mishima",
        "Zhang, Hibiki and Mishima (2010)",
        lambda X, La: (
            fluids.Zhang_Hibiki_Mishima(1, 1 / (1 + X**2), 2, 1, 2, 1, 9.80665 * La**2, 1, flowtype="flow boiling")
            * pi
            / 128
            * (1 + X**-2)
        ),
        {"X": (0.05, 50), "La": (0.2, 10)},
    ),
    Law(
        "shah-condensation",
        "Shah (1979)",
        lambda Re, Pr, x, p_r: ht.condensation.Shah(Re * pi / 4, x, 1, 1, 1, 1, Pr, p_r, 1),
        {"Re": (350, 6.3e4), "Pr": (1, 13), "x": Even(0.01, 0.99), "p_r": (0.002, 0.44)},
    ),
    Law(
        "traviss",
        "Traviss, Rohsenow and Baron (1973)",
        lambda Re, Pr, Xtt: (
            0.15
            * Pr
            * Re**0.9
            * (1 / Xtt + 2.85 * Xtt**-0.476)
            / (5 * Pr + 5 * log(1 + 5 * Pr) + 2.5 * log(0.00313 * Re**0.812))
        ),
        {"Re": (1125, 1e5), "Pr": (1, 10), "Xtt": (0.02, 5)},
    ),
    Law(
        "lazarek-black",
        "Lazarek and Black (1982)",
        lambda Re, Bo: ht.Lazarek_Black(Re * pi / 4, 1, 1, 1, 1, q=Bo * Re),
        {"Re": (860, 5500), "Bo": (2.3e-4, 7.6e-3)},
    ),
    Law(
        "steiner-void",
        "Steiner (1993)",
        lambda x, rho_ratio, Fr: fluids.Steiner(x, 1, 1 / rho_ratio, 1 / (1 - 1 / rho_ratio), Fr * pi / 4, 1, g=1),
        {"x": Even(0.01, 0.99), "rho_ratio": (5, 500), "Fr": (0.3, 15)},
    ),
    Law(
        "one-shell-pass",
        "Bowman, Mueller and Nagle (1940)",
        lambda NTU, R: ht.temperature_effectiveness_TEMA_E(R, NTU, Ntp=2),
        {"NTU": (0.1, 10), "R": (0.1, 10)},
    ),
    Law(
        "annular-fin",
        "Kern and Kraus (1972)",
        lambda mL, D_ratio: ht.fin_efficiency_Kern_Kraus(2, 2 * D_ratio, 2, 1, (mL / (D_ratio - 1)) ** 2),
        {"mL": (0.1, 5), "D_ratio": (1.2, 5)},
    ),
]
