"""The workbench against the usual script, on simulated tables: python -m benchmarks.speed [REPEATS]

Each time is the median of the repeats by the clock, with the two sides taking turns. It needs a Unix.
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import lmfit
import numpy as np
import pandas as pd

import workbench as wb
from benchmarks import peer, tables

FORMULA = "Nu = C * Ra^n * Ja^m"
NONLINEAR = "Nu = C * Ra^n * (1 + a * Ja)^0.25"
COMMAND = [sys.executable, "-m", "workbench"]
# On Linux a child's peak memory starts from its parent's, so the command is started from a small process.
_MEASURED = (
    "import resource, subprocess, sys, time; start = time.perf_counter(); subprocess.run(sys.argv[1:], check=True); "
    "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)"
)


def run(*words: object) -> tuple[float, float, str]:
    """Seconds, peak memory in MB, and the output."""
    done = subprocess.run([sys.executable, "-c", _MEASURED, *map(str, words)], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    seconds, peak = map(float, done.stderr.split()[-2:])
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3), done.stdout


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def race(name: str, ours: Callable[[], float], theirs: Callable[[], float], repeats: int, note: str = "") -> None:
    own, other = map(statistics.median, zip(*[(ours(), theirs()) for _ in range(repeats)], strict=True))
    print(f"| {name} | {other:.3g} s | {own:.3g} s{note} | {other / own:.3g}× |", flush=True)


def whole_commands(folder: Path, repeats: int) -> None:
    for rows in (1000, 1_000_000):
        path = tables.outside(folder / f"{rows}.csv", rows)
        ours, theirs = [*COMMAND, "fit", path, FORMULA, "--case", "tube-outside"], [sys.executable, peer.__file__, path]
        found, expected, peak = json.loads(run(*ours, "--json")[2]), json.loads(run(*theirs)[2]), run(*ours)[1]
        np.testing.assert_allclose(
            [*(each["value"] for each in found["constants"].values()), found["errors"]["cross_validated"]["mad"]],
            list(expected.values()),
            rtol=1e-5,
        )

        def again(words: list = ours) -> float:
            return run(*words)[0]

        def script(words: list = theirs) -> float:
            return run(*words)[0]

        def first() -> float:
            shutil.rmtree(os.environ["WORKBENCH_CACHE"])
            return again()

        race(f"`fit`, {rows:,} rows", again, script, repeats, f", {peak:.0f} MB")
        if rows == 1000:
            race("the same, first run ever", first, script, repeats)


def properties(repeats: int) -> None:
    T = np.random.default_rng(0).uniform(293, 343, 1_000_000)

    def ours() -> list[np.ndarray]:
        points = wb.load(case="tube-outside", set={"fluid": "R134a", "T_sat": T})
        return [points[name] for name in peer.NAMES]

    np.testing.assert_allclose(np.transpose(ours())[:5000], peer.saturated("R134a", T[:5000]), rtol=1e-5)
    name = "six saturated properties, a million states"
    race(name, lambda: timed(ours), lambda: timed(lambda: peer.saturated("R134a", T)), repeats)


def _nonlinear(params: lmfit.Parameters, log_Nu: np.ndarray, log_Ra: np.ndarray, Ja: np.ndarray) -> np.ndarray:
    return np.log(params["C"].value) + params["n"].value * log_Ra + 0.25 * np.log1p(params["a"].value * Ja) - log_Nu


def bootstrap(path: Path, formula: str, name: str, repeats: int) -> None:
    """Ours is the whole of `wb.fit`; the loop is given the logarithms, and starts each refit from the solution."""
    points = wb.load(path, case="tube-outside")
    table = {each: points[each] for each in ("Nu", "Ra", "Ja")}
    model, last = (peer.power_law, np.log(table["Ja"])) if formula == FORMULA else (_nonlinear, table["Ja"])
    data, ends = np.array([np.log(table["Nu"]), np.log(table["Ra"]), last]), {}

    def ours() -> None:
        ends["fit"] = wb.fit(table, formula, intervals="bootstrap", samples=2000)

    def theirs() -> None:
        start, random = lmfit.create_params(**ends["fit"].model.constants), np.random.default_rng(0)
        drawn = (data[:, random.integers(len(last), size=len(last))] for _ in range(2000))
        ends["loop"] = pd.DataFrame(
            lmfit.minimize(model, start, args=tuple(each)).params.valuesdict() for each in drawn
        )

    race(f"2,000 bootstrap refits, {name}", lambda: timed(ours), lambda: timed(theirs), repeats)
    np.testing.assert_allclose([each.stderr for each in ends["fit"].constants.values()], ends["loop"].std(), rtol=0.1)


def main(repeats: int = 3) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["WORKBENCH_CACHE"] = str(folder / "cache")
        # As after an ordinary install, the modules are compiled once.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        print("| work | script | workbench | ratio |\n|---|--:|--:|--:|")
        whole_commands(folder, repeats)
        properties(repeats)
        bootstrap(folder / "1000.csv", FORMULA, "a power law", repeats)
        bootstrap(folder / "1000.csv", NONLINEAR, "a nonlinear form", repeats)
        pandas = [sys.executable, "-c", "import pandas"]
        race("`--help`, against `import pandas`", lambda: run(*COMMAND, "--help")[0], lambda: run(*pandas)[0], 7)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
