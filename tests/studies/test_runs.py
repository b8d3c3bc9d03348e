import pytest

import workbench as wb


def test_a_run_is_picked_by_name_and_options_override_it(cli, study):
    found = cli("run", study(""), "line", "--fix", "b=0", "--residual", "absolute", "--json").json
    # The line through the origin: Σxy / Σx².
    assert found["constants"]["a"]["value"] == pytest.approx(70 / 30)


def test_like_merges_named_values_and_drops_what_the_command_lacks(study):
    path = study("""
        [runs.first]
        like = "line"
        set = { u = 1.5, v = 2 }
        out = "first.json"

        [runs.second]
        like = "first"
        command = "groups"
        set = { v = 3 }
    """)
    result = wb.run(path, "second")
    assert (list(result.points["u"]), list(result.points["v"])) == ([1.5] * 4, [3] * 4)
    assert not (path.parent / "first.json").exists()


def test_the_keys_at_the_top_are_the_main_run(study):
    path = study("", top='command = "groups"\nfile = "table.csv"\nwhere = "x > 3"\n')
    assert wb.run(path).rows.used == wb.run(path, "main").rows.used == 3


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        ("", [], "Name one after the study: table or line"),
        ("", ["lin"], "Did you mean line?"),
        ("[runs.a]\nlike = 'b'\n[runs.b]\nlike = 'line'", [], "should name a run further up"),
        ("[runs.a-b]\nlike = 'line'", [], "letters, digits and _"),
        ("[runs.a]\nlike = 'line'\nfixx = 1", [], '[runs.a]: "fixx" is not a key'),
        ("[runs]\na = 1", [], "runs should hold tables"),
        ("[claims]\nname = 'a'", [], "begin each with [[claims]]"),
        ("[[figures]]\ntitle = 'a'", [], 'figure 1: it needs the keys "x_label" and "y_label"'),
    ],
)
def test_a_faulty_study_of_several_runs_is_explained(cli, study, text, words, message):
    assert message in cli("run", study(text), *words, status=2).stderr
