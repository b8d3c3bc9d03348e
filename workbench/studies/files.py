"""Reading a study file."""

import glob
import os
import re
import tomllib
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from workbench.base.errors import InputError, check_format, did_you_mean, listing
from workbench.base.options import pairs
from workbench.base.records import frozen
from workbench.base.vocabulary import COMMANDS
from workbench.correlations.own import require
from workbench.studies.chains import Link, Step, end_of_chain, linked
from workbench.studies.claims import MAIN, Statement, default_run, read_claims
from workbench.studies.entries import at, check_run, check_sentence
from workbench.studies.figures import Sketch, read_figures

FORMAT = 1
PATH_KEYS = ("file", "out", "model", "names", "tube", "fluid_table")
_TEXTS = ("title", "note", "reference", "basis", "conclusion")
_TYPES: dict[str, tuple[tuple[type, ...], str]] = {
    "text": ((str, int), "a text"),
    "number": ((int, float, str), "a number"),
    "flag": ((bool,), "true or false"),
    "list": ((str, list, dict), "a text or a list"),
    "pairs": ((dict, list, str), "a table of names and values"),
}
_REQUIRED = ("formula", "model", "target", "y", "x")


@frozen()
class Study:
    path: Path
    title: str | None
    note: str | None
    reference: str | None
    basis: str | None
    conclusion: str | None
    runs: Mapping[str, Step]
    """The keys at the top of the file are the run `main`."""
    claims: tuple[Statement, ...]
    figures: tuple[Sketch, ...]

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def is_bundled(self) -> bool:
        return self.path.resolve() in bundled().values()

    def step(self, run: str | None = None) -> Step:
        """By default the main run, or else the one that rests on all others."""
        name = (default_run(self.runs) or end_of_chain(self.runs)) if run is None else run
        with at(str(self.path)):
            if name is None:
                choices = f" Name one after the study: {listing(self.runs, 'or', 30)}." if self.runs else ""
                raise InputError(f"it has no main run.{choices} workbench reproduce checks its claims.")
            check_run(name, self.runs)
        return self.runs[name]


def bundled() -> dict[str, Path]:
    """The studies that come with the package, by name."""
    package = Path(__file__).resolve().parent.parent
    folder = next(each for each in (package / "bundled" / "fits", package.parent / "fits") if each.is_dir())
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def with_paths(keywords: Mapping[str, Any], change: Callable[[str], str]) -> dict[str, Any]:
    """With `change` applied to each path. Where a name may stand instead, only a JSON file is one."""

    def changed(name: str, value: Any) -> Any:
        if isinstance(value, list) and name != "fluid_table":
            return [changed(name, each) for each in value]
        if name == "fluid_table":
            return {fluid: changed("file", each) for fluid, each in pairs("fluid-table", value).items()}
        if not isinstance(value, str) or isinstance(value, Link) or value == "-":
            return value
        return change(value) if name in ("file", "out") or value.lower().endswith(".json") else value

    return {name: changed(name, value) if name in PATH_KEYS else value for name, value in keywords.items()}


def is_linked(folder: Path) -> bool:
    """From such a folder, .. leads to the parent of its target."""
    return os.path.realpath(folder) != os.path.abspath(folder)


def _beside(path: Path, value: str) -> str:
    """Paths are relative to the study."""
    folder = os.path.realpath(path.parent) if ".." in value and is_linked(path.parent) else os.fspath(path.parent)
    is_pattern = re.search(r"[*?]", value) and not os.path.exists(os.path.join(folder, value))
    return os.path.normpath(os.path.join(glob.escape(folder) if is_pattern else folder, os.path.expanduser(value)))


def _refuse_code(path: Path, keywords: Mapping[str, Any], where: str) -> None:
    """A file from someone else must not decide where the data go, or whose code runs."""
    if "scheduler" in keywords:
        raise InputError(f"{where}: a study cannot name a scheduler. Pass --scheduler when you run it.")
    if "correlations" in keywords:
        named = keywords["correlations"]
        files = [_beside(path, str(each)) for each in (named if isinstance(named, list) else [named])]
        options = " ".join(f"--correlations {file}" for file in files or ["FILE.py"])
        raise InputError(f"{where}: a study never runs code. Take out the key correlations, and pass {options}")


def read_step(path: Path, table: Mapping[str, Any], where: str) -> Step:
    keywords = {name.replace("-", "_"): value for name, value in table.items()}
    command = keywords.pop("command", "fit")
    if not isinstance(command, str) or command not in COMMANDS:
        raise InputError(f'{where}: command = "{command}" is not one of {listing(COMMANDS, "or")}.')
    _refuse_code(path, keywords, where)
    known = COMMANDS[command]
    kinds = {name: "text" if name in _REQUIRED else "list" for name in known.arguments}
    kinds |= {option.name: option.kind for option in known.options}
    for name, value in keywords.items():
        if name not in kinds:
            hint = (
                did_you_mean(name, [*kinds, "command", "like", *_TEXTS, "needs", "runs", "claims", "figures"])
                or f" Its keys are {listing(kinds, most=60)}."
            )
            raise InputError(f'{where}: "{name}" is not a key of a {command} study.{hint}')
        types, words = _TYPES[kinds[name]]
        if (str if isinstance(value, Link) else type(value)) not in types:
            raise InputError(f"{where}: {name} should be {words}, not {value!r}.")
    for name in known.arguments:
        if name not in keywords and (name in _REQUIRED or (name == "file" and "set" not in keywords)):
            raise InputError(f'{where}: a {command} study needs the key "{name}".')
    keywords = with_paths(keywords, partial(_beside, path))
    return Step(command, {"file": None} | keywords if "file" in kinds else keywords)


def _with_floats(value: Any) -> Any:
    """The file is read with decimals, so that a published 17.10 keeps its last digit. Options take floats."""
    if isinstance(value, dict):
        return {name: _with_floats(each) for name, each in value.items()}
    if isinstance(value, list):
        return [_with_floats(each) for each in value]
    return float(value) if isinstance(value, Decimal) else value


def _inherited(table: Mapping[str, Any], earlier: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """With `like`, a run starts from an earlier one's keys: those that its own command has, and never `out`."""
    own = {name.replace("-", "_"): value for name, value in table.items()}
    if "like" not in own:
        return own
    like = own.pop("like")
    if not isinstance(like, str) or like not in earlier:
        raise InputError(f'like = "{like}" should name a run further up.{did_you_mean(str(like), earlier)}')
    command = own.get("command", earlier[like].get("command", "fit"))
    if not isinstance(command, str) or command not in COMMANDS:
        return own
    kept = {name: value for name, value in earlier[like].items() if name in COMMANDS[command].keys and name != "out"}
    return {**Step(command, kept).overridden(own).keywords, "command": command}


def _read_runs(path: Path, main: Mapping[str, Any] | None, tables: Any) -> dict[str, Step]:
    if not isinstance(tables, dict) or not all(isinstance(each, dict) for each in tables.values()):
        raise InputError(f"{path}: runs should hold tables: begin each with [runs.NAME].")
    if main is not None and MAIN in tables:
        raise InputError(f"{path}: the keys at the top are the run {MAIN}. Give [runs.{MAIN}] another name.")
    written: dict[str, dict[str, Any]] = {}
    places = {}
    for name, table in (({} if main is None else {MAIN: main}) | tables).items():
        places[name] = str(path) if table is main else f"{path}, [runs.{name}]"
        with at(places[name]):
            if not name.isidentifier():
                raise InputError("a run's name must stand in formulas. Use letters, digits and _.")
            written[name] = _inherited(_with_floats(table), written)
    return _steps(path, written, places)


def _steps(path: Path, written: Mapping[str, Mapping[str, Any]], places: Mapping[str, str]) -> dict[str, Step]:
    commands = {name: table.get("command", "fit") for name, table in written.items()}
    steps: dict[str, Step] = {}

    def step_of(waiting: tuple[str, ...], name: str) -> Step:
        if name in waiting:
            circle = " needs ".join([*waiting[waiting.index(name) :], name])
            raise InputError(f"{places[name]}: a run cannot rest on its own result, and {circle}.")
        if name not in steps:
            others = partial(step_of, (*waiting, name))
            table = linked(
                written[name], commands, others, lambda file: os.path.isfile(_beside(path, file)), places[name]
            )
            steps[name] = read_step(path, table, places[name])
        return steps[name]

    return {name: step_of((), name) for name in written}


def _find(study: str | os.PathLike[str]) -> Path:
    if Path(study).is_file():
        return Path(study)
    if str(study) not in bundled():
        hint = did_you_mean(str(study), bundled())
        raise InputError(
            f"{study}: there is no such file or bundled study.{hint} The bundled ones are {listing(bundled())}."
        )
    return bundled()[str(study)]


def read_study(study: str | os.PathLike[str]) -> Study:
    path = _find(study)
    try:
        table = tomllib.loads(path.read_text(encoding="utf-8-sig"), parse_float=Decimal)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"{path}: this is not a TOML file in UTF-8: {error}.") from None
    check_format(str(path), table.pop("format", FORMAT), FORMAT)
    texts = {key: " ".join(str(table.pop(key)).split()) if key in table else None for key in _TEXTS}
    needs = table.pop("needs", {})
    if not isinstance(needs, dict) or not all(isinstance(file, str) for file in needs.values()):
        raise InputError(f'{path}: needs should give each correlation\'s file, as in needs = {{ my-film = "my.py" }}.')
    require(path, {name: _beside(path, file) for name, file in needs.items()})
    tables, claims, figures = table.pop("runs", {}), table.pop("claims", []), table.pop("figures", [])
    runs = _read_runs(path, table if table or not (tables or claims) else None, tables)
    with at(str(path)):
        check_sentence("conclusion", texts["conclusion"] or "")
    return Study(
        path=path,
        runs=runs,
        claims=read_claims(claims, runs, str(path)),
        figures=read_figures(figures, runs, str(path)),
        **texts,
    )
