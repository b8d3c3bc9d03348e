"""Reads values out of the results of a study's runs, by formulas such as `mean(abs(white / h - 1))`."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from workbench.base.arrays import Labels, Mask
from workbench.base.errors import InputError, did_you_mean, listing
from workbench.base.patterns import regex
from workbench.base.results import Result
from workbench.formulas import Node, evaluate, holds
from workbench.formulas.queries import is_condition, parse_query, spelt, steps
from workbench.formulas.tree import rewrite, walk
from workbench.quantities import Sheet
from workbench.studies.summaries import SUMMARIES, summarise, usage

_PLACEHOLDER = regex(r"\{\{|\}\}|\{([^{}]+?)(?::(\d))?\}")


def parse(text: str) -> Node:
    tree = parse_query(text, SUMMARIES)
    for node in (each for each in walk(tree) if each.kind == "summary"):
        count, kinds = len(SUMMARIES[str(node.value)].arguments), [is_condition(each) for each in node.children]
        if kinds not in ([False] * count, [False] * count + [True]):
            raise InputError(f"Write {usage(str(node.value))}.")
    return tree


def formulas_in(text: str) -> Iterator[str]:
    """Those in braces, within a sentence."""
    return (match[1] for match in _PLACEHOLDER.finditer(text) if match[1])


def _same(name: str, labels: Labels, text: str) -> Mask:
    return np.array([each.casefold() == text.casefold() for each in labels.names] + [False])[labels.codes]


def _member(parts: Mapping[str, Any], step: str, within: str) -> Any:
    by_spelling = {spelt(name): part for name, part in parts.items()} | dict(parts)
    if step not in by_spelling:
        hint = did_you_mean(step, map(spelt, parts)) or f" It has {listing(parts, most=60)}."
        raise InputError(f'{within} has no "{step}".{hint}')
    return by_spelling[step]


def _descend(part: Any, step: str, within: str) -> Any:
    """In a list of records, a step is the name of one of them, or else a key of all."""
    if isinstance(part, Mapping):
        return _member(part, step, within)
    if isinstance(part, list) and all(isinstance(each, Mapping) for each in part):
        columns = {key: [each.get(key) for each in part] for key in {key: 0 for each in part for key in each}}
        named = {each["name"]: each for each in part if "name" in each}
        return _member(columns | named, step, within) if part else []
    if part is None:
        return None
    raise InputError(f'{within} is a value, and has no "{step}".')


def _as_values(part: Any, path: str) -> Any:
    if isinstance(part, Labels | np.ndarray):
        return part
    cells = part if isinstance(part, list) else [part]
    if inner := next((each for each in cells if isinstance(each, Mapping | list)), None):
        keys = inner if isinstance(inner, Mapping) else ()
        raise InputError(f"{path} is not a value." + (f" Go on to one of {listing(keys, 'or', 30)}." if keys else ""))
    if not cells or any(isinstance(each, str) for each in cells):
        return Labels.of([None if each is None else str(each) for each in cells])
    return np.array([np.nan if each in (None, [], {}) else each for each in cells], dtype=float)


def _unsummed(node: Node) -> Iterator[Node]:
    """The names that meet each other row by row."""
    if node.kind == "name":
        yield node
    elif node.kind != "summary":
        for child in node.children:
            yield from _unsummed(child)


class Reader:
    """Each run is made when a formula first asks for it."""

    def __init__(self, names: Collection[str], execute: Callable[[str], Result]) -> None:
        self._names, self._execute = names, execute
        self.results: dict[str, Result] = {}
        self._contents: dict[str, dict[str, Any]] = {}

    def _content(self, run: str) -> dict[str, Any]:
        """The keys of the run's JSON, and the columns of its table."""
        if run not in self._contents:
            result = self.results[run] = self._execute(run)
            parts = [getattr(result, each.name) for each in fields(result)]
            sheet = next((each for each in parts if isinstance(each, Sheet)), None)
            columns = {"row": sheet.rows.astype(float), **sheet.columns} if sheet else {}
            self._contents[run] = result.to_dict() | columns
        return self._contents[run]

    def _located(self, name: Node, run: str | None) -> tuple[str | None, list[str]]:
        path = steps(name)
        return (path[0], path[1:]) if len(path) > 1 and path[0] in self._names else (run, path)

    def check_rows(self, trees: Iterable[Node], run: str | None) -> None:
        """Two runs may keep equally many rows, but not the same ones."""
        found = {}
        for owner, path in (self._located(name, run) for tree in trees for name in _unsummed(tree)):
            content = self._content(owner) if owner else {}
            if isinstance(content.get(path[0]), Labels | np.ndarray) and len(content["row"]) > 1:
                found[owner] = tuple(content["row"])
        if len(set(found.values())) > 1:
            raise InputError(
                f"the runs {listing(found)} have different rows, so their columns cannot be joined. "
                "Sum each up first, as by mean()."
            )

    def _named(self, name: Node, run: str | None, own: Mapping[str, Any]) -> Any:
        path = steps(name)
        if len(path) == 1 and path[0] in own:
            return own[path[0]]
        run, path = self._located(name, run)
        if run is None:
            raise InputError(f'"{path[0]}" is of no run. Say which with run = "NAME", or write NAME.{path[0]}.')
        part: Any = self._content(run)
        for place, step in enumerate(path):
            part = _descend(part, step, ".".join(path[:place]) or f'The run "{run}"')
        return _as_values(part, ".".join(path))

    def _values(self, tree: Node, run: str | None, own: Mapping[str, Any]) -> Any:
        known: dict[str, Any] = {}

        def resolved(node: Node) -> Node | None:
            if node.kind not in ("name", "summary"):
                return None
            if node.kind == "name":
                key, value = ".".join(steps(node)), self._named(node, run, own)
            else:
                self.check_rows(node.children, run)
                parts = [self._values(each, run, own) for each in node.children]
                chosen = parts.pop() if is_condition(node.children[-1]) else None
                key, value = f"{node.value}() at {len(known) + 1}", summarise(str(node.value), parts, chosen)
            known[key] = value
            return Node("name", key)

        flat = rewrite(tree, resolved)
        self.check_rows([tree], run)
        if flat.kind == "name":
            return known[str(flat.value)]
        return holds(flat, known, _same) if is_condition(flat) else evaluate(flat, known)

    def values(self, text: str, run: str | None, own: Mapping[str, Any] | None = None) -> Any:
        """Numbers or labels; a condition gives 1, 0 or NaN. `own` are further names."""
        try:
            return self._values(parse(text), run, own or {})
        except InputError:
            raise
        except ValueError:  # NumPy's, where it cannot broadcast.
            raise InputError(f"{text} joins columns of different lengths. Sum each up first, as by mean().") from None

    def one(self, text: str, run: str | None, own: Mapping[str, Any] | None = None) -> float | str:
        """NaN where there is no value."""
        values = self.values(text, run, own)
        cells = values.texts() if isinstance(values, Labels) else np.atleast_1d(values)
        if len(cells) != 1:
            raise InputError(
                f"{text} has {len(cells)} values, where one is needed. Sum them up, as by mean(), only() or count()."
            )
        return cells[0] if isinstance(cells[0], str) else np.nan if cells[0] is None else float(cells[0])

    def filled(self, sentence: str, run: str | None, own: Mapping[str, Any] | None = None) -> str:
        """With each `{formula}` as its value to three digits, and each `{formula:2}` to two decimals."""

        def shown(match: re.Match[str]) -> str:
            if not match[1]:
                return match[0][0]
            value = self.one(match[1], run, own)
            if isinstance(value, str) or not np.isfinite(value):
                return value if isinstance(value, str) else "(no value)"
            return f"{value:z.{match[2] or 0}f}" if match[2] or abs(value) >= 999.5 else f"{value:z.3g}"

        return _PLACEHOLDER.sub(shown, sentence)
