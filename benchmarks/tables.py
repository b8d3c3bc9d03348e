"""Simulated tables for the speed benchmarks: 5 fluids, sources with offsets, and another temperature in every row."""

from pathlib import Path

import numpy as np
import pandas as pd

import workbench as wb

FLUIDS = np.array(["Water", "R134a", "Ammonia", "Propane", "R245fa"])


def _conditions(rows: int, sources: int, random: np.random.Generator) -> pd.DataFrame:
    source = random.integers(sources, size=rows)
    return pd.DataFrame(
        {
            "source": np.char.add("rig ", source.astype(str)),
            "fluid": FLUIDS[source % len(FLUIDS)],
            "T_sat [degC]": random.uniform(20, 70, rows),
            "dT [K]": random.uniform(1, 15, rows).round(3),
            "D [mm]": random.uniform(8, 25, sources).round(2)[source],
            "offset": np.exp(random.normal(0, 0.05, sources)[source] + random.normal(0, 0.05, rows)),
        }
    )


def outside(path: Path, rows: int, sources: int = 40) -> Path:
    """Nu = 0.725 Ra^0.25 Ja^-0.02 outside a tube."""
    table = _conditions(rows, sources, np.random.default_rng(0))
    offset, points = table.pop("offset"), wb.load(table, case="tube-outside")
    Nu = 0.725 * points["Ra"] ** 0.25 * points["Ja"] ** -0.02 * offset
    table.assign(**{"h [W/(m2 K)]": (Nu * points["k_l"] / points["D"]).round(1)}).to_csv(path, index=False)
    return path


def inside(path: Path, rows: int, sources: int = 40) -> Path:
    """Shah (2013) inside a tube, across the flow patterns."""
    random = np.random.default_rng(0)
    table = _conditions(rows, sources, random)
    table["x"], table["G [kg/(m2 s)]"] = random.uniform(0.05, 0.95, rows), 10 ** random.uniform(1.3, 2.9, rows)
    offset, points = table.pop("offset"), wb.load(table, case="tube-inside")
    table.assign(**{"h [W/(m2 K)]": (points["shah_2013"] * offset).round(1)}).to_csv(path, index=False)
    return path


def rig(path: Path, rows: int, sources: int = 40) -> Path:
    """Reduced runs of a rig: 1/UA = 1e-3 + 2e-3 u^-0.8."""
    random = np.random.default_rng(0)
    u = random.uniform(0.5, 3, rows)
    UA = np.exp(random.normal(0, 0.01, rows)) / (1e-3 + 2e-3 * u**-0.8)
    pd.DataFrame({"u_tube [m/s]": u, "UA [W/K]": UA}).to_csv(path, index=False)
    return path
