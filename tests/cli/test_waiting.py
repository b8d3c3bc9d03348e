import importlib.util
import os
import select
import sys
import time

import pytest

import workbench as wb
from workbench.base import waiting
from workbench.base.parallel import run_all
from workbench.tables import read_table

pty = pytest.importorskip("pty")


class Screen:
    def __init__(self):
        self._master, slave = pty.openpty()
        self.stream, self.text = os.fdopen(slave, "w"), ""

    def read(self, until=""):
        deadline = time.monotonic() + 20
        while select.select([self._master], [], [], 0.02)[0] or (
            until not in self.text and time.monotonic() < deadline
        ):
            if select.select([self._master], [], [], 0)[0]:
                self.text += os.read(self._master, 4096).decode()
        return self.text

    def visible(self):
        line = ""
        for part in self.read().split("\r"):
            line = part + line[len(part) :]
        return line.strip()


@pytest.fixture
def screen():
    screen = Screen()
    yield screen
    screen.stream.close()
    os.close(screen._master)


def test_a_wait_names_its_step_or_its_count_and_leaves_nothing(screen, monkeypatch, write):
    monkeypatch.setattr(sys, "stderr", screen.stream)
    monkeypatch.setattr(waiting, "_PATIENCE", 0)

    class Slow:
        def __fspath__(self):
            screen.read(until="Reading the table ... ")
            return str(write("x,y\n1,2\n2,3\n"))

    with pytest.raises(wb.InputError), waiting.shown():
        read_table(Slow())
        run_all(screen.read, [("",), ("Refits: 1 of 2",)], "Refits")
        raise wb.InputError("stop")
    assert "Reading the table ... " in screen.text and "Refits: 1 of 2 ... " in screen.text
    assert screen.visible() == ""


def test_quick_work_shows_nothing(screen, monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen.stream)
    monkeypatch.setattr(waiting, "_PATIENCE", 60)
    with waiting.shown():
        time.sleep(0.15)
    assert screen.read() == ""


def test_nothing_is_shown_but_on_a_terminal(monkeypatch, capsys):
    monkeypatch.setattr(waiting, "_PATIENCE", 0)
    with waiting.shown():
        time.sleep(0.15)
    assert capsys.readouterr() == ("", "")


def test_each_step_names_a_part_of_the_code():
    assert all(importlib.util.find_spec(name) for name in waiting.STEPS)
