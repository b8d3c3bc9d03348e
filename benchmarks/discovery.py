"""How often `discover` finds a planted law, beside a general symbolic regressor. All data are simulated.

    python -m benchmarks.discovery laws [--seeds 5]   the right groups, and an error within 1.1 times the noise floor
    python -m benchmarks.discovery gplearn            the same for gplearn (pip install ".[benchmark]")
    python -m benchmarks.discovery noise              how often pure noise gives a constant
    python -m benchmarks.discovery honesty            the winner's score and the nested error, against new data
    python -m benchmarks.discovery speed              the whole command, in seconds

An error is the MAD on 5,000 new rows from new sources; the noise floor is that of the planted law itself on them.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import workbench as wb
from benchmarks.planted import LAWS, NOTHING, Law

ROWS = 400
NEW_ROWS = 5000
ALLOWED = 1.1

Table = dict[str, Any]


class Answer(NamedTuple):
    groups: set[str]
    predict: Callable[[Table], Any]
    remark: str


def candidates(table: Table) -> list[str]:
    return [name for name in table if name not in ("y", "source")]


def mad(predicted: Any, table: Table) -> float:
    """A row without a prediction counts as missed by 100 %."""
    return float(100 * np.mean(np.nan_to_num(np.abs(predicted / table["y"] - 1), nan=1.0)))


def new_rows(law: Law, seed: int) -> Table:
    return law.table(NEW_ROWS, 10_000 + seed, sources=500 * bool(law.sources))


def predictor(found: wb.Discovery) -> Callable[[Table], Any]:
    return lambda table: found.fit.form.predicted(wb.load(table), found.model.constants)


def by_discover(table: Table, seed: int) -> Answer:
    found = wb.discover(table, "y", seed=seed, resamples=0, no_nested=True)
    needy = sum(bool(each.start) for each in found.candidates)
    remark = found.recommended.formula + f"  ({needy} of {len(found.candidates)} need starting values)" * bool(needy)
    return Answer(set(found.recommended.groups), predictor(found), remark)


def by_gplearn(table: Table, seed: int) -> Answer:
    """Given the logarithms, in which a power law is a sum, and then the best straight line through its answer."""
    from gplearn.functions import make_function
    from gplearn.genetic import SymbolicRegressor

    names = candidates(table)

    def logs(rows: Table) -> Any:
        return np.column_stack([np.log(rows[name]) if table[name].min() > 0 else rows[name] for name in names])

    centre, y = logs(table).mean(axis=0), np.log(table["y"])
    exp = make_function(function=lambda x: np.exp(np.minimum(x, 30)), name="exp", arity=1, wrap=False)
    regressor = SymbolicRegressor(
        population_size=2000,
        generations=20,
        function_set=("add", "sub", "mul", "div", "log", "max", "min", exp),
        metric="rmse",
        parsimony_coefficient=0.001,
        feature_names=names,
        random_state=seed,
    ).fit(logs(table) - centre, y - y.mean())
    design = np.column_stack([np.ones(len(y)), regressor.predict(logs(table) - centre)])
    intercept, slope = np.linalg.lstsq(design, y)[0]
    program = regressor._program.program
    return Answer(
        {names[node] for node in program if isinstance(node, int)},
        lambda rows: np.exp(np.minimum(intercept + slope * regressor.predict(logs(rows) - centre), 100)),
        f"{len(program)} nodes",
    )


def laws(solve: Callable[[Table, int], Answer], seeds: range) -> None:
    results = []
    print(f"{'law':20} {'family':10} sources seed groups  error/floor  CPU s")
    for place, law in enumerate(LAWS):
        for seed in seeds:
            started = time.process_time()
            answer = solve(law.table(ROWS, 100 * seed + place), seed)
            seconds, new = time.process_time() - started, new_rows(law, 100 * seed + place)
            right, ratio = answer.groups == set(law.ranges), mad(answer.predict(new), new) / mad(law.exact(new), new)
            results.append((right, ratio, seconds))
            print(
                f"{law.name:20} {law.family:10} {law.sources:7} {seed:4} {'right' if right else 'WRONG':6} "
                f"{ratio:11.3f}{' ' if ratio <= ALLOWED else '!'} {seconds:6.1f}  {answer.remark}",
                flush=True,
            )
    right, ratio, seconds = np.array(results).T
    print(
        f"Of {len(results)} tables: right groups {right.sum():.0f}, within {ALLOWED} times the floor "
        f"{(ratio <= ALLOWED).sum()}, both {(right * (ratio <= ALLOWED)).sum():.0f}. "
        f"Median error over floor {np.median(ratio):.3f}, median CPU time {np.median(seconds):.1f} s."
    )


def noise(seeds: range) -> None:
    for rows, sources in ((30, 0), (100, 0), (400, 0), (100, 10), (400, 20)):
        tables = (replace(NOTHING, sources=sources).table(rows, seed) for seed in seeds)
        constant = sum(not by_discover(table, 0).groups for table in tables)
        print(f"{rows} rows, {sources} sources: a constant in {constant} of {len(seeds)}", flush=True)


def honesty(seeds: range) -> None:
    """On small tables, where the choice among many forms flatters most."""
    ratios = []
    for place, law in enumerate(LAWS):
        for seed in seeds:
            found = wb.discover(law.table(40, 100 * seed + place, sources=0), "y", seed=seed, resamples=0)
            new = law.table(NEW_ROWS, 10_000 + seed, sources=0)
            ratios.append(np.array([found.recommended.score, found.nested.mad]) / mad(predictor(found)(new), new))
    own, nested = np.median(ratios, axis=0)
    print(f"Median over {len(ratios)} tables of 40 rows, as a share of the error on new rows:")
    print(f"the winner's own score {own:.2f}, the nested error {nested:.2f}")


def speed() -> None:
    by_name = {law.name: law for law in LAWS}
    cases = [(name, 1000, 6) for name in ("dittus-boelter", "entrance", "film", "transition")]
    for name, rows, count in (*cases, ("film", 1000, 12), ("film", 100_000, 6)):
        table, started, cpu = by_name[name].table(rows, 0, candidates=count), time.time(), time.process_time()
        found = wb.discover(table, "y", budget=1000)
        print(
            f"{name}, {rows:,} rows, {count} candidates, one process: {time.process_time() - cpu:.1f} s of CPU, "
            f"{time.time() - started:.1f} s in all; {found.search.forms_tried} forms in the main search",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=("laws", "gplearn", "noise", "honesty", "speed"))
    parser.add_argument("--seeds", type=int, help="tables of each kind; default 1, and 100 for noise")
    parser.add_argument("--first-seed", type=int, default=0)
    asked = parser.parse_args()
    chosen = range(asked.first_seed, asked.first_seed + (asked.seeds or (100 if asked.part == "noise" else 1)))
    {
        "laws": lambda: laws(by_discover, chosen),
        "gplearn": lambda: laws(by_gplearn, chosen),
        "noise": lambda: noise(chosen),
        "honesty": lambda: honesty(chosen),
        "speed": speed,
    }[asked.part]()
