"""The `workbench` command. Each module of a command's name lists its arguments, and calls the function of that name."""

import gc
import os
import sys
from typing import Any

from workbench.cli.console import guarded
from workbench.cli.plain import read_plain


def __getattr__(name: str) -> Any:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from workbench.cli.usage import app

    return app


def main() -> None:
    # Imports make many objects and no garbage. A command turns the collector on again when they are done.
    gc.disable()
    # Later imports would set it off every few modules.
    gc.set_threshold(20_000)
    # The matrices here are too thin to gain from threads, which would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        with guarded():
            if plain := read_plain(sys.argv[1:]):
                command, values = plain
                sys.exit(command.execute(values))
            from workbench.cli.usage import app

            app(prog_name="workbench")
    finally:
        # Python would search every object for garbage as it ends. With CoolProp it must, or that reports a leak.
        loading = sys.modules.get("workbench.fluids.loading")
        if "CoolProp" in sys.modules or (loading and loading.is_partly_loaded()):
            gc.unfreeze()
        else:
            gc.freeze()
