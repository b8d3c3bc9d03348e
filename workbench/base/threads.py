"""Work on long arrays in threads. NumPy and pyarrow let them run at once, and the results are the same as from one."""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator
from contextvars import copy_context
from typing import TypeVar

S = TypeVar("S")
T = TypeVar("T")

BLOCK = 16_384
MANY_ROWS = 100_000
_MOST_THREADS = 4


@contextlib.contextmanager
def meanwhile(work: Callable[[], T], rows: int) -> Iterator[Callable[[], T]]:
    """Gives a function that returns the result of `work`, which must share nothing changeable with the block."""
    if rows < MANY_ROWS:
        yield work
        return
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as thread:
        yield thread.submit(copy_context().run, work).result


def in_threads(work: Callable[[S], T], parts: Iterable[S]) -> list[T]:
    """`work` on each part, in order."""
    from concurrent.futures import ThreadPoolExecutor

    context = copy_context()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with ThreadPoolExecutor(min(cores, _MOST_THREADS)) as threads:
        return list(threads.map(lambda part: context.copy().run(work, part), parts))


def in_blocks(work: Callable[[slice], object], rows: int) -> None:
    """`work` on a block of rows at a time, so that the values on the way stay in the processor's cache."""
    if rows < 1.5 * MANY_ROWS:
        for start in range(0, rows, BLOCK):
            work(slice(start, start + BLOCK))
    else:
        # Longer blocks, since threads that return to Python often must wait for each other.
        in_threads(work, [slice(start, start + 3 * BLOCK) for start in range(0, rows, 3 * BLOCK)])
