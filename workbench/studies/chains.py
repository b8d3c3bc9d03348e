"""Runs of a study that take the results of others, in place of files."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from workbench.base.errors import InputError, listing
from workbench.base.options import pairs
from workbench.base.records import frozen
from workbench.base.vocabulary import COMMANDS
from workbench.correlations import CATALOGUE

_TABLES, _FITS = ("reduce", "wilson"), ("fit", "discover")
_GIVEN_BY = {
    **{(command, "file"): _TABLES for command in COMMANDS},
    ("reduce", "tube"): ("wilson",),
    ("predict", "model"): _FITS,
    ("plot", "model"): _FITS,
    ("compare", "names"): _FITS,
}
"""For a command's key, the commands whose results it takes."""


@frozen()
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


class Link(str):
    """The name of another run, where a file could stand."""

    step: Step


def with_links(keywords: Mapping[str, Any], change: Callable[[Link], Any]) -> dict[str, Any]:
    def changed(value: Any) -> Any:
        if isinstance(value, list):
            return [changed(each) for each in value]
        return change(value) if isinstance(value, Link) else value

    return {name: changed(value) for name, value in keywords.items()}


def _links_in(keywords: Mapping[str, Any]) -> Iterator[Link]:
    for value in keywords.values():
        yield from (each for each in (value if isinstance(value, list) else [value]) if isinstance(each, Link))


def needed(keywords: Mapping[str, Any]) -> dict[str, Step]:
    """The runs that a call rests on, in an order in which they can be made."""
    runs: dict[str, Step] = {}
    for link in _links_in(keywords):
        if link not in runs:
            runs |= needed(link.step.keywords) | {str(link): link.step}
    return runs


def end_of_chain(runs: Mapping[str, Step]) -> str | None:
    """The run that rests on all the others."""
    return next((name for name, step in runs.items() if len(needed(step.keywords)) == len(runs) - 1), None)


def linked(
    table: Mapping[str, Any],
    commands: Mapping[str, Any],
    step_of: Callable[[str], Step],
    is_file: Callable[[str], bool],
    where: str,
) -> dict[str, Any]:
    """A run's keys, with a `Link` for each name of a run. `commands` has that of each run.

    A file or a correlation of the same name comes first, so that adding a run never changes what another one means.
    """

    def link(key: str, value: Any) -> Any:
        if isinstance(value, list):
            return [link(key, each) for each in value]
        givers = _GIVEN_BY.get((str(table.get("command", "fit")), key))
        if not (givers and isinstance(value, str) and value in commands):
            return value
        if is_file(value) if key == "file" else value.lower() in CATALOGUE:
            return value
        if commands[value] not in givers:
            raise InputError(
                f'{where}: {key} = "{value}" names a run of {commands[value]}, '
                f"where one of {listing(givers, 'or')} is needed."
            )
        found = Link(value)
        found.step = step_of(value)
        return found

    return {key: link(key, value) for key, value in table.items()}
