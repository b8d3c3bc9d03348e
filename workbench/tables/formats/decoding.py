"""From a text file's bytes to UTF-8 with plain line ends."""

import codecs
import re

from workbench.base.errors import InputError, place
from workbench.base.patterns import regex

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 1 << 16
_STRAY = regex("[\\udc80-\\udcff]")
# Bytes that cp1252 lacks, a word of accented letters alone, or the degree sign of an East Asian code page.
_FOREIGN = regex(rb"[\x81\x8d\x8f\x90\x9d]|[\xc0-\xff]{4}|\xa1[\xc6\xe3\xe6]")


def decode(data: bytes, chosen: str | None, origin: str) -> tuple[bytes, str, list[str]]:
    """The text as UTF-8, the encoding that it had, and a note if that was a guess."""
    encoding = chosen or _declared(data)
    notes = []
    if encoding not in (None, "utf-8") or not data.isascii():
        try:
            data = data.decode(encoding or "utf-8").replace("\ufeff", "").encode()
        except UnicodeError as error:
            if encoding:
                row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
                raise InputError(
                    f"{place(origin, row)}: the text is not valid {encoding}. Name its encoding with --encoding."
                ) from None
            encoding, data = "cp1252", _western(data, origin)
            notes.append("The text is not UTF-8 and was read as cp1252. If letters look wrong, pass --encoding.")
    # Loggers that lose power, and DOS, leave these at the end.
    if data.endswith((b"\0", b"\x1a")):
        data = data.rstrip(b"\0\x1a")
    _refuse_binary(data, origin)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not re.search(rb"\S", data):
        raise InputError(f"{origin}: the file is empty.")
    return data, encoding or "utf-8", notes


def _declared(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a byte-order mark, UTF-16 shows by the zero in every other byte of digits and separators.
    even, odd = data[:_SAMPLE:2], data[1:_SAMPLE:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 10 * letters.count(0) < len(letters):
            return encoding
    return None


def _western(data: bytes, origin: str) -> bytes:
    _refuse_binary(data, origin)
    mixed = data.decode("utf-8", "surrogateescape")
    if len(mixed) - len(mixed.encode("ascii", "ignore")) >= 2 * len(_STRAY.findall(mixed)):
        # UTF-8 with a few letters pasted in from an older file.
        return _STRAY.sub(lambda found: bytes([ord(found[0]) & 0xFF]).decode("cp1252", "replace"), mixed).encode()
    if foreign := _FOREIGN.search(data):
        row = data.count(b"\n", 0, foreign.start()) + 1
        raise InputError(
            f"{place(origin, row)}: the text is not UTF-8, UTF-16 or cp1252. Name its encoding, as in "
            "--encoding cp1251 or --encoding gbk."
        )
    return data.decode("cp1252").encode()


def _refuse_binary(data: bytes, origin: str) -> None:
    sample = data[:_SAMPLE]
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1e]", sample))
    if b"\0" in data.rstrip(b"\0") or 50 * controls > len(sample) or sample.startswith(b"%PDF-"):
        raise InputError(f"{origin}: this is a binary file, not a table. Save it as CSV, .xlsx, .ods or Parquet.")
