import gc
import sys
from typing import Annotated

import typer

from workbench.base.errors import InputError


def serve(
    file: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILE", help="A table or a study to start from. Several tables are joined.", show_default=False
        ),
    ] = None,
    port: Annotated[
        int, typer.Option("--port", metavar="N", min=0, max=65535, show_default=False, help="Default: a free port.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Do the whole job on a page in your browser."""
    from workbench.web.server import serve as serve_page

    gc.enable()
    try:
        serve_page(file or [], port, not no_browser)
    except InputError as error:
        print(error, file=sys.stderr)
        raise typer.Exit(2) from None
