import contextlib
import csv
import io

from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.base.errors import InputError

LABELS = st.sampled_from(["water", "R-134a", "Ji et al. (47)", "Müller, H.", 'tube "B"', "a;b"])
NUMBERS = st.floats(-1e9, 1e9).map(lambda value: float(f"{value:.6g}"))
QUANTITIES = [("T", "°C"), ("h", "W/m²K"), ("q", "kW/m2"), ("D", "mm")]


@settings(max_examples=200)
@given(
    rows=st.lists(st.tuples(LABELS, NUMBERS, NUMBERS, NUMBERS, NUMBERS), min_size=1, max_size=6),
    width=st.integers(2, 4),
    separator=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    style=st.sampled_from(["{} [{}]", "{} ({})", "{} / {}", "{}, {}", None]),
    above=st.sampled_from([[], [["Condenser rig"]], [["Date", "2024-03-14"], ["Rate", "10"], []]]),
    below=st.sampled_from([[], [[], ["Checked by JS"]]]),
    trailing=st.sampled_from([[], [""]]),
)
def test_a_table_in_any_dialect_reads_back(
    read, contents, rows, width, separator, mark, encoding, line_end, quoting, style, above, below, trailing
):
    quantities = QUANTITIES[:width]
    header = [["source", *(style.format(*each) for each in quantities)]] if style else []
    header = header or [["source", *(name for name, _ in quantities)], ["", *(unit for _, unit in quantities)]]
    body = [
        [label, *(repr(value).replace(".", mark) for value in values[:width]), *trailing] for label, *values in rows
    ]
    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(
        above + header + body + below
    )

    table = read(file.getvalue().encode(encoding))

    if any(column.doubt for column in table.columns):
        table = read(file.getvalue().encode(encoding), decimal=mark)
    names = ["source", *(f"{name} [{unit}]" for name, unit in quantities)]
    assert contents(table) == {name: [row[index] for row in rows] for index, name in enumerate(names)}


PIECES = [
    *',,;\t \n\n\n"#-.|',
    "1",
    "2.5",
    "1,234",
    "a",
    "T [K]",
    "mm",
    "mean",
    "n/a",
    "±",
    "sep=;",
    "Data:",
    "(",
    "  ",
]
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "transpose": st.booleans(),
        "header": st.sampled_from([1, 2, "none"]),
        "range": st.sampled_from(["B2:C4", "A:B"]),
        "separator": st.sampled_from([",", "space"]),
    },
)


@settings(max_examples=400)
@given(
    st.binary(max_size=40)
    | st.text(max_size=40)
    | st.lists(st.sampled_from(PIECES), min_size=8, max_size=60).map("".join),
    OPTIONS,
)
def test_any_content_gives_a_table_or_our_own_error(read, content, options):
    with contextlib.suppress(InputError):
        table = read(content, **options)
        assert all(len(column.values) == len(table.rows) for column in table.columns)
        assert len({column.name for column in table.columns}) == len(table.columns)
