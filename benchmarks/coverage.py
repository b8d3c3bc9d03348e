"""How often each 95 % interval holds the true exponent, on simulated tables.

python benchmarks/coverage.py [TABLES]
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import workbench as wb

Table = dict[str, Any]
POWER, OFFSET_POWER = "y = C * x^n", "y = a + C * x^n"
TRUTH = {POWER: {"C": 0.7, "n": 0.25}, OFFSET_POWER: {"a": 2.0, "C": 0.7, "n": 0.5}}


def law(x: Any, C: float, n: float, a: float = 0.0) -> Any:
    return a + C * x**n


def rows(count: int, formula: str, rng: np.random.Generator) -> Table:
    x = 10 ** rng.uniform(0, 3, count)
    return {"x": x, "y": law(x, **TRUTH[formula]) * np.exp(rng.normal(0, 0.05, count))}


def sources(count: int, formula: str, rng: np.random.Generator) -> Table:
    """Each rig has 3 to about 150 rows over its own part of the range, an offset of 10 % and a scatter of 5 %."""
    rig = np.repeat(np.arange(count), 3 + rng.lognormal(2.5, 0.9, count).astype(int))
    x = 10 ** (rng.uniform(0, 3, count)[rig] + rng.uniform(-0.4, 0.4, len(rig)))
    error = rng.normal(0, 0.10, count)[rig] + rng.normal(0, 0.05, len(rig))
    return {"x": x, "y": law(x, **TRUTH[formula]) * np.exp(error), "source": rig}


SCENARIOS: dict[str, tuple[Callable[..., Table], int, str]] = {
    "60 independent rows": (rows, 60, POWER),
    "8 rows": (rows, 8, POWER),
    "nonlinear, 40 rows": (rows, 40, OFFSET_POWER),
    "3 sources": (sources, 3, POWER),
    "6 sources": (sources, 6, POWER),
    "12 sources": (sources, 12, POWER),
    "38 sources": (sources, 38, POWER),
    "nonlinear, 20 sources": (sources, 20, OFFSET_POWER),
}
METHODS = ["auto", "t", "profile", "row-jackknife", "row-bootstrap", "cluster-bootstrap", "lmfit"]


def _by_lmfit(table: Table, formula: str) -> bool:
    """Its default: the value, plus or minus 1.96 standard errors, from a start at the truth."""
    import lmfit

    found = lmfit.minimize(
        lambda p: np.log(law(table["x"], **p.valuesdict()) / table["y"]),
        lmfit.create_params(**TRUTH[formula]),
        nan_policy="omit",
    )
    n = found.params["n"]
    return bool(abs(n.value - TRUTH[formula]["n"]) <= 1.96 * (n.stderr or 0))


def _once(scenario: str, methods: list[str], seed: int) -> dict[str, float]:
    make, size, formula = SCENARIOS[scenario]
    rng = np.random.default_rng([seed, list(SCENARIOS).index(scenario)])
    table, held = make(size, formula, rng), {}
    for method in methods:
        if method == "lmfit":
            held[method] = float(_by_lmfit(table, formula))
        elif "cluster" not in method or "source" in table:
            start = TRUTH[formula]
            fit = wb.fit(table, formula, start=start, intervals=method, validate="none", samples=500, seed=seed)
            held[method] = float(fit.constants["n"].low <= TRUTH[formula]["n"] <= fit.constants["n"].high)
            if method == "auto" and fit.converged:
                new = make(20, formula, rng)
                band = wb.predict(fit, {"x": new["x"]})
                held["new rig"] = float(np.mean(~((new["y"] < band.low) | (new["y"] > band.high))))
    return held


def measure(scenario: str, methods: list[str], tables: int, each: Callable[..., Any] = map) -> dict[str, float]:
    """Per cent of the tables in which each method held the truth; `new rig` is that of the prediction interval."""
    results = list(each(partial(_once, scenario, methods), range(tables)))
    return {name: 100 * float(np.mean([each[name] for each in results if name in each])) for name in results[0]}


if __name__ == "__main__":
    from concurrent.futures import ProcessPoolExecutor

    columns = [*METHODS, "new rig"]
    print("| simulated data | default | " + " | ".join(columns[1:]) + " |\n|---" + "|--:" * len(columns) + "|")
    with ProcessPoolExecutor() as pool:
        for name in SCENARIOS:
            found = measure(name, METHODS, int(sys.argv[1]) if sys.argv[1:] else 1000, partial(pool.map, chunksize=20))
            print(
                f"| {name} | " + " | ".join(f"{found[each]:.1f}" if each in found else "" for each in columns) + " |",
                flush=True,
            )
