import pytest

from workbench.tables import read_table


def heading(*headers):
    column = read_table({header: [1.0] for header in headers}).columns[0]
    return column.name, column.unit


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("h [W/m²K]", "h", "W/m²K"),
        ("h (W/m2-K)", "h", "W/m2-K"),
        ("h (W/(m2 K))", "h", "W/(m2 K)"),
        ("h / kW m-2 K-1", "h", "kW m-2 K-1"),
        ("h/(W/m2K)", "h", "W/m2K"),
        ("h, W/(m2 K)", "h", "W/(m2 K)"),
        ("h W/m2K", "h", "W/m2K"),
        ("h (W/m2Kk)", "h", "W/m2Kk"),
        ("h [whatever]", "h", "whatever"),
        ("Diameter, mm", "Diameter", "mm"),
        ("D in mm", "D", "mm"),
        ("D (in)", "D", "in"),
        ("T_sat_degC", "T_sat", "degC"),
        ("T_in_K", "T_in", "K"),
        ("T in degC", "T", "degC"),
        ("T_in_degC", "T_in", "degC"),
        ("q_kW_m2", "q", "kW/m2"),
        ("m_dot_kg_s", "m_dot", "kg/s"),
        ("T/K", "T", "K"),
        ("T(C)", "T", "C"),
        ("ΔT (K)", "ΔT", "K"),
        ("Q/A (W/m2)", "Q_A", "W/m2"),
        ("p bar(g)", "p", "bar(g)"),
        ("p (bar) (g)", "p", "bar(g)"),
        ("Wall\ntemp. [°C]", "Wall_temp", "°C"),
        ("x []", "x", "-"),
        ("Re (1)", "Re", "-"),
        ("2nd run", "_2nd_run", None),
        ("[mm]", "column_1", "mm"),
    ],
)
def test_a_unit_is_split_off(header, name, unit):
    assert heading(header) == (name, unit)


@pytest.mark.parametrize(
    "header",
    [
        "v/k",
        "r/k",
        "L/D",
        "D/L",
        "Q/A",
        "dp/dz",
        "time (mm:ss)",
        "Nu (exp)",
        "h (cal)",
        "T (in)",
        "T_in",
        "h_bar",
        "D_m",
    ],
)
def test_a_ratio_or_a_qualifier_is_no_unit(header):
    assert heading(header)[1] is None


def test_a_qualifier_is_known_by_its_counterpart():
    assert heading("G (min)", "G (max)") == ("G_min", None)


def test_repeated_and_empty_names_are_made_distinct(read):
    assert [c.name for c in read("T,T,,T_2\n1,2,3,4\n").columns] == ["T", "T_3", "column_3", "T_2"]


def test_two_units_for_one_column_raise_a_doubt(read):
    assert "row of units" in read("T [K],p\ndegC,bar\n1,2\n").columns[0].doubt
