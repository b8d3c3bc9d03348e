"""One line on a terminal that says what a slow command is doing.

No step has to announce itself: a thread looks at which part of the code is running.
"""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from types import FrameType
from typing import Any, TextIO

from workbench.base.parallel import progress

_PATIENCE = 0.8
"""Seconds of work before the line appears."""
_REFRESH = 0.1

_LOADING = "Loading libraries"
STEPS = {
    "workbench.fluids.loading": _LOADING,
    "workbench.fluids.curves": "Building tables of fluid properties",
    "workbench.fluids": "Looking up fluid properties",
    "workbench.base.cluster": "Waiting for the cluster",
    "workbench.tables.reader": "Reading the table",
    "workbench.quantities.checks": "Checking the points",
    "workbench.uncertainty": "Propagating uncertainties",
    "workbench.fitting.intervals": "Finding the intervals",
    "workbench.fitting.diagnostics": "Checking the fit",
    "workbench.fitting.solving": "Fitting",
    "workbench.rig": "Reducing the runs",
    "workbench.search": "Searching for a formula",
    "workbench.reporting": "Writing the result",
}
"""By module or package. The innermost that is running names the step."""
_OTHERWISE = {"workbench.quantities": "Working out the quantities", "workbench.fitting": "Working on the points"}


def _step(frame: FrameType | None) -> str:
    modules = []
    while frame:
        if frame.f_code.co_name == "_find_and_load":
            return _LOADING
        modules.append(frame.f_globals.get("__name__", ""))
        frame = frame.f_back
    named = (
        words
        for steps in (STEPS, _OTHERWISE)
        for module in modules
        for package, words in steps.items()
        if f"{module}.".startswith(f"{package}.")
    )
    return next(named, "Working")


class _Line(threading.Thread):
    def __init__(self, stream: TextIO) -> None:
        super().__init__(daemon=True)
        self._stream, self._watched = stream, threading.get_ident()
        self._count, self._length = "", 0
        self.finished = threading.Event()

    def counted(self, results: Iterable[Any], total: int, label: str) -> Iterator[Any]:
        try:
            self._count = f"{label}: 0 of {total:,}"
            for done, each in enumerate(results, 1):
                self._count = f"{label}: {done:,} of {total:,}"
                yield each
        finally:
            self._count = ""

    def _draw(self, text: str) -> None:
        # Spaces wipe the last text, since not every terminal knows the code for that. A wrapped line cannot be wiped.
        text = text[: (os.get_terminal_size(self._stream.fileno()).columns or 80) - 1]
        self._stream.write(f"\r{text:<{self._length}}\r")
        self._stream.flush()
        self._length = len(text)

    def run(self) -> None:
        start, shown = time.monotonic(), ""
        with contextlib.suppress(OSError, ValueError):
            while not self.finished.wait(_REFRESH):
                if (seconds := time.monotonic() - start) >= _PATIENCE:
                    text = f"{self._count or _step(sys._current_frames().get(self._watched))} ... {seconds:.0f} s"
                    if text != shown:
                        self._draw(shown := text)
            if shown:
                self._draw("")


@contextlib.contextmanager
def shown() -> Iterator[None]:
    """Within it, a wait is shown on standard error if that is a terminal. Print only after it."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    line = _Line(sys.stderr)
    token = progress.set(line.counted)
    line.start()
    try:
        yield
    finally:
        progress.reset(token)
        line.finished.set()
        line.join()
