"""What a Wilson plot keeps, beside its constants, to serve as a calibration."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from workbench.base.arrays import Labels
from workbench.base.options import Pairs
from workbench.base.patterns import regex
from workbench.base.records import frozen
from workbench.fitting.results import Constant, Intervals
from workbench.rig.reduction import Rig
from workbench.rig.wilson.errors import Errors, errors_of, sizes_of
from workbench.rig.wilson.model import Solved
from workbench.rig.wilson.sensors import stated_errors
from workbench.uncertainty.sensors import Source

OPERATING = regex(r"(m_dot|V_dot|u|Re|Q|q)(_\w+)?|T_.*|p|p_r|LMTD|UA?|U_L")
"""What describes a run and not the rig, and so says nothing of later runs."""
_BUILD = regex(
    r"D_(i|o|shell)|L|A(_[io])?|n_(tubes|passes)|[tk]_wall|wall|(fluid|A_flow|D_h|n_channels)(_tube|_shell)?|flow"
    r"|channel_(gap|width)|chevron_angle|enlargement"
)


@frozen()
class Calibration:
    rig: Mapping[str, str]
    """The geometry and fluids that the table gave in its columns, as `--set` would state them."""
    errors: Errors


def _built_as(rig: Rig) -> dict[str, str]:
    points = rig.points
    found: dict[str, str] = {}
    for name, given in points.given.items():
        if given.header and _BUILD.fullmatch(name) and points.is_readable(name):
            if isinstance(given.values, Labels):
                distinct = list(given.values[:].names)
            else:
                unit = points.unit(name).strip("-")
                distinct = [f"{value:.12g} {unit}".strip() for value in np.unique(given.values)]
            found |= {name: distinct[0]} if len(distinct) == 1 and not distinct[0].startswith("nan") else {}
    return found


def calibration_of(
    solved: Solved,
    sources: list[Source],
    uncertainty: Pairs,
    constants: Mapping[str, Constant],
    intervals: Intervals,
    seed: int,
) -> Calibration:
    errors = errors_of(solved, sources, {} if intervals.method == "monte-carlo" else constants, intervals.dof, seed)
    random = sizes_of(solved.points, stated_errors(solved.model, uncertainty))
    return Calibration(_built_as(solved.model.rig), replace(errors, uncertainty=random))
