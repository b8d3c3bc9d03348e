"""Unfinished work: the tables and options so far, and the points that its command would make of them."""

import inspect
import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from workbench.base.options import name_list
from workbench.base.records import frozen
from workbench.base.results import Result
from workbench.base.vocabulary import COMMANDS
from workbench.correlations import Correlation, find
from workbench.fitting import published
from workbench.quantities import REGISTRY, Points, load
from workbench.quantities.given import Given
from workbench.quantities.loading import assemble, combined, normalised, tables_and_options
from workbench.rig import calibration, heater, section, surfaces
from workbench.rig.calibration.saved import Unsaved
from workbench.rig.reduction import Rig, rig_as_given
from workbench.rig.runs import Request
from workbench.rig.section.headers import layout_of
from workbench.tables import Table

READINGS = ("h", "Nu", "q", "dT", "T_wall", "dpdz", "dp", "E", "f", "j", "x", "G", "u", "m_dot", "V_dot", "Re")
"""What changes from row to row, and so is asked for as a column and not as one value."""
RIGS = ("reduce", "wilson")
_OF_POINTS = tuple(inspect.signature(load).parameters)
_OF_ROWS = ("where", "leave_out", "average", "steady", "window")
_MODELS = {"fit": "formula", "compare": "names", "discover": "base", "predict": "model", "plot": "model"}


def _filled(options: Mapping[str, Any]) -> dict[str, Any]:
    """A field that was left empty says nothing."""
    inner = {name: _filled(value) if isinstance(value, dict) else value for name, value in options.items()}
    return {name: value for name, value in inner.items() if not (isinstance(value, str | dict | list) and not value)}


@frozen(eq=False)
class Work:
    tables: tuple[Table, ...]
    command: str | None
    options: Mapping[str, Any]

    @classmethod
    def of(cls, files: Any, command: str | None, options: Mapping[str, Any] | None) -> "Work":
        given = normalised(_filled(options or {}))
        sources: list[Any] = []
        for each in files if isinstance(files, list | tuple) else [] if files is None else [files]:
            sources += each.tables if isinstance(each, Points) else [each]
            given = combined(each.options, given) if isinstance(each, Points) else given
        if command in COMMANDS:
            given = {name: value for name, value in given.items() if name in COMMANDS[command].keys}
        return cls(tables_and_options(sources, given)[0], command, given)

    def without(self, *names: str) -> "Work":
        return replace(self, options={name: value for name, value in self.options.items() if name not in names})

    def with_options(self, **options: Any) -> "Work":
        return replace(self, options={**self.options, **options})

    @property
    def every_row(self) -> "Work":
        return self.without(*_OF_ROWS)

    @property
    def loading(self) -> dict[str, Any]:
        return {name: value for name, value in self.options.items() if name in _OF_POINTS}

    @property
    def models(self) -> list[Any]:
        """The formulas, correlations and fits that it names."""
        given = self.options.get(_MODELS.get(self.command or "", ""))
        return list(given) if isinstance(given, list | tuple) else [] if given is None else [given]

    @property
    def correlations(self) -> list[Correlation]:
        return [find(str(each)) for each in self.models if published.is_published(each)]

    @property
    def request(self) -> Request:
        names, get = name_list("names", self.options.get("names")), self.options.get
        tube = get("tube")
        tube = Unsaved.of(tube) if isinstance(tube, Result) else tube
        known = None if tube is None else os.fspath(tube)
        return Request(self.tables, self.loading, names, known, get("shell"), get("duty", "mean"))

    @property
    def rig_kind(self) -> str | None:
        """`heater`, `test-section` or `exchanger`; none for points, and for a rig of the user's own."""
        if self.command != "reduce":
            return "exchanger" if self.command == "wilson" else None
        if calibration.fits(self.request):
            return "exchanger"
        if heater.fits(self.request):
            return "heater"
        if section.fits(self.request):
            return "test-section"
        return "exchanger" if self.options.get("case") in (None, *surfaces.CASES) else None

    def rig(self) -> Rig:
        return rig_as_given(self.tables, self.loading, "mean", "shell")

    def points(self) -> Points:
        """With the columns under the names that the command gives them, whatever is still missing."""
        options, kind = self.loading, self.rig_kind
        if kind == "exchanger":
            return self.rig().points
        if kind == "heater":
            return heater.points_of(self.request)
        if kind == "test-section":
            options["column"] = {**options.get("column", {}), **layout_of(self.tables, options).columns}
        elif "case" not in options and not any(table.case for table in self.tables) and self.correlations:
            options["case"] = self.correlations[0].cases[0]
        if not self.tables and "set" not in options:
            options["set"] = {"point": 1}  # One row, so that the resolver can say what it lacks.
        return assemble(self.tables, options)

    def walls(self) -> tuple[str, ...]:
        """The names of a test section's thermocouples."""
        return layout_of(self.tables, self.loading).walls if self.rig_kind == "test-section" else ()


def quantities_of(points: Points, work: Work | None = None) -> dict[str, str]:
    """The quantity in each column that holds one, by the column's name. Each thermocouple on a wall is that wall."""
    walls, is_section = work.walls() if work else (), work and work.rig_kind == "test-section"
    found: dict[str, str] = {}
    for name, given in points.given.items():
        own = "T_wall_outer" if name in walls else name
        if given.column and own in REGISTRY:
            is_group = REGISTRY[own].kind == "group" and len(own) > 1 and given.unit is None
            if is_section or is_group or points.resolver.is_physical(name):
                found[given.column] = own
    return found


def lacking(points: Points, names: Collection[str]) -> list[str]:
    """What these quantities lack. Nothing is asked for that would follow from such as the fluid and a pressure."""

    def absent(supposed: tuple[str, ...]) -> list[str]:
        anything = Given(np.ones(len(points)))
        resolver = replace(points, given={**dict.fromkeys(supposed, anything), **points.given}).resolver
        return list(dict.fromkeys([*supposed, *(each for name in names for each, _ in resolver.absent(name))]))

    plainly = absent(())
    if not points.case or not plainly:
        return plainly
    state = [name for name in ("fluid", points.setup.record.fluid_temperature, "D") if name not in points]
    ways = [absent(supposed) for size in range(1, len(state) + 1) for supposed in combinations(state, size)]
    return min([plainly, *ways], key=lambda way: (len({*way}.intersection(READINGS)), len(way)))
