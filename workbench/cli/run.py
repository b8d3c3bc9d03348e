from typing import Annotated, Any

import workbench
from workbench.base.vocabulary import COMMANDS
from workbench.cli.plumbing import Argument, takes


@takes(list({option.name: option for command in COMMANDS.values() for option in command.options}.values()))
def run(
    study: Annotated[str, Argument("STUDY", "A TOML file, or the name of a bundled study such as ayad-baki.")],
    run: Annotated[str | None, Argument("RUN", "One of its [runs.NAME] tables. Default: its main run.")] = None,
    **options: Any,
) -> Any:
    """Run a study file. Options override what it says."""
    return workbench.run(study, run, **options)
