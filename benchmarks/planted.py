"""Laws of known form, and simulated tables of them with noise, decoy columns and offsets between sources.

Most are shaped after a published correlation, with constants chosen so that every part of the form shows in its range.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy import exp, log, maximum, where

NOISE = 0.03
OFFSET = 0.05
CANDIDATES = 6


@dataclass(frozen=True)
class Law:
    name: str
    family: str
    function: Callable[..., Any]
    ranges: Mapping[str, tuple[float, float]]
    """Drawn evenly in logarithms, or evenly where the lower end is negative."""
    sources: int = 0

    def table(self, rows: int, seed: int, sources: int | None = None, candidates: int = CANDIDATES) -> dict[str, Any]:
        """The first decoy is correlated with a true group (r = 0.7). With sources, the last goes with the rig."""
        rng, sources = np.random.default_rng(seed), self.sources if sources is None else sources
        columns = {
            name: rng.uniform(low, high, rows) if low < 0 else exp(rng.uniform(log(low), log(high), rows))
            for name, (low, high) in self.ranges.items()
        }
        y = self.function(**columns) * exp(rng.normal(0, NOISE, rows))
        decoys = rng.normal(0, 1, (candidates - len(columns), rows))
        if columns:
            first = log(next(iter(columns.values())))
            decoys[0] = 0.7 * (first - first.mean()) / first.std() + 0.714 * decoys[0]
        labels = {}
        if sources:
            rig = np.arange(rows) % sources
            y, decoys[-1] = y * exp(rng.normal(0, OFFSET, sources))[rig], rng.normal(0, 1, sources)[rig]
            labels = {"source": [f"rig {each}" for each in rig]}
        columns |= {f"decoy{number}": exp(each) for number, each in enumerate(decoys, 1)}
        # So that no tie is broken by the order of the columns.
        return {str(name): columns[name] for name in rng.permutation(list(columns))} | labels | {"y": y}

    def exact(self, table: Mapping[str, Any]) -> Any:
        return self.function(**{name: table[name] for name in self.ranges})


_TUBE = {"Re": (1e4, 1e6), "Pr": (0.7, 100)}

LAWS = [
    Law("dittus-boelter", "power", lambda Re, Pr: 0.023 * Re**0.8 * Pr**0.4, _TUBE),
    Law("nusselt", "power", lambda Ra: 0.728 * Ra**0.25, {"Ra": (1e7, 1e12)}, sources=15),
    Law(
        "sieder-tate", "power", lambda Re, Pr, V: 0.027 * Re**0.8 * Pr ** (1 / 3) * V**0.14, _TUBE | {"V": (0.2, 8)}, 20
    ),
    Law(
        "four-powers",
        "power",
        lambda Re, Pr, Bd, Ja: 1.7 * Re**0.45 * Pr**0.3 * Bd**-0.2 * Ja**-0.12,
        _TUBE | {"Bd": (1, 100), "Ja": (0.005, 0.3)},
    ),
    Law(
        "ranz-marshall", "offset", lambda Re, Pr: 2 + 0.6 * Re**0.5 * Pr ** (1 / 3), {"Re": (0.1, 500), "Pr": (0.7, 10)}
    ),
    Law("lyon", "offset", lambda Pe: 7 + 0.025 * Pe**0.8, {"Pe": (30, 2e4)}, sources=15),
    Law("lees", "offset", lambda Re: 0.0018 + 0.153 * Re**-0.35, {"Re": (3e3, 1e8)}),
    Law("hausen", "offset", lambda Re, Pr: 0.037 * Re**0.75 * Pr**0.1 - 9, {"Re": (3e3, 1e5), "Pr": (0.7, 100)}),
    Law(
        "entrance",
        "correction",
        lambda Re, Pr, LD: 0.023 * Re**0.8 * Pr**0.4 * (1 + 3 * LD**-0.9),
        _TUBE | {"LD": (1, 200)},
    ),
    Law(
        "shah",
        "correction",
        lambda Re, Z: 0.023 * Re**0.8 * (1 + 3.8 * Z**-0.95),
        {"Re": (1e3, 1e5), "Z": (0.1, 30)},
        20,
    ),
    Law(
        "subcooling",
        "correction",
        lambda Ra, Ja: 0.728 * Ra**0.25 * (1 + 0.6 * Ja),
        {"Ra": (1e7, 1e11), "Ja": (0.01, 5)},
    ),
    Law(
        "blockage", "correction", lambda Re, B: 0.3 * Re**0.6 * (1 - 0.7 * B**1.5), {"Re": (1e3, 1e5), "B": (0.05, 0.9)}
    ),
    Law(
        "mixed-convection",
        "blend",
        lambda Re, Ra: ((0.6 * Re**0.5) ** 3 + (0.5 * Ra**0.25) ** 3) ** (1 / 3),
        {"Re": (10, 1e4), "Ra": (1e3, 1e8)},
    ),
    Law(
        "film",
        "blend",
        lambda Re, Pr: ((1.1 * Re ** (-1 / 3)) ** 2 + (0.0087 * Re**0.4 * Pr**0.5) ** 2) ** 0.5,
        {"Re": (5, 3e4), "Pr": (1, 10)},
        sources=20,
    ),
    Law(
        "resistances",
        "blend",
        lambda Re, Bd: 1 / (1 / (0.05 * Re**0.8) + 1 / (40 * Bd**0.5)),
        {"Re": (1e3, 1e6), "Bd": (1, 100)},
    ),
    Law("graetz", "blend", lambda Gz: (3.66**3 + 1.615**3 * Gz) ** (1 / 3), {"Gz": (0.1, 1e4)}),
    Law("drift-with-pr", "drift", lambda Re, Pr: 0.02 * Re ** (0.75 + 0.03 * log(Pr)) * Pr**0.1, _TUBE),
    Law("drift-with-itself", "drift", lambda Ra: 1.1 * Ra ** (0.1 + 0.005 * log(Ra)), {"Ra": (1, 1e12)}, sources=15),
    Law(
        "drift-with-pressure",
        "drift",
        lambda Bo, P: 3 * Bo ** (0.9 - 0.3 * P) * P**0.27,
        {"Bo": (0.05, 20), "P": (0.03, 0.9)},
    ),
    Law(
        "drift-with-quality",
        "drift",
        lambda We, X: 2 * We ** (0.3 - 0.2 * X) * exp(-0.5 * X),
        {"We": (1, 1e3), "X": (-0.4, 0.9)},
        sources=20,
    ),
    Law("pipe-friction", "regimes", lambda Re: where(Re < 2300, 64 / Re, 0.316 * Re**-0.25), {"Re": (100, 1e5)}),
    Law("plate", "regimes", lambda Ra: maximum(0.59 * Ra**0.25, 0.1 * Ra ** (1 / 3)), {"Ra": (1e4, 1e14)}),
    Law(
        "cylinder",
        "regimes",
        lambda Re, Pr: Pr**0.37 * 25 * where(Re < 2e3, (Re / 2e3) ** 0.4, (Re / 2e3) ** 0.8),
        {"Re": (10, 1e6), "Pr": (0.7, 100)},
        sources=20,
    ),
    Law(
        "transition",
        "regimes",
        lambda Re, Pr: where(Re < 3e3, 0.5 * Re ** (1 / 3) * Pr ** (1 / 3), 0.023 * Re**0.8 * Pr**0.4),
        {"Re": (100, 1e5), "Pr": (0.7, 50)},
        sources=15,
    ),
]
NOTHING = Law("noise", "constant", lambda: 10.0, {})
