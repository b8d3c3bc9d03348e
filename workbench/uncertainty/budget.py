"""The uncertainty budget: which source of error is worth reducing."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from workbench.base.arrays import Array
from workbench.base.records import frozen
from workbench.uncertainty.sensors import Source


@frozen()
class Contribution:
    source: str
    kind: str
    """`random` or `systematic`."""
    shares: Mapping[str, float]
    """Of each result's variance, in per cent."""


def budget_of(sources: Sequence[Source], variances: Mapping[str, Array]) -> list[Contribution]:
    """Each source's share of each result's variance (GUM 5.1.3), the largest first.

    `variances` has the sources in its first axis. Those of many rows, such as squared `effects`, are summed.
    """
    shares = {}
    for name, variance in variances.items():
        total = np.nansum(variance, axis=tuple(range(1, variance.ndim)))
        with np.errstate(all="ignore"):
            shares[name] = np.nan_to_num(100 * total / total.sum()).tolist()
    lines = [
        Contribution(source.title, source.kind, {name: share[place] for name, share in shares.items()})
        for place, source in enumerate(sources)
    ]
    return sorted(lines, key=lambda line: -sum(line.shares.values()))


def numbered_together(lines: Sequence[Contribution]) -> list[Contribution]:
    """With sensors such as `T_wall1` to `T_wall4` in one line, `T_wall*`: each alone would look small."""
    groups: dict[tuple[str, str], list[Contribution]] = {}
    for line in lines:
        groups.setdefault((re.sub(r"\d+$", "*", line.source), line.kind), []).append(line)
    joined = []
    for (pattern, kind), alike in groups.items():
        shares = {name: sum(line.shares[name] for line in alike) for name in alike[0].shares}
        # Two are as likely an inlet and an outlet.
        joined += [Contribution(pattern, kind, shares)] if len(alike) > 2 else alike
    return joined
