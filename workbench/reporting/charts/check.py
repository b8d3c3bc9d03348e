import numpy as np

from workbench.quantities import Check
from workbench.reporting.chart import Axis, Chart, Dots, Mark, padded
from workbench.reporting.charts.common import MOST_POINTS


def charts(check: Check) -> list[Chart]:
    marks: list[Mark] = []
    for place, finding in enumerate(check.findings):
        rows = np.array(finding.rows[:: 1 + len(finding.rows) // MOST_POINTS], dtype=int)
        marks.append(Dots(rows, np.full(len(rows), place), [[f"row {row}", finding.code] for row in rows], style=place))
    last = max([check.rows.read, *(max(each.rows, default=0) for each in check.findings)])
    caption = "Findings that fall on the same rows often have one cause." if marks else "There are no findings."
    caption += " Long runs of rows are thinned." * any(len(each.rows) >= MOST_POINTS for each in check.findings)
    across = Axis("row", limits=(0, padded(np.array([0, last]))[1]))
    down = Axis(categories=[each.code for each in check.findings] or ["no findings"])
    return [Chart("findings", "The rows that each finding is about", across, down, marks, caption)]
