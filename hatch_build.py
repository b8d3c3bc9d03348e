"""Puts plotly.js in the wheel. It is all that we use of the plotly package, which takes 70 MB with what it needs."""

from importlib.metadata import files
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class PlotlyScript(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        held = files("plotly") or []
        script = next(file for file in held if file.match("package_data/plotly.min.js"))
        licence = next(file for file in held if file.match("*/licenses/LICENSE*"))
        # Beside the package and not in it, so that Python started in a checkout finds the script too.
        for file in (script, licence):
            build_data["force_include"][str(file.locate())] = f"workbench_plotly/{file.name}"
