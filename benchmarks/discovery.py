"""How often `discover` finds a planted or a published law, beside a symbolic regressor. All data are simulated.

    python -m benchmarks.discovery laws [--seeds 5]   the right groups, and an error within 1.1 times the noise floor
    python -m benchmarks.discovery published [names]  how near it comes to published correlations (--set-aside)
    python -m benchmarks.discovery operon [names]     the same for Operon (pip install ".[benchmark]")
    python -m benchmarks.discovery noise              how often pure noise gives a constant
    python -m benchmarks.discovery honesty            the winner's score and the nested error, against new data
    python -m benchmarks.discovery speed              the whole command, in seconds

An error is the MAD on 5,000 new rows from new sources; the noise floor is that of the planted law itself on them.
For a published correlation, the error is against the law itself, without noise.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import workbench as wb
from benchmarks import published_laws
from benchmarks.planted import LAWS, NOTHING, Law

ROWS = 400
NEW_ROWS = 5000
ALLOWED = 1.1
AIM_MAD, AIM_CONSTANTS, AIM_SECONDS = 1.2, 9, 30

Table = dict[str, Any]


class Answer(NamedTuple):
    groups: set[str]
    predict: Callable[[Table], Any]
    remark: str
    constants: int
    underfit: bool = False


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
    underfit = any(each.code == "underfit" for each in found.findings)
    return Answer(set(found.recommended.groups), predictor(found), remark, found.recommended.size, underfit)


def by_operon(seconds: int, max_constants: int) -> Callable[[Table, int], Answer]:
    from benchmarks import operon

    return lambda table, seed: Answer(*operon.search(table, candidates(table), seed, seconds, max_constants))


def laws(seeds: range) -> None:
    results = []
    print(f"{'law':20} {'family':10} sources seed groups  error/floor  CPU s")
    for place, law in enumerate(LAWS):
        for seed in seeds:
            started = time.process_time()
            answer = by_discover(law.table(ROWS, 100 * seed + place), seed)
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


def published_laws_named(names: list[str], set_aside: bool) -> list[published_laws.Law]:
    if set_aside:
        from benchmarks.published_laws_set_aside import LAWS as listed
    else:
        listed = published_laws.LAWS
    known = [law.name for law in listed]
    if unknown := [name for name in names if name not in known]:
        raise SystemExit(
            f"No law is named {', '.join(unknown)}." + f" Choose from {', '.join(known)}." * (not set_aside)
        )
    return [law for law in listed if law.name in names or not names]


def published(solve: Callable[[Table, int], Answer], listed: list[published_laws.Law], seeds: range) -> None:
    results = []
    print(f"{'law':24} seed   MAD %  constants  CPU s  underfit  formula   (! misses the aim)")
    for law in listed:
        for seed in seeds:
            table, new = law.table(seed), law.table(10_000 + seed, NEW_ROWS)
            started = time.process_time()
            answer = solve(table, seed)
            seconds, error = time.process_time() - started, mad(answer.predict(new), {"y": law.truth(new)})
            results.append((error, answer.constants, seconds, answer.underfit))
            print(
                f"{law.name:24} {seed:4} {error:7.2f}{' !'[error > AIM_MAD]} "
                f"{answer.constants:8}{' !'[answer.constants > AIM_CONSTANTS]} "
                f"{seconds:6.1f}{' !'[seconds > AIM_SECONDS]} {'yes' if answer.underfit else 'no':9} {answer.remark}",
                flush=True,
            )
    error, constants, seconds, underfit = np.array(results).T
    near = error <= AIM_MAD
    met = near & (constants <= AIM_CONSTANTS) & (seconds <= AIM_SECONDS)
    print(
        f"{met.sum()} of {len(met)} tables ({100 * met.mean():.0f} %) meet the aim: {AIM_MAD} %, {AIM_CONSTANTS} "
        f"constants, {AIM_SECONDS} s. Within {AIM_MAD} %: {near.sum()}.\n"
        f"Medians: MAD {np.median(error):.2f} %, {np.median(constants):g} constants, {np.median(seconds):.1f} s. "
        f"Underfit was raised on {underfit[~near].sum():.0f} of the {(~near).sum()} beyond {AIM_MAD} %, "
        f"and on {underfit[near].sum():.0f} of the others."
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
            f"{name}, {rows:,} rows, {count} candidates, one process: {time.process_time() - cpu:.1f} s. "
            f"{time.time() - started:.1f} s in all; {found.search.forms_tried} forms in the main search",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=("laws", "published", "operon", "noise", "honesty", "speed"))
    parser.add_argument("names", nargs="*", help="the published laws to run; default all")
    parser.add_argument("--set-aside", action="store_true", help="the published laws kept for the final measurement")
    parser.add_argument("--seconds", type=int, default=AIM_SECONDS, help="Operon's time for one table")
    parser.add_argument("--max-constants", type=int, default=AIM_CONSTANTS, help="the most that Operon's pick may have")
    parser.add_argument("--seeds", type=int, help="tables of each kind; default 1, and 100 for noise")
    parser.add_argument("--first-seed", type=int, default=0)
    asked = parser.parse_intermixed_args()
    chosen = range(asked.first_seed, asked.first_seed + (asked.seeds or (100 if asked.part == "noise" else 1)))
    named = published_laws_named(asked.names, asked.set_aside)
    {
        "laws": lambda: laws(chosen),
        "published": lambda: published(by_discover, named, chosen),
        "operon": lambda: published(by_operon(asked.seconds, asked.max_constants), named, chosen),
        "noise": lambda: noise(chosen),
        "honesty": lambda: honesty(chosen),
        "speed": speed,
    }[asked.part]()
