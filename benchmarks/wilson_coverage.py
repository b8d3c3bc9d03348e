"""How often each Wilson method's 95 % intervals hold the truth, on simulated rigs with random and systematic errors.

python -m benchmarks.wilson_coverage [CAMPAIGNS]
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import workbench as wb
from benchmarks import rigs


def _once(method: str, readings: dict[str, Any], told: bool, seed: int) -> list[bool]:
    sensors = {"uncertainty": rigs.RANDOM, "systematic": rigs.SYSTEMATIC} if told else {"systematic": {}}
    if method == "resistance":
        # The simulated coolant follows its correlation exactly.
        sensors["systematic"] = sensors["systematic"] | {"h_tube": "0%"}
    noisy = rigs.measured(readings, np.random.default_rng(seed))
    found = wb.wilson(noisy, method=method, set=rigs.GEOMETRY, samples=600, seed=seed, **sensors).constants
    return [found[name].low <= value <= found[name].high for name, value in rigs.RIGS[method][2].items()]


def measure(method: str, campaigns: int, told: bool = True, each: Callable[..., Any] = map) -> dict[str, float]:
    held = list(each(partial(_once, method, rigs.true_readings(method), told), range(campaigns)))
    return dict(zip(rigs.RIGS[method][2], (100 * np.mean(held, axis=0)).tolist(), strict=True))


if __name__ == "__main__":
    from concurrent.futures import ProcessPoolExecutor

    print("| method | constant | sensors' errors stated | not stated |\n|---|---|--:|--:|")
    with ProcessPoolExecutor() as pool:
        for name in rigs.RIGS:
            count, spread = int(sys.argv[1]) if sys.argv[1:] else 400, partial(pool.map, chunksize=10)
            stated, unstated = (measure(name, count, told, spread) for told in (True, False))
            for constant in stated:
                print(f"| `{name}` | `{constant}` | {stated[constant]:.1f} | {unstated[constant]:.1f} |", flush=True)
