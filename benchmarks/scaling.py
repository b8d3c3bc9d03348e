"""What ten times the rows cost in each command, on simulated tables: python -m benchmarks.scaling [WORD ...]

With words, only the lines that hold one of them are run.
"""

import contextlib
import os
import shlex
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import long_log, tables
from benchmarks.speed import COMMAND, FORMULA, NONLINEAR, run

RIGS = Path(__file__).parents[1] / "data" / "simulated-rigs"


def repeated(name: str, path: Path, rows: int, between: bool = False) -> None:
    """A bundled rig's runs, or settings between them, with 0.01 K of noise on temperatures and 0.1 % on the rest."""
    random, runs = np.random.default_rng(0), pd.read_csv(RIGS / name).select_dtypes("number")
    places = random.uniform(0, len(runs) - 1, rows) if between else random.integers(len(runs), size=rows)
    table = {}
    for header in runs.columns.drop("Run", errors="ignore"):
        values, noise = np.interp(places, runs.index, runs[header]), random.normal(size=rows)
        table[header] = values + 0.01 * noise if "°C" in header else values * (1 + 0.001 * noise)
    pd.DataFrame(table).to_csv(path, index=False, float_format="%.6g")


def blend(path: Path, rows: int) -> None:
    """Another pressure and quality in every row."""
    uniform = partial(np.random.default_rng(0).uniform, size=rows)
    table = {"p [kPa]": uniform(1500, 2400), "x": uniform(0.1, 0.9), "G [kg/(m2 s)]": uniform(100, 600)}
    table |= {"dT [K]": uniform(2, 8), "h [W/(m2 K)]": uniform(2000, 5000)}
    pd.DataFrame(table).to_csv(path, index=False, float_format="%.6g")


TABLES: dict[str, Callable[[Path, int], object]] = {
    "OUTSIDE": tables.outside,
    "OUTSIDE_500": partial(tables.outside, sources=500),
    "OUTSIDE_1000": partial(tables.outside, sources=1000),
    "INSIDE": tables.inside,
    "INSIDE_1000": partial(tables.inside, sources=1000),
    "REDUCED": tables.rig,
    "CONDENSER": partial(repeated, "enhanced-calibration.csv", between=True),
    "PLATE": partial(repeated, "plate.csv"),
    "SECTION": partial(repeated, "in-tube.csv"),
    "LOG": long_log.write_log,
    "BLEND": blend,
}


@dataclass(frozen=True)
class Work:
    label: str
    rows: int
    """The smaller count."""
    command: str
    """With the names of `TABLES` for files."""
    before: str = ""
    """A command that makes its input, and is not timed."""


OUTSIDE = "--case tube-outside"
FIT, CURVED = f'"{FORMULA}" {OUTSIDE}', f'"{NONLINEAR}" {OUTSIDE}'
OFFSETS = '--systematic "dT=0.05 K" --systematic h=2%'
TUBE = '--set fluid=R-134a --set "D_i=16 mm" --set "D_o=19 mm" --set "L=1.5 m" --set k_wall=390'
SENSORS = '--uncertainty "T=0.01 K" --uncertainty flow=0.1% --systematic "T=0.03 K" --systematic flow=0.3%'
PLATE = (
    '--set tube=water --set fluid_glycol=MEG-30% --set "A=0.46 m2" --set "t_wall=0.4 mm" --set k_wall=15 --set '
    'n_channels=10 --set "channel_width=72 mm" --set "channel_gap=2 mm" --tube "Nu = 0.3 * Re^0.7 * Pr^(1/3)"'
)
SECTION = (
    '--case tube-inside --set "fluid=R-1234ze(E)" --set "D=8 mm" --set "D_o=9.52 mm" --set "L=0.5 m" --set wall=copper '
    '--uncertainty "T_wall*=0.03 K" --uncertainty "Tw_*=0.01 K" --systematic "T_wall*=0.1 K"'
)
CALIBRATION = f"wilson {shlex.quote(str(RIGS / 'enhanced-calibration.csv'))} {TUBE} {SENSORS} --out tube.json"
WORK = [
    Work("`fit`", 100_000, f"fit OUTSIDE {FIT}"),
    Work("`fit`, 1,000 sources", 100_000, f"fit OUTSIDE_1000 {FIT}"),
    Work("`fit`, nonlinear", 100_000, f"fit OUTSIDE {CURVED}"),
    Work("`fit`, nonlinear, 1,000 sources", 10_000, f"fit OUTSIDE_1000 {CURVED}"),
    Work("`fit --estimator mixed`, 500 sources", 5000, f"fit OUTSIDE_500 {FIT} --estimator mixed"),
    Work("`fit --systematic`", 10_000, f"fit OUTSIDE {FIT} {OFFSETS}"),
    Work("`groups`", 100_000, f"groups OUTSIDE_1000 {OUTSIDE}"),
    Work("`groups --systematic`", 10_000, f"groups OUTSIDE Nu Ra Ja {OUTSIDE} {OFFSETS}"),
    Work("`check`", 100_000, f"check OUTSIDE_1000 {OUTSIDE}"),
    Work("`predict`", 100_000, f"predict nusselt-tube OUTSIDE_1000 {OUTSIDE}"),
    Work("`compare`, in a tube, 1,000 sources", 10_000, "compare INSIDE_1000 --case tube-inside"),
    Work("`compare --systematic`", 10_000, f"compare OUTSIDE {OUTSIDE} {OFFSETS}"),
    Work("`compare`, a blend", 1000, 'compare BLEND --case tube-inside --set fluid=R-454B --set "D=8 mm"'),
    Work("`plot`", 10_000, "plot INSIDE h x --each fluid --model shah-2013 --case tube-inside --out h.png"),
    Work("`reduce`, an exchanger", 1000, f"reduce PLATE {PLATE} {SENSORS}"),
    Work("`reduce`, calibrated", 1000, "reduce CONDENSER --tube tube.json", CALIBRATION),
    Work("`reduce`, a test section", 1000, f"reduce SECTION {SECTION}"),
    Work("`reduce`, steady windows of 20 channels", 100_000, 'reduce LOG --define "rise=T0 - T1" --average steady'),
    Work(
        "`fit` of the JSON of `reduce`",
        1000,
        'fit points.json "Nu = C * Re^m * X_tt^n"',
        f"reduce SECTION {SECTION} --out points.json",
    ),
    Work("`wilson`", 20_000, "wilson REDUCED"),
    Work("`wilson` with uncertainties, as `.json`", 20_000, f"wilson CONDENSER {TUBE} {SENSORS} --out runs.json"),
    Work("`discover`, 1,000 sources", 10_000, f"discover OUTSIDE_1000 Nu Ra Ja Pr {OUTSIDE}"),
    *(
        Work(f"`fit --out` as `.{kind}`", 10_000, f"fit OUTSIDE {FIT} --out fit.{kind}")
        for kind in ("html", "json", "csv", "xlsx", "docx", "md", "tex", "py", "svg", "pdf", "png", "toml")
    ),
]


def words_of(command: str, rows: int) -> list[str]:
    """Its tables are written into the current folder, once for each size."""
    words = shlex.split(command)
    for place, word in enumerate(words):
        if word in TABLES:
            words[place] = f"{word}-{rows}.csv"
            if not os.path.exists(words[place]):
                TABLES[word](Path(words[place]), rows)
    return words


def measured(work: Work, rows: int) -> list[str]:
    if work.before:
        run(*COMMAND, *words_of(work.before, rows))
    seconds, peak, _ = run(*COMMAND, *words_of(work.command, rows))
    return [f"{seconds:.1f} s", f"{peak:.0f} MB"]


def main(*chosen: str) -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    warm: set[str] = set()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        print("| command | rows | time | memory | with ten times the rows | memory |\n|---|--:|--:|--:|--:|--:|")
        for work in WORK:
            if not chosen or any(word in work.label for word in chosen):
                if (command := work.command.partition(" --out")[0]) not in warm:
                    warm.add(command)
                    measured(work, 1000)  # To fill the cache of properties.
                cells = [*measured(work, work.rows), *measured(work, 10 * work.rows)]
                print(f"| {work.label} | {work.rows:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
