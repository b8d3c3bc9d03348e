"""Where plotly.js is."""

from importlib.util import find_spec
from pathlib import Path

from workbench.base.errors import InputError


def plotly_script() -> Path:
    """The copy that `hatch_build.py` installs, or for a checkout that was never built, the plotly package's."""
    for package, name in (("workbench_plotly", "plotly.min.js"), ("plotly", "package_data/plotly.min.js")):
        for folder in getattr(find_spec(package), "submodule_search_locations", None) or ():
            if (script := Path(folder, name)).is_file():
                return script
    raise InputError("plotly.js, which draws the figures of a page, is missing. Install the workbench: pip install .")
