"""Errors that the rows of one rig share: the readings of a setting, or neighbours in a log.

Either kind falls into nearly independent parts: the settings' means and the rest, or the log's cosine waves (Müller and
Watson 2008). The parts' variances have a restricted likelihood (Patterson and Thompson 1971). The constants' covariance
is averaged over it, as in Harville (1974), because a few settings or a short log leave those variances ill known.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.distributions import fisher, student
from workbench.base.records import frozen
from workbench.fitting.intervals.repeats import possible_settings
from workbench.fitting.solving.linear import Factorised
from workbench.fitting.solving.problem import Problem

_LEVEL = 0.99
_GONE = 0.9
"""A pattern that is below this level once the form may bend was the form's."""
_SHORTEST_LOG = 15
_HARMLESS = 1.1
"""Shared errors that raise no variance by this factor are let pass, however many rows prove them."""
_BLOCKS = 10
_MOST_FOLDS = 50


@frozen(eq=False)
class _Parts:
    """Independent parts of the errors, pooled where their variances are alike."""

    products: Array
    """For each pool, the sums of products of the orthonormal terms and, last, the residuals."""
    sizes: Array
    variances: Array
    """Of each pool, up to a factor: a row for each structure of the errors that is tried."""
    log_prior: Array

    @cached_property
    def _likelihood(self) -> tuple[Array, Array, float]:
        """Each structure's log posterior and its factor on the variances; and that factor's degrees of freedom."""
        products, terms = self.products.copy(), self.products.shape[1] - 1
        # An input's faint jitter may be its sensor's noise, which the left side does not follow: it sets no slope.
        faint = (np.einsum("bii->b", products[:, :-1, :-1]) < 0.05) & (self.sizes > 1)
        products[faint, :-1] = products[faint, :, :-1] = 0
        products[:, -1, -1] += 1e-8 * products[:, -1, -1].sum() * self.sizes / self.sizes.sum()
        products[:, :-1, :-1] += 1e-12 * np.eye(terms)
        total = np.tensordot(1 / self.variances, products, 1)
        information, pull = total[:, :-1, :-1], total[:, :-1, -1:]
        left = total[:, -1, -1] - (pull * np.linalg.solve(information, pull)).sum(axis=(1, 2))
        dof = float(self.sizes.sum() - terms)
        factor = np.maximum(left, 1e-300) / dof
        deviance = np.log(self.variances) @ self.sizes + np.linalg.slogdet(information)[1] + dof * np.log(factor)
        return self.log_prior - np.logaddexp.reduce(self.log_prior) - deviance / 2, factor, dof

    @property
    def evidence(self) -> float:
        return float(np.logaddexp.reduce(self._likelihood[0]))

    def covariance(self, terms: slice, level: float) -> tuple[Array, float]:
        """Of the least-squares coefficients of some terms, with the degrees of freedom of the least known."""
        posterior, factor, dof = self._likelihood
        chance = np.exp(posterior - self.evidence)
        each = np.tensordot(self.variances * factor[:, None], self.products[:, :-1, :-1][:, terms, terms], 1)
        axes = np.linalg.eigh(np.tensordot(chance / np.einsum("gii->g", each), each, 1))[1]
        logs = np.log(np.maximum(np.einsum("ia,gij,ja->ga", axes, each, axes), 1e-300))
        mean = chance @ logs
        # Along each axis, the chi-square whose logarithm has this mean and variance (series of DLMF 5.11 and 5.15).
        doubt = chance @ (logs - mean) ** 2 + 2 / dof
        dofs = np.maximum((1 + np.sqrt(1 + 2.3 * doubt)) / doubt, 1)
        variances = np.exp(mean - 1 / dofs - 1 / (3.5 * dofs**2))
        least = float(dofs.min())
        variances *= (np.array([student(float(own), level) for own in dofs]) / student(least, level)) ** 2
        return (axes * variances) @ axes.T, least


def _pooled(columns: Array, pools: Index) -> Array:
    return np.array([[np.bincount(pools, one * other) for other in columns] for one in columns]).transpose(2, 0, 1)


def _of_settings(columns: Array, codes: Index, weights: Array) -> _Parts:
    """A one-way random-effects model, with Jeffreys's prior for the variance of a setting's mean."""
    mass = np.bincount(codes, weights)
    means = np.array([np.bincount(codes, column * np.sqrt(weights)) for column in columns]) / np.sqrt(mass)
    pools = np.unique(np.round(10 * np.log(mass)), return_inverse=True)[1]
    between, sizes = _pooled(means, pools), np.bincount(pools)
    shares = np.append(np.bincount(pools, mass) / sizes / mass.mean(), 0)
    variances = 1 + np.outer(np.expm1(np.arange(0, 22, 0.05)), shares)
    products = np.concatenate([between, [columns @ columns.T - between.sum(axis=0)]])
    return _Parts(products, np.append(sizes, len(codes) - len(mass)), variances, np.zeros(len(variances)))


def _of_log(columns: Array) -> _Parts:
    """A first-order autoregression plus independent noise, with the reference prior of Berger and Yang (1994)."""
    rows = columns.shape[1]
    angle = np.pi * np.arange(rows) / rows
    waves = (np.fft.rfft(np.hstack([columns, columns[:, ::-1]]))[:, :rows] * np.exp(-0.5j * angle)).real
    waves /= np.sqrt(np.where(angle > 0, 2, 4) * rows)
    pools = np.unique(np.floor(6 * np.log(np.arange(rows) + 0.5)), return_inverse=True)[1]
    sizes = np.bincount(pools)
    memory = np.exp(np.arange(-1.2, np.log(10 * rows), 0.1))
    rho = np.exp(-1 / memory)[:, None]
    spectrum = (1 - rho**2) / ((1 - rho) ** 2 + 4 * rho * np.sin(np.bincount(pools, angle) / sizes / 2) ** 2)
    spectrum[:, :1] -= 2 * rho * (1 - rho**rows) / (rows * (1 - rho) ** 2)
    noise = np.append(0, np.exp(np.arange(-6, 4, 0.4)))
    variances = (spectrum + noise[:, None, None]).reshape(-1, len(sizes))
    prior = np.outer(np.where(noise > 0, 1, len(noise)), rho[:, 0] / memory / np.sqrt(1 - rho[:, 0] ** 2))
    return _Parts(_pooled(waves, pools), sizes, variances, np.log(prior.ravel()))


def _with_terms(columns: Array, terms: list[Array]) -> Array:
    """Orthonormal terms and, last, the residuals: after more terms have been fitted."""
    for term in terms:
        own = term - (columns[:-1] @ term) @ columns[:-1]
        if own @ own > 1e-10 * (term @ term):
            own = own / np.linalg.norm(own)
            columns = np.vstack([columns[:-1], own, columns[-1] - own * (own @ columns[-1])])
    return columns


def _settings_differ(columns: Array, codes: Index, level: float) -> bool:
    """The F test of lack of fit against pure error."""
    sizes = np.bincount(codes)
    means = np.array([np.bincount(codes, column) for column in columns]) / np.sqrt(sizes)
    within = columns @ columns.T - means @ means.T
    shares, axes = np.linalg.eigh(within[:-1, :-1])
    varies = shares > 1e-9
    pure = within[-1, -1] - np.sum((within[-1, :-1] @ axes[:, varies]) ** 2 / shares[varies])
    top, bottom = len(sizes) - int(np.sum(~varies)), len(codes) - len(sizes) - int(varies.sum())
    if len(sizes) <= np.sum(shares < 0.5) or bottom < 1:
        return False
    return bool((columns[-1] @ columns[-1] - pure) / top > fisher(top, bottom, level) * pure / bottom)


def _neighbours_agree(columns: Array, level: float) -> bool:
    """Durbin and Watson's (1950) test in its normal form, with a variance that allows for uneven scatter."""
    r, rows = columns[-1], columns.shape[1]
    variance = r @ r / max(rows - len(columns) + 1, 1)
    products = r[1:] * r[:-1]
    excess = products.sum() + variance * np.einsum("in,in->", columns[:-1, 1:], columns[:-1, :-1])
    size = np.sqrt(max(np.sum((products - products.mean()) ** 2), (r @ r) ** 2 / (rows + 2)))
    return bool(excess > student(np.inf, 2 * level - 1) * size)


@frozen(eq=False)
class Dependence:
    """How the rows share their errors."""

    columns: Array
    """The fit's orthonormal terms, those of the sources' offsets, and the weighted residuals."""
    order: Index | slice
    """Brings each source's rows together."""
    settings: Index | None = None
    """Each row's setting; none for a log."""
    weights: Array | None = None
    """Given where a setting's error has one size, and does not grow with its rows' uncertainty."""
    by_time: bool = False
    """Whether `order` is that of a time column, and not of the table."""

    def _parts_of(self, columns: Array) -> _Parts:
        if self.settings is None:
            return _of_log(columns[:, self.order])
        return _of_settings(
            columns, self.settings, np.ones(len(self.settings)) if self.weights is None else self.weights
        )

    @property
    def before(self) -> str:
        """Which neighbour a row resembles, in words."""
        return "the one before" + " in time" * self.by_time

    @cached_property
    def parts(self) -> _Parts:
        return self._parts_of(self.columns)

    @property
    def lag_one(self) -> float:
        r = self.columns[-1, self.order]
        return float(r[1:] @ r[:-1] / (r @ r))

    @cached_property
    def units(self) -> Index:
        """Each row's setting, or its block of neighbouring rows."""
        if self.settings is not None:
            return self.settings
        rows = self.columns.shape[1]
        blocks = np.empty(rows, dtype=np.intp)
        blocks[self.order] = np.arange(rows) * _BLOCKS // rows
        return blocks

    @property
    def folds(self) -> tuple[str, Index]:
        """The scheme of cross-validation, and each row's fold."""
        if self.settings is None:
            return "leave-one-block-out", self.units
        if self.settings.max() < _MOST_FOLDS:
            return "leave-one-setting-out", self.settings
        return f"{_BLOCKS}-fold-by-setting", self.settings % _BLOCKS

    def shows(self, level: float, terms: list[Array]) -> bool:
        columns = _with_terms(self.columns, terms)
        if self.settings is None:
            return _neighbours_agree(columns[:, self.order], level)
        return _settings_differ(columns, self.settings, level)

    def is_trend(self, term: Array, level: float) -> bool:
        """Whether a further weighted term explains more than errors that are shared in this way would by chance."""
        columns = _with_terms(self.columns, [term])
        if len(columns) == len(self.columns) or self.units.max() < len(columns) - 1:
            return False
        variance, dof = self._parts_of(columns).covariance(slice(-1, None), level)
        return bool(abs(columns[-2] @ self.columns[-1]) > student(dof, level) * np.sqrt(variance[0, 0]))


def _is_sorted(values: Array) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _is_only_a_bend(found: Dependence, problem: Problem, root: Array) -> bool:
    """Whether the rows are independent about a smooth curve, which the formula misses."""
    inputs = [np.log(x) if x.min() > 0 and problem.residual == "log" else x for x in problem.data.values()]
    bends = [root * ((x - x.mean()) / (x.std() or 1)) ** 2 for x in inputs]
    # A few settings lie on some curve by chance.
    if found.settings is not None and found.settings.max() < len(found.columns) + len(bends):
        return False
    left = _with_terms(found.columns, bends)[-1]
    return bool(left @ left < 0.8 * found.columns[-1] @ found.columns[-1]) and not found.shows(_GONE, bends)


def _possible_logs(problem: Problem, columns: Array, order: Index | slice, predicted: Array) -> Iterator[Dependence]:
    """The rows in the table's order, and in that of their times."""
    if len(problem) < _SHORTEST_LOG:
        return
    # Sorting by the measured side puts like residuals together.
    if not _is_sorted(problem.y) or _is_sorted(predicted):
        yield Dependence(columns, order)
    if problem.times is not None:
        keys = [problem.times] if problem.sources is None else [problem.times, problem.sources]
        yield Dependence(columns, np.lexsort(keys), by_time=True)


def dependence_of(problem: Problem, state: Factorised, predicted: Array) -> Dependence | None:
    """The likeliest way in which rows of one source share errors; none unless a test at 1 % finds that they do."""
    root = np.ones(len(problem)) if problem.weights is None else np.sqrt(problem.weights)
    sources = problem.sources if problem.source_count > 1 else None
    offsets = [] if sources is None else [root * (sources == each) for each in range(problem.source_count)]
    columns = _with_terms(np.vstack([state.basis, state.r]), offsets)
    if columns[-1] @ columns[-1] < 1e-12 * state.cost:
        return None
    order = slice(None) if sources is None else np.argsort(sources, kind="stable")
    groupings = possible_settings(problem.data.values(), sources)
    found = [
        Dependence(columns, order, codes, weights)
        for codes in groupings
        if _settings_differ(columns, codes, 1 - (1 - _LEVEL) / len(groupings))
        for weights in ([None] if problem.weights is None else [None, problem.weights])
    ]
    found += [log for log in _possible_logs(problem, columns, order, predicted) if log.shows(_LEVEL, [])]
    if not found:
        return None
    best = max(found, key=lambda each: each.parts.evidence)
    covariance, _ = best.parts.covariance(slice(len(state.kept)), 0.95)
    matters = np.linalg.eigvalsh(covariance)[-1] > _HARMLESS * (columns[-1] @ columns[-1]) / len(problem)
    return best if matters and not _is_only_a_bend(best, problem, root) else None
