"""What makes a command start quickly, and that it changes nothing else."""

import os
import random
import subprocess
import sys

import pytest
import typer

from workbench.cli import app, plain
from workbench.cli.plain import read_plain
from workbench.cli.plumbing import NAMES, Command, command_named

LIBRARIES = "CoolProp thermo pandas pyarrow pint scipy lmfit statsmodels matplotlib plotly jinja2 joblib distributed"
PARSERS = "typer click pydantic rich"
OWN = "search studies web api.guidance api.commands.compare rig.reduction fitting.each.analysis reporting.charts"


def python(code, *words):
    return subprocess.run([sys.executable, "-c", code, *map(str, words)], capture_output=True, text=True, check=True)


def modules_after(*words):
    at_exit = "import sys, atexit; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    return set(python(f"{at_exit}; from workbench.cli import main; main()", *words).stderr.split())


def test_help_does_not_wait_for_numpy():
    assert "numpy" not in modules_after("--help")


def test_a_second_fit_imports_only_what_it_needs(cli, ayad):
    words = ("fit", ayad, "Nu = C * Ra^n * Ja_v^m", "--case", "tube-outside", "--fix", "n=0.25")
    cli(*words)
    needless = {*LIBRARIES.split(), *PARSERS.split(), *(f"workbench.{name}" for name in OWN.split())}
    imported = modules_after(*words)
    assert "workbench.fitting.fit" in imported
    assert not imported & needless


def test_importing_the_package_changes_nothing_global():
    state = "(gc.isenabled(), gc.get_threshold(), gc.get_freeze_count(), dict(os.environ))"
    code = f"import gc, os; before = {state}; import workbench.cli; workbench.fit; print(before == {state})"
    assert python(code).stdout == "True\n"


@pytest.mark.parametrize("name", NAMES)
def test_a_plain_command_line_is_read_as_typer_reads_it(name, monkeypatch):
    read = []
    monkeypatch.setattr(Command, "execute", lambda _, values: read.append(values) or 0)
    group, draw = typer.main.get_command(app), random.Random(name)
    flags = [option.flag for option in command_named(name).options]
    values = ["a.csv", "y = a * x", "n=0.25", "-", "3", "", "-1", "--", "--json", "--js", "-h"]
    for _ in range(60):
        few = draw.sample(flags, 2)
        pieces = [*few, *(f"{flag}={draw.choice(values)}" for flag in few), *values[:5] * 2, draw.choice(values)]
        words = [name, *draw.choices(pieces, k=draw.randrange(7))]
        if found := read_plain(words):
            group.main(words, standalone_mode=False)
            assert found[1] == {key: value for key, value in read[-1].items() if value not in (None, False, [])}, words
    assert len(read) >= 3


@pytest.mark.parametrize(
    "line",
    ["", "--version", "fti a b", "fit a", "fit a b -h", "fit a b --fx 1", "fit a b --fix", "fit a b --json=1", "serve"],
)
def test_help_and_mistakes_are_left_to_typer(line):
    assert read_plain(line.split()) is None


def test_on_windows_a_pattern_is_left_for_typer_to_expand(write, tmp_path, monkeypatch):
    write("x\n1\n", "a.csv")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plain, "os", type("Windows", (), {"name": "nt", "path": os.path}))
    assert read_plain(["fit", "*.csv", "y = a * x"]) is None
    assert read_plain(["fit", "a.csv", "y = a * x"])[1] == {"file": ["a.csv"], "formula": "y = a * x"}


def test_a_first_run_with_a_blend_ends_in_silence(tmp_path):
    words = ["groups", "rho_l", "--case", "tube-inside", "--set", "fluid=R-454B", "--set", "p=2 MPa", "--set", "x=0.5"]
    own = os.environ | {"WORKBENCH_CACHE": str(tmp_path)}
    done = subprocess.run([sys.executable, "-m", "workbench", *words], capture_output=True, text=True, env=own)
    assert (done.returncode, done.stderr) == (0, "")
