"""Independent tasks, here or on workers. A task carries its own seed, so the result never depends on who ran it."""

import contextlib
import functools
import os
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextvars import ContextVar
from typing import Any, TypeVar

from workbench.base.errors import InputError
from workbench.base.options import whole_number

T = TypeVar("T")

Runner = Callable[[Callable[..., Any], Sequence[tuple[Any, ...]]], Generator[Any, None, None]]

_elsewhere: ContextVar[Runner | None] = ContextVar("elsewhere", default=None)
progress: ContextVar[Callable[[Iterable[Any], int, str], Iterable[Any]] | None] = ContextVar("progress", default=None)
"""Set by a front end that shows progress: it wraps the results, given their count and a label."""
on_pause: ContextVar[Callable[[], None] | None] = ContextVar("on_pause", default=None)
"""Set by a front end that can cancel: it raises to stop the work."""


class WorkLost(Exception):
    """The workers failed. `workers` makes it an `InputError`: any sooner, it could pass for a fault of one group."""


def pause() -> None:
    """Long work calls this often, at places where it may be stopped or kept waiting."""
    if called := on_pause.get():
        called()


def _one_by_one(function: Callable[..., T], tasks: Sequence[tuple[Any, ...]]) -> Generator[T, None, None]:
    for task in tasks:
        pause()
        yield function(*task)


def _leave_with(parent: int) -> None:
    """A command that is killed outright cannot stop its workers, which would hold their memory and its output open."""

    def watch() -> None:
        with contextlib.suppress(OSError):
            while True:
                os.kill(parent, 0)  # It only asks whether the process exists.
                time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _in_processes(count: int, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]]) -> Generator[T, None, None]:
    from concurrent.futures import BrokenExecutor

    from joblib import Parallel, delayed

    pool = Parallel(n_jobs=count, return_as="generator", initializer=_leave_with, initargs=(os.getpid(),))
    try:
        yield from pool(delayed(function)(*task) for task in tasks)
    except BrokenExecutor as error:
        raise WorkLost(
            "a process died before its work was done, most likely for want of memory. "
            "Give a smaller count, or leave out --jobs."
        ) from error


@contextlib.contextmanager
def _runner(jobs: int | None, scheduler: str | None) -> Iterator[Runner | None]:
    count = None if jobs is None else whole_number("jobs", jobs, -1, 1024)
    if count == 0:
        raise InputError("--jobs: give a count of processes, or -1 for one on each core.")
    if count is None:
        from workbench.base.cluster import connected

        with connected(str(scheduler)) as cluster:
            yield cluster.results
    elif scheduler:
        raise InputError("--scheduler uses all the workers of the cluster: leave out --jobs.")
    else:
        yield None if count == 1 else functools.partial(_in_processes, count)


@contextlib.contextmanager
def workers(jobs: int | None, scheduler: str | None = None) -> Iterator[None]:
    """Within it, `run_all` uses that many processes (-1 is one for each core), or the workers of a Dask cluster."""
    if jobs is None and not scheduler:
        yield
        return
    try:
        with _runner(jobs, scheduler) as runner:
            token = _elsewhere.set(runner)
            try:
                yield
            finally:
                _elsewhere.reset(token)
    except WorkLost as error:
        where = f"--scheduler {scheduler}" if scheduler else f"--jobs {jobs}"
        raise InputError(f"{where}: {error}") from error.__cause__


def run_all(function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], label: str) -> list[T]:
    """`function(*task)` for each task, in order."""
    runner: Runner = (_elsewhere.get() if len(tasks) > 1 else None) or _one_by_one
    results = runner(function, tasks)
    show = progress.get()
    token = progress.set(None)  # One bar at a time.
    try:
        return list(show(results, len(tasks), label) if show and len(tasks) > 1 else results)
    finally:
        progress.reset(token)
        results.close()  # After an interruption, this stops the workers.
