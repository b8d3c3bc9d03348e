"""Writing results: all of the files or none, and never over an input."""

import contextlib
import glob
import importlib
import os
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from workbench.base.errors import InputError, listing
from workbench.base.results import Result

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None

# Each extension's module, and the function there that gives the text or the bytes.
_WRITERS = {".json": ("as_json", "to_json"), ".csv": ("as_csv", "to_csv")}


def _paths(paths: Paths) -> list[Path]:
    return [Path(each) for each in ([paths] if isinstance(paths, str | os.PathLike) else paths or [])]


def _inputs(call: Mapping[str, Any]) -> list[str]:
    named = [call.get(key) for key in ("file", "model", "names", "study")]
    texts = [
        each
        for value in named
        for each in (value if isinstance(value, list | tuple) else [value])
        if isinstance(each, str | os.PathLike)
    ]
    return [
        path for text in texts for path in ([os.fspath(text)] if os.path.exists(text) else glob.glob(os.fspath(text)))
    ]


def check_destination(path: Path, call: Mapping[str, Any]) -> None:
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; name a file in it.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist.")
    if path.exists() and any(path.samefile(each) for each in _inputs(call)):
        raise InputError(f"{path}: this is an input, and is never written over. Choose another name.")


def check_destinations(paths: Paths, command: str, call: Mapping[str, Any]) -> None:
    """Before the work starts, so that none is wasted."""
    for path in _paths(paths):
        check_destination(path, call)
        if path.suffix.lower() not in _WRITERS:
            raise InputError(f"{path}: the extension picks the format, and should be {listing(_WRITERS, 'or')}.")


def write_all(contents: Mapping[Path, str | bytes]) -> None:
    drafts = {path: path.with_name(f".{uuid.uuid4().hex}.tmp") for path in contents}
    path = None
    try:
        for path, content in contents.items():
            drafts[path].write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: it cannot be written ({error.strerror}). Is it open in another program?") from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink(missing_ok=True)


def save(result: Result, *paths: Paths) -> list[Path]:
    """Write a result to each path, in the format that its extension names. Returns the files that were written."""
    destinations = [path for each in paths for path in _paths(each)]
    check_destinations(destinations, result.command, result.call)
    contents = {}
    for path in destinations:
        module, function = _WRITERS[path.suffix.lower()]
        contents[path] = getattr(importlib.import_module(f"workbench.reporting.{module}"), function)(result)
    write_all(contents)
    return list(contents)
