"""Reading a study file."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from workbench.base.errors import InputError, did_you_mean, listing
from workbench.base.options import pairs
from workbench.base.vocabulary import COMMANDS

FORMAT = 1
_TYPES: dict[str, tuple[tuple[type, ...], str]] = {
    "text": ((str, int), "a text"),
    "number": ((int, float, str), "a number"),
    "flag": ((bool,), "true or false"),
    "list": ((str, list, dict), "a text or a list"),
    "pairs": ((dict, list, str), "a table of names and values"),
}
_REQUIRED = ("formula", "model", "target")


@dataclass(frozen=True)
class Step:
    command: str
    keywords: Mapping[str, Any]

    def overridden(self, options: Mapping[str, Any]) -> "Step":
        """Named values such as `fix` are merged one by one; any other option is replaced."""
        merging = {option.name for option in COMMANDS[self.command].options if option.kind == "pairs"}
        keywords = dict(self.keywords)
        for name, value in options.items():
            keywords[name] = pairs(name, keywords.get(name)) | pairs(name, value) if name in merging else value
        return Step(self.command, keywords)


@dataclass(frozen=True)
class Study:
    path: Path
    title: str | None
    note: str | None
    main: Step


def bundled() -> dict[str, Path]:
    """The studies that come with the package, by name."""
    package = Path(__file__).resolve().parent.parent
    folder = next(each for each in (package / "bundled" / "fits", package.parent / "fits") if each.is_dir())
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def _beside(path: Path, value: Any, only_files: bool = False) -> Any:
    """Paths are relative to the study. Where a name may stand instead, only a JSON file is a path."""
    if isinstance(value, list):
        return [_beside(path, each, only_files) for each in value]
    if not isinstance(value, str) or value == "-" or (only_files and not value.lower().endswith(".json")):
        return value
    return os.path.normpath(path.parent / os.path.expanduser(value))


def read_step(path: Path, table: Mapping[str, Any], where: str) -> Step:
    keywords = {name.replace("-", "_"): value for name, value in table.items()}
    command = keywords.pop("command", "fit")
    if not isinstance(command, str) or command not in COMMANDS:
        raise InputError(f'{where}: command = "{command}" is not one of {listing(COMMANDS, "or")}.')
    known = COMMANDS[command]
    kinds = {name: "text" if name in _REQUIRED else "list" for name in known.arguments}
    kinds |= {option.name: option.kind for option in known.options}
    for name, value in keywords.items():
        if name not in kinds:
            hint = (
                did_you_mean(name, [*kinds, "command", "title", "note"]) or f" Its keys are {listing(kinds, most=60)}."
            )
            raise InputError(f'{where}: "{name}" is not a key of a {command} study.{hint}')
        types, words = _TYPES[kinds[name]]
        if type(value) not in types:
            raise InputError(f"{where}: {name} should be {words}, not {value!r}.")
    for name in known.arguments:
        if name not in keywords and (name in _REQUIRED or (name == "file" and "set" not in keywords)):
            raise InputError(f'{where}: a {command} study needs the key "{name}".')
    for name in keywords.keys() & {"file", "out", "model", "names"}:
        keywords[name] = _beside(path, keywords[name], only_files=name in ("model", "names"))
    return Step(command, {"file": None} | keywords if "file" in kinds else keywords)


def read_study(study: str | os.PathLike[str]) -> Study:
    path = Path(study)
    if not path.is_file():
        if str(study) not in bundled():
            hint = did_you_mean(str(study), bundled())
            raise InputError(
                f"{study}: there is no such file or bundled study.{hint} The bundled ones are {listing(bundled())}."
            )
        path = bundled()[str(study)]
    try:
        table = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not a TOML file in UTF-8: {error}.") from None
    if (version := table.pop("format", FORMAT)) != FORMAT:
        raise InputError(
            f"{path}: it has format {version}, and this version reads format {FORMAT}. Upgrade the workbench."
        )
    title, note = (" ".join(str(table.pop(key)).split()) if key in table else None for key in ("title", "note"))
    return Study(path, title, note, read_step(path, table, str(path)))
