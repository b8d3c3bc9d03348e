"""What the shape of a formula says about its constants."""

from collections import Counter
from collections.abc import Callable, Collection

from workbench.formulas.tree import Node, names, walk


def depends(node: Node, on: Collection[str]) -> bool:
    return any(map(on.__contains__, names(node)))


def is_linear(node: Node, constants: Collection[str]) -> bool:
    if node.kind == "name" or not depends(node, constants):
        return True
    if node.kind == "sum":
        return all(is_linear(child, constants) for child in node.children)
    if node.kind == "product":
        parts = [
            (sign, child) for sign, child in zip(node.signs, node.children, strict=True) if depends(child, constants)
        ]
        return len(parts) == 1 and parts[0][0] > 0 and is_linear(parts[0][1], constants)
    return False


def log_linear_multipliers(node: Node, constants: Collection[str]) -> set[str] | None:
    """If the logarithm is linear in the logarithms of some constants and in the others themselves: the former."""
    multipliers: set[str] = set()
    exponents: set[str] = set()

    def visit(part: Node) -> bool:
        if not depends(part, constants):
            return True
        if part.kind == "name":
            multipliers.add(str(part.value))
            return True
        if part.kind == "product" or (part.kind, part.value) == ("call", "sqrt"):
            return all(visit(child) for child in part.children)
        if part.kind == "power" and not depends(part.children[1], constants):
            return visit(part.children[0])
        if (part.kind, part.value) == ("call", "exp") or (
            part.kind == "power" and not depends(part.children[0], constants)
        ):
            exponents.update(names(part.children[-1]))
            return is_linear(part.children[-1], constants)
        return False

    return multipliers if visit(node) and not multipliers & exponents else None


def powers(node: Node, constants: Collection[str]) -> list[tuple[Node, tuple[str, ...]]]:
    """Each base that is raised to a fitted exponent, with the constants in that exponent."""
    found = [each.children for each in walk(node) if each.kind == "power" and depends(each.children[1], constants)]
    return [(base, tuple(name for name in names(exponent) if name in constants)) for base, exponent in found]


def coefficients(node: Node, constants: Collection[str]) -> dict[str, tuple[Node, int]]:
    """Each constant that stands once, as a factor: its product, and -1 if it divides."""
    uses = Counter(each.value for each in walk(node) if each.kind == "name")
    found = {}
    for product in (each for each in walk(node) if each.kind == "product"):
        for sign, child in zip(product.signs, product.children, strict=True):
            if child.kind == "name" and child.value in constants and uses[child.value] == 1:
                found[str(child.value)] = (product, sign)
                break
    return found


def multipliers(node: Node, constants: Collection[str]) -> set[str]:
    """The constants that scale the whole side, or a term with a fitted exponent. They act through their logarithm."""
    if (direct := log_linear_multipliers(node, constants)) is not None:
        return direct
    found = coefficients(node, constants).items()
    return {name for name, (product, _) in found if product is node or powers(product, constants)}


def logarithm(node: Node, is_positive: Callable[[Node], bool]) -> Node:
    """As a sum, which takes no powers to evaluate. `is_positive` says if a part is so whatever the constants.

    Factors whose signs may cancel stay together under one logarithm.
    """

    def log(part: Node) -> Node:
        return Node("call", "log", (part,))

    def opened(factor: Node) -> Node | None:
        if is_positive(factor):
            return log(factor)
        if (factor.kind, factor.value) == ("call", "exp"):
            return factor.children[0]
        if factor.kind != "power":
            return None
        base, exponent = factor.children
        # A negative base has no fractional power either way.
        if is_positive(base) or (exponent.kind == "number" and float(exponent.value) % 1):
            return Node("product", children=(exponent, log(base)), signs=(1, 1))
        return None

    factors = list(zip(node.signs, node.children, strict=True)) if node.kind == "product" else [(1, node)]
    parts = [(sign, factor, opened(factor)) for sign, factor in factors]
    terms = [(sign, term) for sign, _, term in parts if term]
    if rest := [(sign, factor) for sign, factor, term in parts if not term]:
        signs, children = zip(*rest, strict=True)
        terms.insert(0, (1, log(Node("product", children=children, signs=signs))))
    signs, children = zip(*terms, strict=True)
    return Node("sum", children=children, signs=signs)
