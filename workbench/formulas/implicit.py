"""An equation with its left side on the right too, such as Colebrook's, as a tree that gives its solution."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from workbench.base.records import frozen
from workbench.formulas.evaluation import differentiate
from workbench.formulas.tree import Equation, Node, names

_ROUNDS = 4
"""Poles and edges of the domain look like roots until they are approached. A row may meet so many."""


def _closed_in(mismatch: Callable[[Any], Any], a: Any, fa: Any, b: Any, fb: Any) -> Any:
    """The root between a and b, or NaN, by the Illinois method (Dowell & Jarratt 1971). b may be outside the domain."""
    size, moved_a = np.fmax(np.abs(fa), np.where(np.isfinite(fb), np.abs(fb), 0)), np.nan
    for step in range(70):
        least = 2e-15 * (1 + np.abs(a)) / np.abs(b - a)
        if not (open_rows := (least < 0.5) & (fa != 0)).any():
            break
        share = np.where(np.isfinite(fa * fb) & (step < 16), np.clip(fa / (fa - fb), least, 1 - least), 0.5)
        t = np.where(open_rows, a + share * (b - a), a)
        f = mismatch(t)
        like_a = (np.sign(f) == np.sign(fa)) | (f == 0)
        kept = np.where(like_a == moved_a, 0.5, 1)
        a, fa, b, fb = np.where(like_a, [t, f, b, fb * kept], [a, fa * kept, t, f])
        moved_a = like_a
    return np.where((fa == 0) | (~np.isnan(fb) & (np.abs(mismatch(a)) <= 1e-6 * size)), a, np.nan)


def nearest_root(mismatch: Callable[[Any], Any], low: float, high: float) -> Any:
    """Where `mismatch` is zero, nearest to the middle of low and high; NaN if nowhere. A sign they share is kept."""

    def value(t: Any) -> Any:
        if low * high > 0:
            return np.sign(low) * np.sqrt(low * high) * np.exp(t)
        return (low + high) / 2 + (high - low or 1) / 2 * np.sinh(t)

    def off(t: Any) -> Any:
        return mismatch(value(t))

    with np.errstate(all="ignore"):
        middle = np.asarray(off(0.0))
        root, passed = np.full(middle.shape, np.nan), np.zeros(middle.shape)
        rungs = np.outer(0.4 * (1.25 ** np.arange(1, 22) - 1), [1, -1]).ravel()
        for _ in range(_ROUNDS):
            ends, last = np.full((4, *middle.shape), np.nan), [(np.zeros(middle.shape), middle)] * 2
            wanted = np.isnan(root)
            for rung, t in enumerate(rungs, 1):
                if not wanted.any():
                    break
                inner, outer = last[rung % 2], (np.full(middle.shape, t), off(t))
                last[rung % 2] = outer
                crossed = (np.sign(inner[1]) * np.sign(outer[1]) <= 0) | (np.isnan(inner[1]) != np.isnan(outer[1]))
                crossed &= wanted & (rung > passed)
                if crossed.any():
                    ends = np.where(crossed, np.where(np.isnan(inner[1]), [*outer, *inner], [*inner, *outer]), ends)
                    passed, wanted = np.where(crossed, rung, passed), wanted & ~crossed
            if np.isnan(ends[0]).all():
                break
            root = np.where(np.isnan(root), _closed_in(off, *ends), root)
        return value(root)


@frozen()
class Root:
    """The function of a `root` node."""

    mismatch: Node
    """The left side less the right."""
    unknown: str
    arguments: tuple[str, ...]
    span: tuple[float, float]
    """Of the measured values. It chooses among several solutions, without a look at the row's own measurement."""

    def __call__(self, values: Sequence[Any], varied: Sequence[bool]) -> tuple[Any, list[Any]]:
        """The solution, and its derivatives by the varied arguments, from the implicit function theorem."""
        known = dict(zip(self.arguments, values, strict=True))
        root = nearest_root(lambda each: differentiate(self.mismatch, known | {self.unknown: each}, ())[0], *self.span)
        free = [name for name, is_varied in zip(self.arguments, varied, strict=True) if is_varied]
        if not free:
            return root, []
        _, slopes = differentiate(self.mismatch, known | {self.unknown: root}, [self.unknown, *free])
        return root, [-slopes[name] / slopes[self.unknown] for name in free]


def unknown_of(equation: Equation) -> str | None:
    """The left side's only name, if the right side has it too. `h * D / k = f(D)` needs no solving."""
    left = names(equation.left)
    return left[0] if len(left) == 1 and left[0] in names(equation.right) else None


def solved_for(equation: Equation, unknown: str, span: tuple[float, float]) -> Equation:
    """With the unknown alone on the left, and absent from the right."""
    arguments = tuple(name for name in names(equation.right) if name != unknown)
    root = Root(Node("sum", children=(equation.left, equation.right), signs=(1, -1)), unknown, arguments, span)
    right = Node("root", unknown, tuple(Node("name", name) for name in arguments), function=root)
    return Equation(Node("name", unknown), right, equation.text)
