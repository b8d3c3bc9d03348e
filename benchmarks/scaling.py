"""What ten times the rows cost in each command, on simulated tables: python -m benchmarks.scaling [WORD]

With a word, only the lines that hold it are run.
"""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks import tables
from benchmarks.speed import COMMAND, FORMULA, NONLINEAR, run

OUTSIDE = ["FILE", "--case", "tube-outside"]
# The name, the table, its sources, the smaller count of rows, and the command.
WORK = [
    ("`fit`", tables.outside, 40, 100_000, ["fit", *OUTSIDE, FORMULA]),
    ("`fit`, 1,000 sources", tables.outside, 1000, 100_000, ["fit", *OUTSIDE, FORMULA]),
    ("`fit`, nonlinear", tables.outside, 40, 100_000, ["fit", *OUTSIDE, NONLINEAR]),
    ("`fit`, nonlinear, 1,000 sources", tables.outside, 1000, 10_000, ["fit", *OUTSIDE, NONLINEAR]),
    ("`fit` with a report", tables.outside, 1000, 100_000, ["fit", *OUTSIDE, FORMULA, "--out", "REPORT"]),
    ("`groups`", tables.outside, 1000, 100_000, ["groups", *OUTSIDE]),
    ("`check`", tables.outside, 1000, 100_000, ["check", *OUTSIDE]),
    ("`predict`", tables.outside, 1000, 100_000, ["predict", "nusselt-tube", *OUTSIDE]),
    ("`compare`, in a tube, 1,000 sources", tables.inside, 1000, 10_000, ["compare", "FILE", "--case", "tube-inside"]),
    ("`wilson`", tables.rig, 1, 10_000, ["wilson", "FILE"]),
    ("`discover`, 1,000 sources", tables.outside, 1000, 10_000, ["discover", *OUTSIDE, "Nu", "Ra", "Ja", "Pr"]),
]


def main(word: str = "") -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        print("| command | rows | time | memory | with ten times the rows | memory |\n|---|--:|--:|--:|--:|--:|")
        for label, make, sources, rows, words in [each for each in WORK if word in each[0]]:
            cells = []
            # The first is only to fill the cache of properties.
            for count in (500, rows, 10 * rows):
                path = folder / f"{make.__name__}-{count}-{sources}.csv"
                files = {"FILE": path if path.exists() else make(path, count, sources), "REPORT": folder / "a.html"}
                seconds, peak, _ = run(*COMMAND, *(files.get(each, each) for each in words))
                cells += [f"{seconds:.1f} s", f"{peak:.0f} MB"]
            size = f" of {(folder / 'a.html').stat().st_size / 1e6:.1f} MB" if "REPORT" in words else ""
            print(f"| {label}{size} | {rows:,} | {' | '.join(cells[2:])} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
