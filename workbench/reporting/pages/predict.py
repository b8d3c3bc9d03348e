from workbench.fitting.prediction import Prediction
from workbench.reporting.document import Block, Document, Facts, Grid
from workbench.reporting.pages import common


def swept(prediction: Prediction) -> list[str]:
    """The quantities that `--set` gave more than one value."""
    points = prediction.points
    named = [points.own(each.name) for each in prediction.about.definitions if each.kind == "set"]
    given = [name for name in named if name in points.columns]
    return [name for name in given if (points[name] != points[name][0]).any()]


def page(prediction: Prediction) -> Document:
    points, inputs = prediction.points, swept(prediction)
    results = ["predicted", *(["low", "high"] if prediction.level else []), "h_predicted", "measured", "deviation"]
    conditions = ["fluid", "T_sat", "dT", "q", "G", "x", "Re", "Ra", "Pr", "fin_spacing", "flow_pattern"]
    shown = [
        name
        for name in dict.fromkeys(
            [*inputs, *(map(points.own, prediction.variables) if prediction.status is None else conditions), *results]
        )
        if name in points.columns
    ]
    facts = [
        ("model", prediction.model + (f" ({prediction.status})" if prediction.status else "")),
        ("predicted", prediction.left),
        ("rows", common.rows_used(prediction.rows)),
    ]
    if prediction.level:
        facts.append(
            (
                "low, high",
                f"{common.level_of(prediction.level)} of the measurements at a new rig should lie between them",
            )
        )
    blocks: list[Block] = [common.sheet_grid(points, shown), Facts(facts)]
    if prediction.errors:
        blocks.append(
            Grid(
                ["deviations", *common.ERROR_HEADERS],
                [["on these points", *common.error_cells(prediction.errors)]],
                "lrrrrr",
            )
        )
    closing = [common.findings(prediction), *common.provenance(prediction.about, prediction.rows)]
    return Document(f"Prediction for {common.origin(prediction.about)}", [*blocks, *closing])
