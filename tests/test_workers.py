"""The result does not depend on who computes it, and a failure of the workers ends in a clear error."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from helpers import power_law

import workbench as wb
from workbench.base import cluster as dask_side
from workbench.base.parallel import progress, run_all, workers

NONLINEAR = "Nu = a + C * Re^n * Pr^m"
LOOPBACK = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
NODE = """
import asyncio, distributed
async def main():
    async with distributed.{} as node:
        print(node.address, flush=True)
        await node.finished()
asyncio.run(main())
"""
needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="it has no such signal")


def resampled(**where):
    table = power_law(rows=80, sources=8, offset=0.05)
    results = [
        wb.fit(table, NONLINEAR, intervals="bootstrap", samples=300, **where),
        wb.run("simulated-condenser", samples=400, **where),
        wb.discover(table, "Nu", ["Re", "Pr"], forms="power", resamples=4, **where).fit,
    ]
    return [
        number
        for result in results
        for each in result.constants.values()
        if not each.fixed
        for number in (each.value, each.low, each.high)
    ]


@pytest.fixture(scope="module")
def alone():
    return resampled()


def test_two_processes_give_what_one_does(alone):
    assert resampled(jobs=2) == pytest.approx(alone, rel=1e-10)


def bootstrap(**where):
    fit = wb.fit(power_law(rows=80), NONLINEAR, intervals="bootstrap", samples=1000, **where)
    return [(each.low, each.high) for each in fit.constants.values()]


@contextlib.contextmanager
def midway(accident):
    """It happens once, when the first task's result is in."""
    left = [accident]

    def show(results, _total, _label):
        for each in results:
            yield each
            if left:
                left.pop()()

    token = progress.set(show)
    try:
        yield
    finally:
        progress.reset(token)
    assert not left


@pytest.fixture
def start(tmp_path):
    """Starts a scheduler, or given its address a worker, in a process of its own."""
    started = []

    def start(scheduler=None, first=""):
        node = f"Worker({scheduler!r}, nthreads=1, **{LOOPBACK})" if scheduler else f"Scheduler(port=0, **{LOOPBACK})"
        process = subprocess.Popen(
            [sys.executable, "-c", first + NODE.format(node)],
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)},
        )
        started.append(process)
        process.address = process.stdout.readline().strip()
        assert process.address.startswith("tcp://127.0.0.1:")
        return process

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture
def cluster():
    """A scheduler in this process, with no workers."""
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=0,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs=LOOPBACK,
    ) as found:
        yield found


@pytest.fixture
def impatient(monkeypatch):
    """Shortens a wait. Call it just before what is meant to fail, so that a slow machine fails nothing else."""
    monkeypatch.setattr(dask_side, "_POLL", 0.05)
    return lambda wait="_PATIENCE": monkeypatch.setattr(dask_side, wait, 0.2)


def test_a_cluster_gives_the_same_while_a_worker_lives(alone, cluster, start, impatient):
    address = cluster.scheduler_address
    first, second = start(address), start(address)
    with midway(first.kill):
        assert resampled(scheduler=address) == pytest.approx(alone, rel=1e-10)
    with workers(None, address):
        assert run_all(os.getpid, [(), ()], "") == [second.pid] * 2
        assert run_all(abs, [(-each,) for each in range(300)], "") == list(range(300))
        with pytest.raises(ZeroDivisionError):
            run_all(divmod, [(1, 1), (1, 0)], "")
    with (
        pytest.raises(wb.InputError, match=r"every worker stopped.*start them again"),
        midway(lambda: (second.kill(), second.wait(), impatient())),
    ):
        bootstrap(scheduler=address)


@pytest.mark.parametrize("listens", [False, True], ids=["refuses", "never answers"])
def test_an_unreachable_cluster_is_an_error(listens, impatient, cli, ayad):
    impatient()
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listens:
            held.listen()
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        said = cli("fit", ayad, "h = C * q^n", "--scheduler", address, status=2).stderr
    assert said.startswith(f"--scheduler {address}: no Dask scheduler answers there")
    assert "leave out --scheduler" in said


def test_a_cluster_without_workers_is_an_error(cluster, impatient, monkeypatch):
    check = dask_side.Cluster.check
    monkeypatch.setattr(dask_side.Cluster, "check", lambda self: (impatient(), check(self)))
    with pytest.raises(wb.InputError, match=r"has no workers\. Start one"):
        bootstrap(scheduler=cluster.scheduler_address)


def test_workers_with_other_code_or_none_are_named(cluster, start, tmp_path):
    address = cluster.scheduler_address
    copy = shutil.copytree(Path(wb.__file__).parent, tmp_path / "workbench")
    with (copy / "base" / "arrays.py").open("a") as file:
        file.write("# The same version number, from another commit.\n")
    cluster.scale(1)
    with pytest.raises(wb.InputError, match="another version on a worker that joined later"), workers(None, address):
        other = start(address, f"import sys; sys.path.insert(0, {str(tmp_path)!r})")
        cluster.scale(0)
        cluster.sync(cluster._correct_state)
        bootstrap()
    without = start(address, "import sys; sys.modules['workbench'] = None")
    with pytest.raises(wb.InputError, match=r"missing or of another version.*Install this one") as caught:
        bootstrap(scheduler=address)
    assert other.address in str(caught.value) and without.address in str(caught.value)


@needs_signals
def test_a_scheduler_that_freezes_or_dies_is_an_error(start, impatient):
    scheduler = start()
    start(scheduler.address)
    lost = r"scheduler stopped answering.*Start it again"

    def freeze():
        scheduler.send_signal(signal.SIGSTOP)
        os.waitpid(scheduler.pid, os.WUNTRACED)
        impatient(), impatient("_SILENCE")

    with pytest.raises(wb.InputError, match=lost), workers(None, scheduler.address):
        with pytest.raises(wb.InputError, match=lost), midway(freeze):
            bootstrap(scheduler=scheduler.address)
        scheduler.send_signal(signal.SIGCONT)
        # Not after a first result, since a worker may take up the long task first.
        threading.Timer(0.5, scheduler.kill).start()
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(dask_side, "_SILENCE", 60)
            run_all(time.sleep, [(100,), (100,)], "")


def test_a_killed_process_is_an_error_and_no_fault_of_one_group():
    with (
        pytest.raises(wb.InputError, match=r"--jobs 2: a process died.*smaller count"),
        workers(2),
        contextlib.suppress(wb.InputError),
    ):
        run_all(os._exit, [(9,), (9,)], "")
    with workers(2):
        assert run_all(abs, [(-1,), (-2,)], "") == [1, 2]


def test_without_dask_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(wb.InputError, match=r"\[dask\]"):
        wb.fit(power_law(), NONLINEAR, scheduler="a cluster")


def test_a_study_cannot_send_the_data_elsewhere(write, ayad):
    study = write(f"file = '{ayad}'\nformula = 'h = C * q^n'\nscheduler = 'a cluster'", "study.toml")
    with pytest.raises(wb.InputError, match="cannot name a scheduler"):
        wb.run(study)


@needs_signals
@pytest.mark.parametrize(("how", "status"), [("terminate", 143), ("kill", -9)])
def test_a_stopped_command_leaves_no_workers(write, how, status):
    import psutil

    table = power_law(rows=200)
    path = write("Re,Pr,Nu\n" + "".join(f"{a},{b},{c}\n" for a, b, c in zip(*table.values(), strict=True)))
    words = ["discover", path, "Nu", "Re", "Pr", "--resamples", "1000", "--jobs", "2"]
    with psutil.Popen([sys.executable, "-m", "workbench", *words]) as command:
        children = []
        while len(children) < 2 and command.poll() is None:
            time.sleep(0.1)
            children = [each for each in command.children() if "popen_loky" in " ".join(each.cmdline())]
        time.sleep(1 if how == "terminate" else 0.1)
        getattr(command, how)()
        assert command.wait(60) == status
    # In a container, nothing may collect an orphan that has ended.
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in psutil.wait_procs(children, timeout=20)[1])
