"""Reads a chunk of a long text file with pyarrow, where that gives just what the plain way would."""

import contextlib
import re
from collections.abc import Collection
from typing import Any

import numpy as np

from workbench.base.arrays import Array, Labels
from workbench.tables.limits import MOST_COLUMNS
from workbench.tables.options import SPACES
from workbench.tables.values.cells import Body, Cells, plain_number, recoded


def line_ends(data: bytes) -> int:
    """Several times as quick as `data.count`."""
    letters = np.frombuffer(data, np.uint8)
    return sum(int(np.count_nonzero(letters[start : start + 2**17] == 10)) for start in range(0, len(data), 2**17))


def read_chunk(chunk: bytes, separator: str | None, columns: slice, numeric: Collection[int], mark: str) -> Body | None:
    """The rows of `chunk`, numbered from 0. None unless each line is one row, all equally wide."""
    import pyarrow as pa

    delimited = _as_delimited(chunk, separator)
    if delimited is None:
        return None
    chunk, separator = delimited
    lines = line_ends(chunk) + (not chunk.endswith(b"\n"))
    line = re.sub(rb'"[^"]*"', b"", chunk[: chunk.find(b"\n") + 1 or None])
    names = [str(index) for index in range(line.count(separator.encode()) + 1)]
    if len(names) > MOST_COLUMNS:
        return None
    wanted = names[columns]
    numbers = [name for index, name in enumerate(wanted) if index in numeric]
    for floats in (numbers, []):
        try:
            table = _parse(chunk, separator, names, floats, [name for name in wanted if name not in numbers], mark)
        except pa.ArrowInvalid:
            continue
        if table.num_rows != lines:
            return None
        arrays = {name: _whole(table[name]) for name in wanted}
        values = {name: arrow_numbers(arrays[name]) for name in floats}
        # pyarrow reads `nan` and `inf` as numbers, and their text is wanted.
        if all(np.count_nonzero(~np.isfinite(values[name])) == arrays[name].null_count for name in floats):
            cells = [
                Cells(lines, values[name])
                if name in values
                else _texts(arrays[name], mark)
                if name in numbers
                else Cells(lines, texts=arrow_labels(arrays[name]))
                for name in wanted
            ]
            return Body(np.arange(lines), cells)
    return None


def _whole(column: Any) -> Any:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _as_delimited(chunk: bytes, separator: str | None) -> tuple[bytes, str] | None:
    """The chunk with a separator of one letter, or None where pyarrow would split it wrongly."""
    if separator == SPACES:
        if not chunk.isascii() or re.search(rb'["\[(#%/]', chunk):
            return None
        chunk, separator = b"\n".join(b"\t".join(line.split()) for line in chunk.split(b"\n")), "\t"
    separator = separator or "\x1f"  # A single column needs a separator that does not occur.
    # pyarrow takes a quote after a space for a letter, and the plain way takes it for a quote.
    if not separator.isascii() or (
        b'"' in chunk and re.search(rb'(?m)(?:^|%b) +"' % re.escape(separator.encode()), chunk)
    ):
        return None
    return chunk, separator


def _parse(chunk: bytes, separator: str, names: list[str], floats: list[str], labels: list[str], mark: str) -> Any:
    import pyarrow as pa
    from pyarrow import csv

    quoted = b'"' in chunk
    return csv.read_csv(
        pa.BufferReader(chunk),
        csv.ReadOptions(column_names=names, use_threads=False, block_size=len(chunk) + 1),
        csv.ParseOptions(
            delimiter=separator,
            quote_char='"' if quoted else False,
            ignore_empty_lines=False,
            newlines_in_values=quoted,
        ),
        csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string())
            | dict.fromkeys(floats, pa.float64())
            | dict.fromkeys(labels, pa.dictionary(pa.int32(), pa.string())),
            null_values=[""],
            decimal_point=mark,
            check_utf8=False,
        ),
        # Its own pool would keep the memory.
        pa.system_memory_pool(),
    )


def _texts(array: Any, mark: str) -> Cells:
    import pyarrow as pa
    import pyarrow.compute as pc

    # Most columns of a chunk with a stray text are still all numbers, and a cast is far quicker than a pattern.
    with contextlib.suppress(pa.ArrowInvalid):
        if mark == "." or b"." not in array.buffers()[2].to_pybytes():
            numbers = _cast(array, mark)
            if np.isfinite(numbers).all():
                return Cells(len(array), numbers)
    array = pc.ascii_trim_whitespace(array)
    is_plain = pc.match_substring_regex(array, plain_number(mark))
    plain = _buffer(is_plain.cast(pa.uint8()), np.uint8).astype(bool)
    numbers = np.full(len(array), np.nan)
    numbers[plain] = _cast(array.filter(is_plain), mark)
    numbers[np.isinf(numbers)] = np.nan
    others = arrow_labels(array.filter(pc.invert(is_plain)))
    codes = np.full(len(array), -1, dtype=np.intp)
    codes[~plain] = others.codes
    return Cells(len(array), numbers, Labels(codes, others.names) if others.names else None)


def _cast(texts: Any, mark: str) -> Array:
    import pyarrow as pa

    if mark == "," and len(texts):
        validity, offsets, letters = texts.buffers()
        pointed = pa.py_buffer(letters.to_pybytes().replace(b",", b"."))
        texts = pa.Array.from_buffers(texts.type, len(texts), [validity, offsets, pointed], offset=texts.offset)
    return arrow_numbers(texts.cast(pa.float64()))


def arrow_numbers(array: Any) -> Array:
    """An array of doubles, with NaN for null."""
    values = _buffer(array, np.float64).copy()
    if array.null_count:
        values[_nulls(array)] = np.nan
    return values


def arrow_labels(array: Any) -> Labels:
    encoded = array if hasattr(array, "dictionary") else array.dictionary_encode()
    codes = _buffer(encoded.indices, np.int32).astype(np.intp)
    if array.null_count:
        codes[_nulls(array)] = -1
    return recoded(codes, encoded.dictionary.to_pylist())


def _nulls(array: Any) -> Any:
    bits = np.unpackbits(np.frombuffer(array.buffers()[0], np.uint8), bitorder="little")
    return bits[array.offset : array.offset + len(array)] == 0


def _buffer(array: Any, dtype: type) -> Any:
    """The array's memory. Its own `to_numpy` would import pandas."""
    if not len(array):
        return np.empty(0, dtype)
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]
