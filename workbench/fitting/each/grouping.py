"""Which rows belong to which group."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from workbench.base.arrays import Index, Labels, natural_order
from workbench.base.errors import InputError
from workbench.base.records import frozen
from workbench.quantities import Points
from workbench.quantities.series import split_of

_MOST_GROUPS = 200


def rows_of(points: Points, rows: Index) -> Index:
    """The places of these rows among the points. Rows of joined files are told apart by their file."""
    places = {(getattr(row, "file", ""), int(row)): place for place, row in enumerate(points.rows.tolist())}
    return np.array([places[getattr(row, "file", ""), int(row)] for row in rows.tolist()], dtype=np.intp)


@frozen(eq=False)
class Grouping:
    points: Points
    column: str
    labels: Labels
    values: Mapping[str, float | str]
    """For each label, the nominal value in SI, or the text."""

    def only(self, label: str) -> Points:
        others = self.labels.codes != self.labels.names.index(label)
        return self.points.without([(f"its {self.column} is not {label}", others)])

    def within(self, points: Points) -> "Grouping":
        """On some of its rows."""
        return replace(self, points=points, labels=self.labels[rows_of(self.points, points.rows)])


def _in_order(labels: Labels) -> Labels:
    names = sorted(labels.names, key=lambda name: natural_order(name.casefold()))
    return Labels(np.array([names.index(name) for name in labels.names])[labels.codes], tuple(names))


def grouping_of(points: Points, column: str) -> Grouping:
    """Numbers are grouped by their nominal values. A row with a blank in the column is listed as left out."""
    if column not in points:
        column = next((name for name, given in points.given.items() if column == given.header), column)
    if column not in points:
        raise InputError(f"--each: {points.resolver.missing(column)}")
    points = points.labelled(column, f" (--fill {column} takes it from the row above)" * (column in points.given))
    values = points.values(column)
    is_text = isinstance(values, Labels) or bool(np.isnan(values).any()) or column in ("source", "fluid")
    split = split_of(column, points.labels(column) if is_text else values, points.unit(column))
    if split is None or len(split.labels.names) > _MOST_GROUPS:
        raise InputError(
            f"--each {column}: its values do not fall into a few groups ({_MOST_GROUPS} at most). Name a column of "
            "labels or of nominal values, or make bands of your own, as with "
            f'--define "band = floor({column} / 100)" --each band.'
        )
    if split.nominal:
        return Grouping(points, column, split.labels, dict(zip(split.labels.names, split.nominal, strict=True)))
    return Grouping(points, column, _in_order(split.labels), {name: name for name in split.labels.names})
