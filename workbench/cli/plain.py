"""Reads a plain, correct command line without Typer, which takes longer to start than a small fit takes.

Whatever is not plain is left to `usage`, so help and every message come from there.
"""

import glob
import inspect
import os
from collections.abc import Sequence
from typing import Any, get_args

from workbench.cli.plumbing import NAMES, Command, command_named


def _is_pattern(word: str) -> bool:
    """The shells of Windows leave `*.csv` and `~` to the program, and Typer expands them."""
    return os.path.expandvars(os.path.expanduser(word)) != word or glob.glob(word, recursive=True) not in ([], [word])


def _arguments(parameters: Sequence[inspect.Parameter], words: list[str]) -> dict[str, Any] | None:
    """Each takes one word, in order. A list takes all that those after it do not need."""
    values: dict[str, Any] = {}
    for place, parameter in enumerate(parameters, 1):
        is_list = get_args(parameter.annotation)[0] in (list[str], list[str] | None)
        count = max(len(words) - len(parameters[place:]), 0) if is_list else 1
        taken, words = words[:count], words[count:]
        if taken:
            values[parameter.name] = taken if is_list else taken[0]
        elif parameter.default is parameter.empty:
            return None
    return None if words else values


def read_plain(words: Sequence[str]) -> tuple[Command, dict[str, Any]] | None:
    """The command and its values, if each word is an argument, one of its options, or that option's value."""
    if not words or words[0] not in NAMES or not "".join(words).isprintable():
        return None
    if os.name == "nt" and any(map(_is_pattern, words)):
        return None
    command, remaining = command_named(words[0]), list(words[1:])
    options = {option.flag: option for option in command.options}
    loose: list[str] = []
    values: dict[str, Any] = {}
    while remaining:
        word = remaining.pop(0)
        flag, joined, value = word.partition("=")
        option = options.get(flag)
        if word == "-" or not word.startswith("-"):
            loose.append(word)
        elif option and option.kind == "flag" and not joined:
            values[option.name] = True
        elif option and option.kind != "flag" and (value if joined else remaining):
            value = value if joined else remaining.pop(0)
            values[option.name] = [*values.get(option.name, []), value] if option.kind in ("list", "pairs") else value
        else:
            return None
    arguments = _arguments(command.arguments, loose)
    return None if arguments is None else (command, arguments | values)
