"""Tasks on a Dask cluster.

Dask waits for ever on a scheduler that is silent, or for a worker that never comes. So each call to it is made in a
thread that can be given up.
"""

import contextlib
import functools
import hashlib
import logging
import math
import pickle
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Future, wait
from pathlib import Path
from typing import Any, TypeVar

from workbench.base.errors import listing
from workbench.base.parallel import WorkLost
from workbench.base.version import __version__

T = TypeVar("T")

_PATIENCE = 10.0
"""Seconds to wait for a scheduler to accept us, or for a worker to join."""
_SILENCE = 60.0
"""Seconds to wait for an answer after that. The cluster may be busy, or importing the package."""
_POLL = 0.25
_MOST_BATCHES = 256
_turn = threading.Lock()
"""A worker's threads take turns, since the fluid libraries keep state between calls."""


@functools.cache
def _edition() -> str:
    """The version and a digest of the code, since installs from two commits can have one version number."""
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    for parts in sorted(path.relative_to(root).parts for path in root.rglob("*.py")):
        if not any(part.startswith(".") for part in parts):
            digest.update(root.joinpath(*parts).read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__} (code {digest.hexdigest()[:8]})"


def _unlike(machines: Sequence[str], edition: str) -> WorkLost:
    return WorkLost(
        f"the workbench is missing or of another version on {listing(machines, most=3)}. "
        f"Install this one, {edition}, there and start the cluster again."
    )


def _batch(work: bytes, start: int, stop: int, edition: str) -> list[Any]:
    if edition != _edition():
        raise _unlike(["a worker that joined later"], edition)
    function, tasks = pickle.loads(work)
    with _turn:
        return [function(*task) for task in tasks[start:stop]]


def _begun(call: Callable[[], T]) -> Future[T]:
    """The thread is a daemon, since an executor's would keep Python from leaving."""
    outcome: Future[T] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    return outcome


class Cluster:
    def __init__(self, client: Any) -> None:
        self.client = client

    def _has_workers(self) -> bool:
        return bool(_begun(self.client.nthreads).result(_SILENCE))

    def check(self) -> None:
        """There must be a worker, and every machine must run this code."""
        end = time.monotonic() + _PATIENCE
        while not self._has_workers():
            if time.monotonic() > end:
                raise WorkLost("the cluster has no workers. Start one with `dask worker`, or leave out --scheduler.")
            time.sleep(_POLL)
        try:
            editions = _begun(lambda: self.client.run(_edition, on_error="return")).result(_SILENCE)
        except TimeoutError:
            raise WorkLost("a worker does not answer. Start the workers again, or leave out --scheduler.") from None
        try:
            scheduler = _begun(lambda: self.client.run_on_scheduler(_edition)).result(_SILENCE)
        except (ImportError, AttributeError):
            scheduler = None
        # A worker that has just died gives an OSError, and will get no work.
        others = [
            f"the worker {address}"
            for address, edition in editions.items()
            if edition != _edition() and not isinstance(edition, OSError)
        ]
        if others := others + ["the scheduler"] * (scheduler != _edition()):
            raise _unlike(others, _edition())

    def _watched(self, call: Callable[[], T]) -> T:
        """Work may take any time, as long as the scheduler answers and has a worker."""
        outcome, staffed = _begun(call), time.monotonic()
        while not wait([outcome], _POLL).done:
            if self._has_workers():
                staffed = time.monotonic()
            elif time.monotonic() - staffed > _PATIENCE:
                raise WorkLost(
                    "every worker stopped before the work was done. See their logs for the cause, such as too little "
                    "memory, and start them again, or leave out --scheduler."
                )
        return outcome.result()

    def results(self, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]]) -> Generator[T, None, None]:
        import cloudpickle

        # The points travel once, and as a task: data that is scattered is lost with the worker that holds it.
        packed, size = cloudpickle.dumps((function, list(tasks))), math.ceil(len(tasks) / _MOST_BATCHES)
        with _failures_explained():
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                work = self._watched(lambda: self.client.submit(bytes, packed, pure=False))
            batches = self._watched(
                lambda: [
                    self.client.submit(_batch, work, start, start + size, _edition(), pure=False)
                    for start in range(0, len(tasks), size)
                ]
            )
            for batch in batches:
                yield from self._watched(batch.result)


@contextlib.contextmanager
def _failures_explained() -> Iterator[None]:
    from distributed import KilledWorker

    try:
        yield
    except KilledWorker:
        raise WorkLost(
            "each worker that took up the work died, most likely for want of memory. "
            "Give the workers more, or leave out --scheduler."
        ) from None
    except (OSError, CancelledError):
        raise WorkLost(
            "the scheduler stopped answering before the work was done. Start it again, or leave out --scheduler."
        ) from None


@contextlib.contextmanager
def connected(address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise WorkLost('this needs Dask. Install the extra, as in: pip install ".[dask]"') from None
    try:
        client = _begun(lambda: Client(address, timeout=_PATIENCE, set_as_default=False)).result(1.2 * _PATIENCE)
    except Exception as error:  # Another kind of server on that port can cause an error of any kind.
        raise WorkLost(
            f"no Dask scheduler answers there{f' ({error})' if str(error) else ''}. "
            "Give the address that `dask scheduler` prints, or leave out --scheduler."
        ) from None
    # Dask's own account of a lost connection is pages of tracebacks.
    log = logging.getLogger("distributed.client")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        cluster = Cluster(client)
        with _failures_explained():
            cluster.check()
        yield cluster
    finally:
        wait([_begun(client.close)], _PATIENCE / 5)
        log.setLevel(level)
