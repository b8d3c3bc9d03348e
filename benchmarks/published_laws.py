"""Published correlations over their ranges, and simulated tables of them with noise and two decoy columns.

42 were chosen across the field, with no regard for whether a search can find them, and split by a seeded shuffle before
any search was run. These 28 are for developing the search; the other 14 are in `published_laws_set_aside`.

The truth is the function of `ht` or `fluids`, with sizes and properties of 1 where that leaves the groups. A law that
they lack, or cannot give in these groups alone, is written out. Where a source states no range for a group, the range
is that of common practice.
"""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import log, pi
from typing import Any, NamedTuple

import fluids
import ht
import numpy as np

ROWS = 400
NOISE = 0.04


class Even(NamedTuple):
    """The range of a fraction, which is drawn evenly. Any other range is drawn evenly in logarithms."""

    low: float
    high: float


@dataclass(frozen=True)
class Law:
    name: str
    source: str
    function: Callable[..., float]
    ranges: Mapping[str, tuple[float, float]]

    def table(self, seed: int = 0, rows: int = ROWS) -> dict[str, Any]:
        """The groups, two decoys and the noisy target `y`. The first decoy goes with the first group (r = 0.7)."""
        rng = np.random.default_rng([seed, zlib.crc32(self.name.encode())])
        columns = {
            name: rng.uniform(*ends, rows) if isinstance(ends, Even) else np.exp(rng.uniform(*np.log(ends), rows))
            for name, ends in self.ranges.items()
        }
        first = np.log(next(iter(columns.values())))
        columns["decoy1"] = np.exp(0.7 * (first - first.mean()) / first.std() + rng.normal(0, 0.714, rows))
        columns["decoy2"] = np.exp(rng.normal(0, 1, rows))
        y = self.truth(columns) * np.exp(rng.normal(0, NOISE, rows))
        # So that no tie is broken by the order of the columns.
        return {str(name): columns[name] for name in rng.permutation(list(columns))} | {"y": y}

    def truth(self, table: Mapping[str, Any]) -> Any:
        """The law without noise, on each row."""
        return np.vectorize(self.function, otypes=[float])(**{name: table[name] for name in self.ranges})


LAWS = [
    Law(
        "gnielinski",
        "Gnielinski (1976)",
        lambda Re, Pr: ht.turbulent_Gnielinski(Re, Pr, (0.79 * log(Re) - 1.64) ** -2),
        {"Re": (3e3, 5e6), "Pr": (0.5, 2000)},
    ),
    Law(
        "baehr-stephan",
        "Baehr and Stephan (2006)",
        lambda Gz, Pr: ht.laminar_entry_Baehr_Stephan(Gz / Pr, Pr, 1, 1),
        {"Gz": (1, 1e4), "Pr": (0.1, 100)},
    ),
    Law(
        "maxwell",
        "Maxwell (1873)",
        lambda k_ratio, phi: (k_ratio + 2 + 2 * phi * (k_ratio - 1)) / (k_ratio + 2 - phi * (k_ratio - 1)),
        {"k_ratio": (0.01, 1000), "phi": Even(0.01, 0.3)},
    ),
    Law(
        "rectangular-duct",
        "Shah and London (1978)",
        lambda aspect: ht.Nu_laminar_rectangular_Shan_London(aspect),
        {"aspect": Even(0.01, 1)},
    ),
    Law(
        "churchill-bernstein",
        "Churchill and Bernstein (1977)",
        lambda Re, Pr: ht.Nu_cylinder_Churchill_Bernstein(Re, Pr),
        {"Re": (1, 1e7), "Pr": (0.7, 300)},
    ),
    Law(
        "whitaker",
        "Whitaker (1972)",
        lambda Re, Pr, mu_ratio: ht.Nu_cylinder_Whitaker(Re, Pr, mu_ratio, 1),
        {"Re": (1, 1e5), "Pr": (0.67, 300), "mu_ratio": (0.25, 5.2)},
    ),
    Law(
        "churchill-ozoe",
        "Churchill and Ozoe (1973)",
        lambda Re, Pr: ht.Nu_horizontal_plate_laminar_Churchill_Ozoe(Re, Pr),
        {"Re": (1e4, 5e5), "Pr": (0.005, 1000)},
    ),
    Law(
        "packed-bed",
        "Gnielinski (1978)",
        lambda Re, Pr, porosity: ht.Nu_packed_bed_Gnielinski(1, porosity, Re, 1, 1, Pr),
        {"Re": (0.1, 1000), "Pr": (0.7, 1000), "porosity": Even(0.26, 0.93)},
    ),
    Law(
        "martin-plate",
        "Martin (1996)",
        lambda Re, Pr, chevron: ht.Nu_plate_Martin(Re, Pr, 90 * chevron),
        {"Re": (200, 1e4), "Pr": (0.7, 50), "chevron": Even(0.2, 0.85)},
    ),
    Law(
        "briggs-young",
        "Briggs and Young (1963)",
        lambda Re, Pr, s_l, s_t: 0.134 * Re**0.681 * Pr ** (1 / 3) * s_l**0.2 * s_t**0.1134,
        {"Re": (1100, 18000), "Pr": (0.7, 7), "s_l": (0.13, 0.63), "s_t": (1.01, 6.62)},
    ),
    Law(
        "hollands-layer",
        "Hollands (1984)",
        lambda Ra, Pr: ht.Nu_Nusselt_Rayleigh_Hollands(Pr, Ra / Pr),
        {"Ra": (1708, 1e10), "Pr": (0.02, 100)},
    ),
    Law(
        "parallel-plates",
        "Bar-Cohen and Rohsenow (1984)",
        lambda El: (576 / El**2 + 2.873 / El**0.5) ** -0.5,
        {"El": (0.1, 1e5)},
    ),
    Law(
        "concentric-cylinders",
        "Raithby and Hollands (1975)",
        lambda Ra, Pr, D_ratio: (
            0.386
            * (Ra * Pr / (0.861 + Pr)) ** 0.25
            * log(D_ratio)
            / ((D_ratio - 1) / 2) ** 0.75
            / (1 + D_ratio**-0.6) ** 1.25
        ),
        {"Ra": (1e4, 1e7), "Pr": (0.7, 6000), "D_ratio": (1.15, 8)},
    ),
    Law("churchill-friction", "Churchill (1977)", lambda Re: fluids.Churchill_1977(Re, 0), {"Re": (100, 1e6)}),
    Law(
        "ergun",
        "Ergun (1952)",
        lambda Re, porosity: fluids.Ergun(1, porosity, 1, 1, 1 / Re),
        {"Re": (1, 2000), "porosity": Even(0.3, 0.7)},
    ),
    Law("sphere-drag", "Clift and Gauvin (1970)", lambda Re: fluids.Clift_Gauvin(Re), {"Re": (0.1, 2e5)}),
    Law(
        "white-coil",
        "White (1929)",
        lambda De: fluids.helical_laminar_fd_White(10 * De, 0.01, 1) * 10 * De / 64,
        {"De": (11.6, 2000)},
    ),
    Law(
        "rose-shear",
        "Rose (1984)",
        lambda Re, F: Re**0.5 * (0.9 + 0.728 * F**0.5) / (1 + 3.44 * F**0.5 + F) ** 0.25,
        {"Re": (1e3, 1e6), "F": (1e-3, 1e3)},
    ),
    Law(
        "labuntsov",
        "Labuntsov (1957)",
        lambda Re, Pr: Re / (8750 + 58 * Pr**-0.5 * (Re**0.75 - 253)),
        {"Re": (1800, 1e5), "Pr": (1, 10)},
    ),
    Law(
        "cavallini-zecchin",
        "Cavallini, Smith and Zecchin (1974)",
        lambda Re, Pr, x, rho_ratio: ht.Cavallini_Smith_Zecchin(Re * pi / 4, x, 1, rho_ratio, 1, 1, 1, 1, Pr),
        {"Re": (7e3, 5.3e4), "Pr": (0.8, 20), "x": Even(0.1, 0.9), "rho_ratio": (10, 2000)},
    ),
    Law(
        "cooper",
        "Cooper (1984)",
        lambda p_r, q_ratio, Rp_ratio: ht.Cooper(p_r, 1, 102, q=2e4 * q_ratio, Rp=1e-6 * Rp_ratio),
        {"p_r": (0.001, 0.9), "q_ratio": (0.05, 30), "Rp_ratio": (0.1, 10)},
    ),
    Law(
        "gorenflo",
        "Gorenflo (1993)",
        lambda p_r, q_ratio: ht.Gorenflo(p_r, 1, q=2e4 * q_ratio, h0=1),
        {"p_r": (0.005, 0.9), "q_ratio": (0.05, 10)},
    ),
    Law(
        "gungor-winterton",
        "Gungor and Winterton (1987)",
        lambda Re, Pr, Bo, x, rho_ratio: (
            0.023
            * (Re * (1 - x)) ** 0.8
            * Pr**0.4
            * (1 + 3000 * Bo**0.86 + 1.12 * (x / (1 - x)) ** 0.75 * rho_ratio**0.41)
        ),
        {"Re": (3e3, 3e5), "Pr": (0.8, 10), "Bo": (2e-5, 5e-3), "x": Even(0.01, 0.95), "rho_ratio": (5, 1600)},
    ),
    Law(
        "kandlikar",
        "Kandlikar (1990)",
        lambda Co, Bo: max(1.136 * Co**-0.9 + 667.2 * Bo**0.7, 0.6683 * Co**-0.2 + 1058 * Bo**0.7),
        {"Co": (0.004, 52), "Bo": (3e-5, 4.6e-3)},
    ),
    Law(
        "katto-ohno",
        "Katto and Ohno (1984)",
        lambda rho_ratio, We, LD: 0.1 * rho_ratio**-0.133 * We ** (-1 / 3) / (1 + 0.0031 * LD),
        {"rho_ratio": (7, 1600), "We": (1e3, 1e7), "LD": (20, 880)},
    ),
    Law(
        "smith-void",
        "Smith (1969)",
        lambda x, rho_ratio: fluids.Smith(x, rho_ratio, 1),
        {"x": Even(0.01, 0.99), "rho_ratio": (4, 1000)},
    ),
    Law(
        "baroczy-void",
        "Baroczy (1965)",
        lambda x, rho_ratio, mu_ratio: fluids.Baroczy(x, rho_ratio, 1, mu_ratio, 1),
        {"x": Even(0.01, 0.99), "rho_ratio": (5, 1000), "mu_ratio": (3, 100)},
    ),
    Law(
        "counterflow",
        "Kays and London (1984)",
        lambda NTU, Cr: ht.effectiveness_from_NTU(NTU, Cr, "counterflow"),
        {"NTU": (0.1, 10), "Cr": Even(0.01, 0.99)},
    ),
]
