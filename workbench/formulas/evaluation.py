"""Values of a tree on arrays, with exact derivatives carried forward beside them. Invalid arithmetic gives NaN."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

import numpy as np

from workbench.base.arrays import Labels
from workbench.base.errors import InputError
from workbench.base.threads import BLOCK, in_blocks
from workbench.formulas.tree import Node, names, walk

Values = Mapping[str, Any]
Slopes = dict[str, Any]


def _level_at_zero(slope: Any, x: Any) -> Any:
    """A root is infinitely steep at 0, but a base that the data make 0 stays there whatever the constants."""
    return slope if np.all(x) else np.where((x == 0) & np.isinf(slope), 0.0, slope)


def whole_part(x: Any) -> Any:
    """Rounded down, although 0.3 / 0.1 is a hair below 3."""
    return np.floor(x + np.minimum(1e-13 * np.abs(x), 1e-6))


def log_mean(a: Any, b: Any) -> Any:
    """Of two positive differences, and their common value where they are equal."""
    # With log1p no digits are lost in balanced counterflow, where the two are nearly equal.
    spread = (a - b) / b
    return np.where((a > 0) & (b > 0), b * np.where(spread == 0, 1, spread / np.log1p(spread)), np.nan)


def _log_mean_slope(a: Any, b: Any) -> Any:
    """By the first of the two. The closed form cancels where they are nearly equal."""
    t = np.log(a / b)
    return np.where(np.abs(t) < 1e-5, 0.5 - t / 6, (t + np.expm1(-t)) / t**2)


# Each function, with its derivative in terms of the argument x and the value y.
FUNCTIONS: dict[str, tuple[Callable[..., Any], Callable[[Any, Any], Any]]] = {
    "exp": (np.exp, lambda x, y: y),
    "log": (np.log, lambda x, y: 1 / x),
    "log10": (np.log10, lambda x, y: 1 / (x * np.log(10))),
    "sqrt": (np.sqrt, lambda x, y: _level_at_zero(0.5 / y, x)),
    "abs": (np.abs, lambda x, y: np.sign(x)),
    "min": (np.minimum, lambda x, y: x == y),
    "max": (np.maximum, lambda x, y: x == y),
    "sin": (np.sin, lambda x, y: np.cos(x)),
    "cos": (np.cos, lambda x, y: -np.sin(x)),
    "tan": (np.tan, lambda x, y: 1 + y * y),
    "atan": (np.arctan, lambda x, y: 1 / (1 + x * x)),
    "tanh": (np.tanh, lambda x, y: 1 - y * y),
    "floor": (whole_part, lambda x, y: 0 * x),
}
COMPARISONS = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}


def _is_one(value: Any) -> bool:
    return type(value) is int and value == 1


def _chain(*parts: tuple[Slopes, Callable[[], Any]]) -> Slopes:
    total: Slopes = {}
    for slopes, factor in parts:
        if slopes:
            outer = factor()
            for name, slope in slopes.items():
                term = outer if _is_one(slope) else slope if _is_one(outer) else slope * outer
                total[name] = total[name] + term if name in total else term
    return total


def _combine(kind: str, sign: int, a: Any, da: Slopes, b: Any, db: Slopes) -> tuple[Any, Slopes]:
    if kind == "sum":
        return (a + b if sign > 0 else a - b), _chain((da, lambda: 1), (db, lambda: sign))
    if sign > 0:
        return a * b, _chain((da, lambda: b), (db, lambda: a))
    ratio = a / b
    return ratio, _chain((da, lambda: 1 / b), (db, lambda: -ratio / b))


def _extreme(function: Callable[..., Any], a: Any, da: Slopes, b: Any, db: Slopes) -> tuple[Any, Slopes]:
    y = function(a, b)
    return y, _chain((da, lambda: 1.0 * (y == a)), (db, lambda: 1.0 * (y != a)))


def _external(function: Callable[..., Any], arguments: list[tuple[Any, Slopes]]) -> tuple[Any, Slopes]:
    """The one place where derivatives are central differences."""
    values = [value for value, _ in arguments]

    def slope(place: int) -> Any:
        step = 6e-6 * np.where(values[place] == 0, 1e-2, np.abs(values[place]))
        up, down = (function(*values[:place], values[place] + each, *values[place + 1 :]) for each in (step, -step))
        return (up - down) / (2 * step)

    return function(*values), _chain(*((slopes, partial(slope, place)) for place, (_, slopes) in enumerate(arguments)))


def _root(function: Callable[..., Any], arguments: list[tuple[Any, Slopes]]) -> tuple[Any, Slopes]:
    y, factors = function([value for value, _ in arguments], [bool(slopes) for _, slopes in arguments])
    varied = [slopes for _, slopes in arguments if slopes]
    return y, _chain(*((slopes, partial(np.asarray, each)) for slopes, each in zip(varied, factors, strict=True)))


def _forward(node: Node, values: Values, free: Collection[str]) -> tuple[Any, Slopes]:
    if node.kind == "number":
        return np.float64(node.value), {}
    if node.kind == "name":
        name = str(node.value)
        if isinstance(values[name], Labels):
            raise InputError(f"{name} holds text, so it cannot be used in arithmetic.")
        return np.asarray(values[name], dtype=float), {name: 1} if name in free else {}
    if node.function:
        apply = _root if node.kind == "root" else _external
        return apply(node.function, [_forward(child, values, free) for child in node.children])
    if node.kind not in ("sum", "product", "power", "call"):
        raise InputError("A text or a comparison stands where a number is needed.")
    x, dx = _forward(node.children[0], values, free)
    if node.kind == "power":
        e, de = _forward(node.children[1], values, free)
        y = x * x * x if node.children[1].value == 3 else x**e
        # 0^e does not change with e, although its logarithm is not finite.
        return y, _chain(
            (dx, lambda: _level_at_zero(e * x ** (e - 1), x)), (de, lambda: y * np.log(np.where(x == 0, 1.0, x)))
        )
    if (node.kind, node.value) == ("call", "lmtd"):
        b, db = _forward(node.children[1], values, free)
        return log_mean(x, b), _chain((dx, lambda: _log_mean_slope(x, b)), (db, lambda: _log_mean_slope(b, x)))
    if node.kind == "call":
        function, derivative = FUNCTIONS[str(node.value)]
        if len(node.children) == 1:
            y = function(x)
            return y, _chain((dx, lambda: derivative(x, y)))
        for child in node.children[1:]:
            x, dx = _extreme(function, x, dx, *_forward(child, values, free))
        return x, dx
    if node.signs[0] < 0:
        x, dx = _combine(node.kind, -1, 0.0 if node.kind == "sum" else 1.0, {}, x, dx)
    for sign, child in zip(node.signs[1:], node.children[1:], strict=True):
        x, dx = _combine(node.kind, sign, x, dx, *_forward(child, values, free))
    return x, dx


def differentiate(node: Node, values: Values, free: Collection[str]) -> tuple[Any, Slopes]:
    """The value, and its derivative by each free name that it depends on. Shapes broadcast."""
    with np.errstate(all="ignore"):
        return _forward(node, values, free)


def evaluate(node: Node, values: Values) -> Any:
    """Long columns go through in blocks, so that the values on the way stay in the processor's cache."""
    long = {name: each for name, each in values.items() if isinstance(each, np.ndarray) and each.size > 4 * BLOCK}
    if long and node.children:
        used = {name: values[name] for name in names(node)}
        long = {name: each for name, each in used.items() if isinstance(each, Labels) or np.size(each) > 1}
        shapes = {getattr(each, "shape", ()) for each in long.values()}
        if len(shapes) == 1 and len(shape := shapes.pop()) == 1 and not any(each.function for each in walk(node)):
            result = np.empty(shape)

            def fill(rows: slice) -> None:
                result[rows] = differentiate(node, used | {name: each[rows] for name, each in long.items()}, ())[0]

            in_blocks(fill, len(result))
            return result
    return differentiate(node, values, ())[0]


def holds(node: Node, values: Values, same: Callable[[str, Labels, str], Any]) -> Any:
    """1 where a condition is true, 0 where it is false, and NaN where a blank leaves it open.

    `same(name, labels, text)` says which rows of a label match a text.
    """
    if node.kind == "in":
        tests = tuple(Node("compare", "==", (node.children[0], child)) for child in node.children[1:])
        return holds(Node("or", children=tests), values, same)
    if node.kind == "not":
        return 1 - holds(node.children[0], values, same)
    if node.kind in ("and", "or"):
        parts = np.array(np.broadcast_arrays(*(holds(child, values, same) for child in node.children)))
        decisive = float(node.kind == "or")
        return np.where((parts == decisive).any(axis=0), decisive, parts.max(axis=0) * 0 + 1 - decisive)
    if node.kind != "compare":
        raise InputError("A condition needs a comparison, such as p_r < 0.8 or fluid != 'water'.")
    for side, other in (node.children, node.children[::-1]):
        labels = values[str(side.value)] if side.kind == "name" else None
        if isinstance(labels, Labels):
            if node.value not in ("==", "!=") or other.kind not in ("text", "number"):
                raise InputError(f"{side.value} holds text: compare it with == or != to a text in quotes.")
            text = f"{other.value:.15g}" if other.kind == "number" else str(other.value)
            return 1.0 * (same(str(side.value), labels, text) == (node.value == "=="))
    a, b = (evaluate(child, values) for child in node.children)
    # Converting units leaves 19.05 mm a hair from 0.01905 m.
    with np.errstate(all="ignore"):
        a = np.where(np.isfinite(b) & (np.abs(a - b) <= 1e-13 * np.abs(b)), b, a)
    return np.where(np.isnan(a) | np.isnan(b), np.nan, COMPARISONS[str(node.value)](a, b))
