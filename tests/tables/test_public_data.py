import re

import pytest

from workbench.tables import read_table


@pytest.mark.parametrize(
    ("name", "rows", "column", "position", "value"),
    [
        ("nrc-critical-heat-flux.csv", 24579, "CHF [kW/m^2]", 0, 442),
        ("rayleigh-benard.csv", 182, "source", -1, "Chavanne, X."),
        ("stanton-pannell-friction.csv", 323, "Reynolds_number", 0, 25320),
        ("nikuradse-friction.csv", 362, "column_1", 0, 0.0286),
        ("double-pipe-runs.csv", 24, "hot_flow [L/h]", 0, 651),
        ("semicolon-control-log.csv", 2911, "central_machine_heating_thermal_load", -1, -21.00410461425781),
        ("pool-boiling-log.csv", 356, "I [A]", 0, 0.2989),
    ],
)
def test_other_peoples_files_are_read_whole(public_data, contents, name, rows, column, position, value):
    table = read_table(public_data / name)
    assert (len(table.rows), contents(table)[column][position]) == (rows, value)


def test_nist_files_are_read_from_the_lines_that_they_name(public_data):
    paths = sorted(public_data.glob("nist-*/*.dat"))
    assert paths
    for path in paths:
        first, last = re.search(r"Data +\(lines +(\d+) to +(\d+)\)", path.read_text()).groups()
        table = read_table(path)
        assert (table.columns[0].name, table.rows.tolist()) == ("y", list(range(int(first), int(last) + 1))), path
