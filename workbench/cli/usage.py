"""The commands as Typer knows them: for `--help`, for mistakes in a command line, and for its rarer spellings."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, get_args

import typer

from workbench.base.version import __version__
from workbench.base.vocabulary import Option
from workbench.cli.plumbing import NAMES, Command, command_named
from workbench.cli.serve import serve

_TYPES: dict[str, Any] = {
    "text": str | None,
    "number": str | None,
    "flag": bool,
    "list": list[str] | None,
    "pairs": list[str] | None,
}


def _option(option: Option) -> inspect.Parameter:
    described = typer.Option(option.flag, metavar=option.value or None, help=option.help, show_default=False)
    kind = _TYPES[option.kind]
    annotation: Any = Annotated[kind, described]
    return inspect.Parameter(
        option.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=False if option.kind == "flag" else None,
        annotation=annotation,
    )


def _argument(parameter: inspect.Parameter) -> inspect.Parameter:
    kind, words = get_args(parameter.annotation)
    described = typer.Argument(metavar=words.metavar, help=words.help, show_default=False)
    annotation: Any = Annotated[kind, described]
    return parameter.replace(annotation=annotation)


def _callback(command: Command) -> Callable[..., None]:
    def callback(**values: Any) -> None:
        raise typer.Exit(command.execute(values))

    parameters = [*map(_argument, command.arguments), *map(_option, command.options)]
    callback.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    callback.__annotations__ = {each.name: each.annotation for each in parameters}
    callback.__doc__ = command.function.__doc__
    return callback


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for _name, _function in [*((name, _callback(command_named(name))) for name in NAMES), ("serve", serve)]:
    app.command(_name, short_help=_function.__doc__)(_function)


def _version(asked: bool) -> None:
    if asked:
        print(f"workbench {__version__}")
        raise typer.Exit


@app.callback()
def _workbench(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """From measured points to a heat-transfer correlation, with honest intervals.

    \b
    Try:  workbench serve
          workbench run ayad-baki
          workbench fit runs.xlsx "Nu = C * Ra^n" --case tube-outside --set fluid=R-134a --set "D=19 mm"
    """
