"""A result as files, each in the format that its extension names."""

import glob
import importlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from workbench.base.errors import InputError, NoResult, listing
from workbench.base.options import Pairs, pairs
from workbench.base.results import Result
from workbench.base.vocabulary import COMMANDS
from workbench.reporting.destinations import Content, check_destination, write_all, writing
from workbench.reporting.frames import tables
from workbench.reporting.laws import fit_within, laws_of
from workbench.reporting.style import restyled

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None

# Each extension's module, and the function there that gives its content.
_WRITERS = {
    ".html": ("as_html", "to_html"),
    ".json": ("as_json", "json_pieces"),
    ".csv": ("as_csv", "to_csv"),
    ".xlsx": ("as_xlsx", "to_xlsx"),
    ".docx": ("as_docx", "to_docx"),
    ".md": ("as_markdown", "to_markdown"),
    ".tex": ("as_latex", "to_latex"),
    ".py": ("as_python", "to_python"),
}
_PICTURES = (".svg", ".pdf", ".png")
_STUDY = ".toml"
_WORKBOOK_ROWS = 1_048_575
_WITH_FORMULA = ("fit", "wilson", "predict", "discover")
EACH_FIGURE = "{figure}"
"""In a picture's name, it asks for one file for each figure."""


def as_paths(paths: Paths) -> list[Path]:
    return [Path(each) for each in ([paths] if isinstance(paths, str | os.PathLike) else paths or [])]


def inputs_of(*calls: Mapping[str, Any]) -> tuple[str, ...]:
    """The files that these calls name, from the root, and those behind the results that stand in for files."""
    named = [call.get(key) for call in calls for key in ("file", "model", "names", "tube", "study", "correlations")]
    named += [each for call in calls for each in pairs("fluid-table", call.get("fluid_table")).values()]
    values = [each for value in named for each in (value if isinstance(value, list | tuple) else [value])]
    texts = [os.path.expanduser(each) for each in values if isinstance(each, str | os.PathLike)]
    texts += [path for each in values if isinstance(each, Result) for path in each.inputs]
    return tuple(
        os.path.abspath(path) for text in texts for path in ([text] if os.path.exists(text) else glob.glob(text))
    )


def _study(path: Path, command: str, call: Mapping[str, Any], result: Result | None = None) -> str:
    from workbench.studies.writing import study_text

    if command not in COMMANDS:
        raise InputError(f"{path}: {command} cannot be written as a study.")
    heading = {"title": result.title, "note": result.note} if result else {}
    return study_text(command, call, result.folder if result else ".", path, heading)


def check_destinations(paths: Paths, command: str, call: Mapping[str, Any], inputs: Iterable[str]) -> None:
    """Before the work starts, so that none is wasted."""
    for path in as_paths(paths):
        check_destination(path, inputs)
        suffix, known = path.suffix.lower(), [*_WRITERS, *_PICTURES, _STUDY]
        if suffix not in known:
            raise InputError(f"{path}: the extension picks the format, and should be {listing(known, 'or')}.")
        if suffix == ".py" and command not in _WITH_FORMULA:
            raise InputError(
                f"{path}: {command} has no formula to write as Python. {listing(_WITH_FORMULA)} have one, "
                "and predict exports a published correlation."
            )
        if suffix == _STUDY:
            _study(path, command, call)


def extensions_for(result: Result, has_figure: bool) -> list[str]:
    """The formats that this result can be written in."""
    found = [*_WRITERS, *_PICTURES * has_figure, *[_STUDY] * (result.command in COMMANDS)]
    return [each for each in found if each != ".py" or (result.command in _WITH_FORMULA and laws_of(result))]


def _pictures(result: Result, path: Path) -> dict[Path, bytes]:
    from workbench.reporting.charts import charts_of
    from workbench.reporting.formats.as_figure import to_picture

    charts, kind = charts_of(result), path.suffix.lower()[1:]
    if not charts:
        raise InputError("This result has no figure.")
    if EACH_FIGURE not in path.name:
        return {path: to_picture(charts, kind)}
    return {path.with_name(path.name.replace(EACH_FIGURE, each.key)): to_picture([each], kind) for each in charts}


def _contents(result: Result, path: Path, others: list[Path]) -> Mapping[Path, Content]:
    suffix = path.suffix.lower()
    if suffix == _STUDY:
        call = {**result.call, "out": [each.absolute() for each in others if each.suffix.lower() != _STUDY]}
        return {path: _study(path, result.command, call, result)}
    try:
        if suffix in _PICTURES:
            return _pictures(result, path)
        module, function = _WRITERS[suffix]
        return {path: getattr(importlib.import_module(f"workbench.reporting.formats.{module}"), function)(result)}
    except InputError as error:
        message = f"{path}: {error} Nothing was written."
        if result.ok:
            raise InputError(message) from None
        why = [each.message for each in result.findings if each.code == "not-converged"]
        raise NoResult("\n".join([message, *why])) from None


def _check_workbooks(result: Result, paths: Iterable[Path]) -> None:
    """Before any of the files is put together, which at that size takes long."""
    for path in (each for each in paths if each.suffix.lower() == ".xlsx"):
        if (rows := max(map(len, (tables(fit_within(result)) | tables(result)).values()))) > _WORKBOOK_ROWS:
            raise InputError(
                f"{path}: A workbook holds {_WORKBOOK_ROWS:,} rows, and there are {rows:,}. Write .csv instead. "
                "Nothing was written."
            )


def save(
    result: Result,
    *paths: Paths,
    unit: Pairs = None,
    label: Pairs = None,
    width: str | int | None = None,
    grey: bool | None = None,
) -> list[Path]:
    """Write a result to files: all of them, or on an error none. An input is never written over.

    Parameters
    ----------
    result : Result
        What a command returned.
    *paths : path or list of paths
        The extension picks the format, as for the option `out` of `fit`; ``.toml`` writes the call as a study. In a
        picture's name, ``{figure}`` asks for one file for each figure.
    unit, label : dict, optional
        How quantities are shown, as in ``unit={"h": "kW/(m2 K)"}``. They add to those that the result was made with.
    width : int or str, optional
        Of a figure: 1 or 2 journal columns, or a length such as ``"120 mm"``.
    grey : bool, optional
        Draw figures without colour.

    Returns
    -------
    list of Path
        The files that were written.

    Examples
    --------
    >>> fit = wb.fit({"x": [1, 2, 4], "y": [2.1, 3.9, 8]}, "y = a * x")
    >>> [path.name for path in wb.save(fit, "fit.json", "fit.csv")]
    ['fit.json', 'fit.csv']
    """
    from workbench.reporting.charts import built_once

    result = restyled(result, {"unit": unit, "label": label, "width": width, "grey": grey})
    destinations = [path for each in paths for path in as_paths(each)]
    check_destinations(destinations, result.command, result.call, result.inputs)
    _check_workbooks(result, destinations)
    contents: dict[Path, Content] = {}
    with built_once():
        for path in destinations:
            with writing(path):  # A workbook is put together in temporary files.
                contents |= _contents(result, path, destinations)
    write_all(contents, result.inputs)
    return list(contents)
