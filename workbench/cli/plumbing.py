"""Gives a command its options from the vocabulary, and turns its result or error into output and an exit status."""

import gc
import importlib
import inspect
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from workbench.base import waiting
from workbench.base.errors import OUT_OF_MEMORY, InputError, NoResult
from workbench.base.vocabulary import COMMANDS, Option
from workbench.cli import console

NAMES = (
    "fit",
    "groups",
    "check",
    "compare",
    "plot",
    "correlations",
    "reduce",
    "wilson",
    "discover",
    "predict",
    "run",
    "reproduce",
)
"""The commands that print a result, in the order of `--help`."""
_DISPLAY = (
    Option("json", "flag", "", "Print the result as JSON, and nothing else."),
    Option("verbose", "flag", "", "Print everything: each finding in full, every table, and how the file was read."),
)


class Argument(NamedTuple):
    metavar: str
    help: str


class Command(NamedTuple):
    function: Callable[..., Any]
    options: tuple[Option, ...]

    @property
    def arguments(self) -> list[inspect.Parameter]:
        """Each is annotated with its type and an `Argument`."""
        parameters = inspect.signature(self.function).parameters.values()
        return [each for each in parameters if each.kind is not each.VAR_KEYWORD]

    def execute(self, values: Mapping[str, Any]) -> int:
        """Prints the result or the error, and returns the exit status."""
        try:
            with waiting.shown():
                pieces, ok = self._answered(values)
            for piece in pieces:
                console.write(piece)
        except InputError as error:
            print(error, file=sys.stderr)
            return 1 if isinstance(error, NoResult) else 2
        except MemoryError:
            print(OUT_OF_MEMORY, file=sys.stderr)
            return 2
        return 0 if ok else 1

    def _answered(self, values: Mapping[str, Any]) -> tuple[Iterable[str], bool]:
        from workbench.base.allocator import reuse_freed_memory
        from workbench.reporting import json_pieces

        importlib.import_module("workbench.api")
        if not gc.isenabled():
            reuse_freed_memory()
            gc.freeze()
            gc.enable()
        kinds = {each.name: "text" for each in self.arguments} | {each.name: each.kind for each in self.options}
        given = {
            name: _numeric(values[name]) if kind == "number" else values[name]
            for name, kind in kinds.items()
            if values.get(name) not in (None, False, [])
        }
        json, verbose = given.pop("json", False), bool(given.pop("verbose", False))
        result = self.function(**given)
        return json_pieces(result) if json else [_answer(result, verbose)], result.ok


def takes(options: Sequence[Option] | None = None) -> Callable[[Callable[..., Any]], Command]:
    """For a function of its arguments and `**options`. By default the options are those of the command of its name."""

    def decorate(function: Callable[..., Any]) -> Command:
        return Command(function, (*(COMMANDS[function.__name__].options if options is None else options), *_DISPLAY))

    return decorate


def command_named(name: str) -> Command:
    return getattr(importlib.import_module(f"workbench.cli.{name}"), name)


def _numeric(text: str) -> float | str:
    """A number as one, so that a saved study holds it so. What is not a number gets its message further in."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def _answer(result: Any, verbose: bool) -> str:
    from workbench.reporting.formats.as_text import SCREEN_LINES, to_text

    written = ["", "Written", *(f"  {path}" for path in result.written)] if result.written else []
    text = to_text(result, console.width(), console.has_colour(), verbose, SCREEN_LINES - len(written))
    return "\n".join([text, *written, ""])


def _is_table(path: str) -> bool:
    """A JSON file may be points, or else a saved fit, which is a model."""
    from workbench.tables.formats.reduced import holds_points

    suffix = os.path.splitext(path)[1].lower()
    return os.path.isfile(path) and (holds_points(path) if suffix == ".json" else bool(suffix))


def files_then_names(words: Sequence[str], optional: bool = False) -> tuple[list[str], list[str]]:
    """The first word is a file, and so is each after it that exists, is a table, and follows no name.

    Where the file is `optional`, a first word that looks like a name is one.
    """
    count = 0 if optional and (not words or (words[0].isidentifier() and not os.path.exists(words[0]))) else 1
    while count < len(words) and _is_table(words[count]):
        count += 1
    return list(words[:count]), list(words[count:])


FILES = (
    "The table: CSV, text, a workbook, Parquet, LabVIEW, the JSON of reduce or wilson, or - for standard input. "
    "Several are joined."
)
