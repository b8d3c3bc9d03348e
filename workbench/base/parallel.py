"""Independent tasks, here or on workers. A task carries its own seed, so the result never depends on who ran it."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextvars import ContextVar
from typing import Any, TypeVar

from workbench.base.errors import InputError
from workbench.base.options import whole_number

T = TypeVar("T")

_jobs: ContextVar[int] = ContextVar("jobs", default=1)
progress: ContextVar[Callable[[Iterable[Any], int, str], Iterable[Any]] | None] = ContextVar("progress", default=None)
"""Set by a front end that shows progress: it wraps the results, given their count and a label."""


@contextlib.contextmanager
def workers(jobs: int | None) -> Iterator[None]:
    """Within it, `run_all` uses that many processes; -1 is one for each core."""
    count = _jobs.get() if jobs is None else whole_number("jobs", jobs, -1, 1024)
    if count == 0:
        raise InputError("--jobs: give a count of processes, or -1 for one on each core.")
    token = _jobs.set(count)
    try:
        yield
    finally:
        _jobs.reset(token)


def run_all(function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], label: str) -> list[T]:
    """`function(*task)` for each task, in order."""
    results: Iterable[T]
    if _jobs.get() == 1 or len(tasks) < 2:
        results = (function(*task) for task in tasks)
    else:
        from joblib import Parallel, delayed

        results = Parallel(n_jobs=_jobs.get(), return_as="generator")(delayed(function)(*task) for task in tasks)
    show = progress.get()
    token = progress.set(None)  # One bar at a time.
    try:
        return list(show(results, len(tasks), label) if show and len(tasks) > 1 else results)
    finally:
        progress.reset(token)
