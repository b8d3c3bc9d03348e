from itertools import product

import numpy as np

from workbench.base.errors import counted, listing
from workbench.reporting.chart import Axis, Band, Bars, Chart, Dots, Label, Line, Mark, wants_log
from workbench.reporting.charts import common, fit
from workbench.reporting.digits import per_cent, short
from workbench.reporting.pages.discover import FAMILIES
from workbench.search.parting import Parting
from workbench.search.results import Discovery, Stability


def _front(result: Discovery) -> Chart:
    candidates, chosen = result.candidates, result.recommended
    sizes, scores, stderrs = np.array([(each.size, each.score, each.score_stderr) for each in candidates]).T
    # Wide enough for the ticks to fall on whole numbers.
    across = np.array([sizes.min() - 0.6, max(sizes.max(), 6) + 0.6])
    front = [place for place in np.argsort(sizes) if candidates[place].on_front]
    marks: list[Mark] = [
        Line(sizes[front], scores[front], style=-1),
        Line(across, np.repeat(result.threshold, 2), "dash", name="best + 1 standard error"),
    ]
    if result.fit.residual != "absolute" and result.fit.weights == "none":
        marks.append(Line(across, np.repeat(result.floor.mad, 2), "dot", name="floor", style=1))
    if result.best_published:
        level = np.repeat(result.best_published.errors.mad, 2)
        marks.append(Line(across, level, "dot", name=f"{result.best_published.name} (published)", style=-1))

    def dots(own: list[int], name: str, style: int | None, hollow: bool) -> Dots:
        hover = [[candidates[place].formula, f"MAD {per_cent(scores[place])}"] for place in own]
        ends = scores[own] - stderrs[own], scores[own] + stderrs[own]
        return Dots(sizes[own], scores[own], hover, y_ends=ends, hollow=hollow, name=name, style=style)

    for (style, family), is_real in product(enumerate(FAMILIES, -1), (True, False)):
        own = [
            at for at, each in enumerate(candidates) if at and (each.family, each.beyond_chance) == (family, is_real)
        ]
        marks += [dots(own, family, style, not is_real)] if own else []
    marks.append(dots([0], f"recommended ({chosen.family})", None, False))
    caption = "The bars are one standard error. Of the forms below the dashed line that no other clearly outdoes, "
    caption += "the simplest is recommended."
    if not all(each.beyond_chance for each in candidates):
        caption += " Hollow marks gain no more on the simpler forms than chance would, and do not count."
    if result.nested:
        caption += f" On rows that it has not seen, the whole search misses by {per_cent(result.nested.mad)}."
    return Chart(
        "front",
        "Error against the count of constants",
        Axis("constants", limits=(across[0], across[1])),
        Axis(f"cross-validated MAD of {common.label_of(result.target, '%')}", log=wants_log(scores, 5)),
        marks,
        caption,
    )


def _frequencies(result: Discovery, stability: Stability) -> Chart:
    names, shares = list(stability.groups), np.array(list(stability.groups.values()))
    places, taken = np.arange(len(names)), np.isin(names, result.recommended.groups)
    marks: list[Mark] = [
        Bars(shares[rows], places[rows], name=name, style=style)
        for rows, name, style in ((taken, "in the recommended form", 5), (~taken, "not in it", -1))
        if rows.any()
    ]
    marks += [Label(share, place, f"{share:.0f} %", "right") for place, share in enumerate(shares.tolist())]
    drawn = "rows" if stability.resampled == "rows" else "sources"
    return Chart(
        "groups",
        "How often each group is chosen",
        Axis("share of the resamples (%)", limits=(0, 115)),
        Axis(categories=[common.label_of(name, "") for name in names]),
        marks,
        f"The whole search was repeated on {counted(stability.samples, 'bootstrap sample')} of the {drawn}.",
    )


def _parting(result: Discovery, parting: Parting) -> Chart:
    ordered = sorted(result.candidates, key=lambda each: (each.size, each.score))
    numbers = {each.formula: number for number, each in enumerate(ordered, 1)}
    curves = parting.curves[np.isfinite(parting.curves)]
    room = np.array([min(curves.min(), 0), max(curves.max(), 0)]) + np.array([-0.05, 0.05]) * parting.spread
    marks: list[Mark] = [
        Band(np.array(parting.ends), room[[0, 0]], room[[1, 1]], name="range of the rows", style=-1, guide=True),
        Line(
            parting.along,
            np.zeros(len(parting.along)),
            name=f"form {numbers[result.recommended.formula]} (recommended)",
        ),
    ]
    for style, (formula, curve) in enumerate(zip(parting.deviations, parting.curves, strict=True)):
        marks.append(Line(parting.along, curve, "dash", name=f"form {numbers[formula]}", style=style))
    others = listing(f"{name} = {short(value, 2)}" for name, value in parting.at.items() if name != parting.group)
    unit = result.fit.model.units.get(parting.group, "")
    return Chart(
        "parting",
        "Where equally good forms part",
        Axis(common.label_of(parting.group, unit), log=wants_log(parting.along, 5)),
        Axis(f"deviation from the recommended {common.label_of(result.target, '%')}"),
        marks,
        "These forms fit the rows equally well, and a run where they part would tell them apart."
        + f" They are drawn at {others}." * bool(others),
    )


def charts(result: Discovery) -> list[Chart]:
    stability = result.stability
    frequencies = [_frequencies(result, stability)] if stability and stability.groups else []
    parting = [_parting(result, each) for each in result.partings[:1]]
    return [_front(result), *frequencies, *parting, *fit.charts(result.fit)]
