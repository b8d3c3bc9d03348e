"""Where results may be written, and writing them there: all of the files or none, and never over measurements."""

import contextlib
import csv
import os
import re
import stat
import uuid
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from workbench.base.errors import InputError
from workbench.reporting.stamp import is_untouched_export

Content = str | bytes | Iterator[str]

_GLANCE = 1 << 16
"""Bytes of a text file that are enough to tell what it is."""
_FIRST_HEADERS = ("row", "row_read", "name", "code", "paper")
"""Every CSV export starts with one of these."""
_TEXT_TABLES = (".csv", ".tsv", ".txt", ".dat", ".lvm")


def _is_exported_csv(lines: list[str], is_long: bool) -> bool:
    """A spreadsheet or a logger ends its lines otherwise, or writes 20 and 1.50 where Python writes 20.0 and 1.5."""
    header, *rows = csv.reader(lines)
    if not header or header[0] not in _FIRST_HEADERS or lines[0].endswith("\r"):
        return False
    numbers = [cell for row in rows for cell in row[1:] if re.fullmatch(r"-?\d+\.?\d*", cell)]
    # Labels such as a run's number are whole in an export too, and a long export drops every ".0".
    decimals = [cell for cell in numbers if "." in cell]
    return is_long or not numbers or (bool(decimals) and all(cell == repr(float(cell)) for cell in decimals))


def _is_exported_workbook(path: Path) -> bool:
    """A spreadsheet program that saves the file again, perhaps with new readings in it, stamps its own version."""
    with zipfile.ZipFile(path) as archive:
        if "docProps/app.xml" not in archive.namelist():
            return False
        with archive.open("docProps/app.xml") as part:
            about = part.read(_GLANCE)
    return all(mark in about for mark in (b">Findings<", b">Summary<", b"<AppVersion>12.0000<"))


def holds_measurements(path: Path) -> bool:
    """Whether the file is a workbook, or a table of two rows of numbers or more, that is no export of ours."""
    with path.open("rb") as file:
        start = file.read(_GLANCE)
    if start.startswith((b"\xd0\xcf\x11\xe0", b"PAR1")):  # .xls and Parquet
        return True
    try:
        if start.startswith(b"PK\x03\x04"):
            return not _is_exported_workbook(path)
        lines = start.decode("utf-8-sig", errors="replace").replace("\0", "").split("\n")
        lines = lines[: -1 if len(lines) > 1 and len(start) == _GLANCE else None]
        with_numbers = [line for line in "\r".join(lines).splitlines() if re.search(r"(?<![\w.])\d", line)]
        is_table = path.suffix.lower() in (*_TEXT_TABLES, ".xlsx") and len(with_numbers) >= 2
        return is_table and not _is_exported_csv(lines, path.stat().st_size > 4 * _GLANCE)
    except (zipfile.BadZipFile, csv.Error):
        return True


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns the system's refusal into a message."""
    try:
        yield
    except OSError as error:
        busy = " Is it open in another program?" if isinstance(error, PermissionError) and os.name == "nt" else ""
        raise InputError(f"{path}: it cannot be written ({error.strerror or error}).{busy}") from None


def _target(path: Path) -> Path:
    """A link stays, and the file that it points to is written."""
    return Path(os.path.realpath(path))


def check_destination(path: Path, inputs: Iterable[str] = ()) -> None:
    if "\0" in str(path):
        raise InputError(f"{str(path)!r} cannot be a file's name.")
    target = _target(path)
    with writing(path):
        try:
            mode = target.stat().st_mode
        except (FileNotFoundError, NotADirectoryError):
            mode = None
        if mode is None and not target.parent.is_dir():
            raise InputError(
                f"{path}: the folder {target.parent if path.is_symlink() else path.parent} does not exist."
            )
        if mode is not None:
            _check_existing(path, target, mode, inputs)
        if not os.access(target.parent, os.W_OK | os.X_OK):
            raise InputError(f"{path}: you may not write in its folder. Choose another.")


def _check_existing(path: Path, target: Path, mode: int, inputs: Iterable[str]) -> None:
    if stat.S_ISDIR(mode):
        raise InputError(f"{path}: this is a folder; name a file in it.")
    if not stat.S_ISREG(mode):
        raise InputError(f"{path}: this is a device or a pipe, not a file. Choose another name.")
    if any(os.path.exists(each) and target.samefile(each) for each in inputs):
        raise InputError(f"{path}: this is an input, and is never written over. Choose another name.")
    # The mode is read too, since the system lets an administrator write anything.
    if not mode & 0o222 or not os.access(target, os.W_OK):
        raise InputError(f"{path}: this file is read-only, and is left as it is. Choose another name.")
    if path.suffix.lower() == ".docx":
        if not is_untouched_export(target):
            raise InputError(
                f"{path}: the workbench did not write this document, or it has been saved again since. It may be a "
                "manuscript, so it is never written over. Choose another name, or delete the file first."
            )
    elif holds_measurements(target):
        raise InputError(
            f"{path}: this table is not an export of the workbench, so it may hold measurements, and is never written "
            "over. Choose another name, or delete the file first."
        )


def _draft(draft: Path, target: Path, content: Content) -> None:
    """It has the old file's permissions before it has any content."""
    with draft.open("xb") as file:
        with contextlib.suppress(FileNotFoundError):
            old = target.stat()
            if hasattr(os, "chown"):
                with contextlib.suppress(OSError):
                    os.chown(draft, old.st_uid, old.st_gid)
            draft.chmod(stat.S_IMODE(old.st_mode))
        for piece in [content] if isinstance(content, str | bytes) else content:
            file.write(piece.encode(errors="replace") if isinstance(piece, str) else piece)


def write_all(contents: Mapping[Path, Content], inputs: Iterable[str] = ()) -> None:
    """Every file is drafted beside its place before any is moved there."""
    for path in contents:
        check_destination(path, inputs)
    drafts = {path: _target(path).with_name(f".{uuid.uuid4().hex}.tmp") for path in contents}
    try:
        for path, content in contents.items():
            with writing(path):
                _draft(drafts[path], _target(path), content)
        for path, draft in drafts.items():
            with writing(path):
                draft.replace(_target(path))
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink(missing_ok=True)
