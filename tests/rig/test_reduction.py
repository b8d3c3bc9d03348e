import ht
import numpy as np
import pytest

import workbench as wb

HOT_IN, HOT_OUT, COLD_IN, COLD_OUT = np.array(
    [[360, 340, 290, 310], [360, 335, 290, 305], [360, 345, 290, 320], [360, 330, 290, 300.0]]
).T
RUNS = {
    "T_tube_in": HOT_IN,
    "T_tube_out": HOT_OUT,
    "T_shell_in": COLD_IN,
    "T_shell_out": COLD_OUT,
    "m_dot_tube": [0.2, 0.12, 0.4, 0.05],
}
ENDS = list(zip(HOT_IN, HOT_OUT, COLD_IN, COLD_OUT, strict=True))
CP = {"cp_tube": 4000, "cp_shell": 4000}


def reduced(runs=RUNS, given=None, **options):
    return wb.wilson(runs, method="classical", set=CP | (given or {}), **options)


@pytest.mark.parametrize("flow", ["counter", "parallel"])
def test_the_lmtd_is_that_of_ht_even_with_equal_ends(flow):
    runs = reduced(given={"flow": flow}).runs
    assert runs["LMTD"] == pytest.approx([ht.LMTD(*each, counterflow=flow == "counter") for each in ENDS])
    assert runs["UA"] == pytest.approx(4000 * np.array(RUNS["m_dot_tube"]) * (HOT_IN - HOT_OUT) / runs["LMTD"])


def test_several_passes_take_the_f_factor_and_a_share_of_the_tubes():
    runs = reduced(given={"n_passes": 2, "n_tubes": 10, "D_i": 0.01, "D_o": 0.012, "L": 2, "rho_tube": 1000}).runs
    assert runs["F"] == pytest.approx([ht.F_LMTD_Fakheri(*each) for each in ENDS])
    assert runs["u_tube"][0] == pytest.approx(0.2 / 1000 / (5 * np.pi * 0.01**2 / 4))
    assert runs["U"] == pytest.approx(runs["Q"] / (runs["F"] * runs["LMTD"] * 10 * np.pi * 0.012 * 2))


def test_both_duties_give_their_mean_unless_one_is_trusted():
    runs = RUNS | {"m_dot_shell": [0.18, 0.2, 0.2, 0.15]}
    assert [reduced(runs, vary="tube", duty=duty).runs["Q"][0] for duty in ("mean", "tube", "shell")] == pytest.approx(
        [15200, 16000, 14400]
    )
    assert reduced(runs).runs["balance"][0] == pytest.approx(100 * 1600 / 15200)


def test_a_cross_and_a_stopped_flow_leave_their_runs_out():
    more = {
        "T_tube_in": [360, 360],
        "T_tube_out": [285, 340],
        "T_shell_in": [290, 290],
        "T_shell_out": [300, 310],
        "m_dot_tube": [0.1, 0],
    }
    excluded = reduced({name: [*values, *more[name]] for name, values in RUNS.items()}).rows.excluded
    assert [(each.row, each.reason[:19]) for each in excluded] == [
        (6, "a temperature cross"),
        (7, "m_dot_tube is not p"),
    ]


U = np.array([0.5, 1, 2, 3.0])
PER_METRE = 1 / (
    1 / (4000 * U**0.8 * np.pi * 0.016)
    + np.log(20 / 16) / (2 * np.pi * 15)
    + 1e-4 / (np.pi * 0.02)
    + 1 / (8000 * np.pi * 0.02)
)


@pytest.mark.parametrize("column", [{"U_L": PER_METRE}, {"UA": PER_METRE * 6}, {"U": PER_METRE / (np.pi * 0.02)}])
@pytest.mark.parametrize(
    "wall", [{"wall": "SS 316"}, {"k_wall": 15}, {"R_wall": np.log(20 / 16) / (2 * np.pi * 15 * 6)}]
)
def test_each_reduced_form_and_each_way_to_give_the_wall_agree(column, wall):
    given = {"D_i": "16 mm", "D_o": "20 mm", "L": 2, "n_tubes": 3, "R_fouling": "1e-4 m2 K/W"}
    found = wb.wilson({"u_tube": U} | column, set=given | wall).constants
    assert [found["C_tube"].value, found["h_shell"].value] == pytest.approx([4000, 8000])


def test_a_plate_exchanger_needs_only_its_area():
    UA = 0.5 / (1 / (9000 * U**0.7) + 0.6e-3 / 15 + 1 / 6000)
    found = wb.wilson(
        {"m_dot_shell": U, "UA": UA}, set={"A": 0.5, "t_wall": "0.6 mm", "wall": "stainless steel"}, free="n"
    ).constants
    assert [found[name].value for name in ("C_shell", "n", "h_tube")] == pytest.approx([9000, 0.7, 6000])


@pytest.mark.parametrize(
    "headers",
    [
        ["T_hot_in", "T_hot_out", "T_cold_in", "T_cold_out", "m_dot_hot"],
        ["Hot inlet [K]", "Hot outlet [K]", "Cold inlet [K]", "Cold outlet [K]", "Hot mass flow [kg/s]"],
        ["Thi (K)", "Tho (K)", "Tci (K)", "Tco (K)", "mh (kg/s)"],
        ["Th_in [K]", "Th_out [K]", "Tc_in [K]", "Tc_out [K]", "m_h [kg/s]"],
        [
            "Inlet temperature, tube side [K]",
            "Tube outlet [K]",
            "Annulus in [K]",
            "Annulus out [K]",
            "Tube flow rate [kg/s]",
        ],
    ],
)
def test_usual_headers_are_understood(headers):
    assert reduced(dict(zip(headers, RUNS.values(), strict=True))).runs["UA"] == pytest.approx(reduced().runs["UA"])


def test_with_a_geometry_hot_and_cold_must_be_placed():
    runs = {name.replace("tube", "hot").replace("shell", "cold"): values for name, values in RUNS.items()}
    geometry = {"D_i": 0.01, "D_o": 0.012, "L": 2}
    with pytest.raises(wb.InputError, match="--set tube=cold"):
        reduced(runs, geometry)
    assert reduced(runs, geometry | {"tube": "cold"}).vary == "shell"


def test_a_condenser_takes_a_gauge_pressure_and_a_coolant_with_no_side():
    runs = {"p [barg]": [0.0] * 3, "T_in [C]": [20] * 3, "T_out [C]": [60, 50, 40], "flow [L/min]": [2, 4, 8]}
    result = wb.wilson(runs, set={"p_ambient": "101.325 kPa"})
    assert result.condensing == "shell"
    assert result.runs["LMTD"][0] == pytest.approx(40 / np.log(79.974 / 39.974), rel=1e-4)


@pytest.mark.parametrize(
    ("runs", "options", "message"),
    [
        ({"a": [1, 2, 3]}, {}, "needs T_tube_in"),
        (RUNS, {"method": "rose"}, "is for a condenser"),
        (RUNS, {"method": "wilson"}, "is not one of classical"),
        (RUNS, {"vary": "shell"}, "no flow to vary"),
        (RUNS, {"set": {"D_i": 0.02, "D_o": 0.01}}, "swapped"),
        (RUNS, {"set": {"D_i": 0.01, "D_o": 0.02, "L": 1, "wall": "coper"}}, "Did you mean copper"),
        (RUNS, {"set": "k_wall=390"}, "give the geometry"),
        (RUNS, {"where": "m_dot_tube > 0.15"}, "2 usable runs cannot fit"),
        (RUNS, {"uncertainty": "T_tube_in=1 kg"}, "does not fit"),
        (RUNS | {"T_tube_in": HOT_IN + 60}, {}, "needs its pressure"),
    ],
)
def test_bad_input_says_what_to_do(runs, options, message):
    with pytest.raises(wb.InputError, match=message):
        wb.wilson(runs, **options)
