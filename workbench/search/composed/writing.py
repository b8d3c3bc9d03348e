"""A composed form as a formula that `workbench fit` reads."""

import math

from workbench.search.composed.model import middle
from workbench.search.composed.trees import DRIFTS, PAIRS, Composed, Factor, Product, mapped, multiplier, tidy, varying
from workbench.search.screening import Trial
from workbench.search.shapes import COMMON, Term
from workbench.search.writing import Language, Naming, Written, plain_number

_LEAVES = {
    "power": "{}",
    "rest": "(1 - {})",
    "odds": "({0} / (1 - {0}))",
    "against": "((1 - {0}) / {0})",
    "more": "(1 + {})",
    "log": "log{}",
    "neglog": "(-log{})",
}
_BRACKETS = {"saturation": "(1 - exp(-{}))", "tanh": "tanh({})", "log1p": "log(1 + {})"}
_LETTERS = [f"{letter}{suffix}" for suffix in ("", "_2", "_3", "_4", "_5", "_6", "_7") for letter in "abc"]
_EXTREME = math.log(1e5)


def _is_flat(product: Product) -> bool:
    return len(product) == 1 and product[0].kind in PAIRS and product[0].fixed and product[0].value == 1


class _Writer(Naming):
    def __init__(self, trial: Trial[Composed], language: Language, scaled: bool) -> None:
        super().__init__(language, trial.model.sample, scaled)
        for drift in (factor for factor in trial.shape.tree if factor.kind in DRIFTS):
            self.references[drift.group] = 1.0
        self.letters, self.brackets = iter(_LETTERS), 0
        self.pressed = {
            factor.group
            for factor, is_free in zip(trial.shape.tree, trial.free, strict=False)
            if not is_free and not factor.fixed
        }
        whole = mapped(trial.shape.with_values(trial.theta).tree, self._uncentred)
        self.tree = tidy(whole, pinned=not any(factor.kind == "multiplier" for factor in trial.shape.tree))

    def _uncentred(self, product: Product) -> Product:
        def shift(leaf: Factor) -> float:
            reference = self.references[leaf.group] if leaf.kind == "power" else 1.0
            return leaf.value * (math.log(reference) - middle(leaf, self.sample))

        return (*product, multiplier(sum(shift(factor) for factor in product if factor.group >= 0)))

    def _name(self, leaf: Factor) -> str:
        """`n_Re` for the first exponent of Re, then `n_Re_2`."""
        name = f"n_{self.language.groups[leaf.group].name}"
        return next(each for each in (name, *(f"{name}_{count}" for count in range(2, 40))) if each not in self.start)

    def _base(self, factor: Factor) -> str:
        if factor.kind == "power":
            return self.scaled(factor.group)
        if factor.kind in _LEAVES:
            return _LEAVES[factor.kind].format(self.text(factor.group))
        if factor.kind in _BRACKETS:
            return _BRACKETS[factor.kind].format(self.product(factor.parts[0]))
        if factor.kind == "logarithm":
            return f"({self._logarithm(factor.parts[0])})"
        return f"({self._terms(factor)})"

    def _terms(self, pair: Factor, name: str = "") -> str:
        """A sum that is all of a term joins the terms around it."""
        first, second = pair.parts
        left = self._terms(first[0]) if _is_flat(first) else self.product(first, name)
        return f"{left} {'+' if pair.kind == 'sum' else '-'} {self.product(second)}"

    def _logarithm(self, product: Product) -> str:
        """The logarithm of a product, as a sum: log(Re) - a."""
        level, terms = product[0].value, list[tuple[float, str]]()
        for factor in varying(product):
            if factor.kind == "exponential":
                inner = self.product(factor.parts[0])
            else:
                inner = self.text(factor.group) if factor.kind == "exp" else f"log({self._base(factor)})"
            size = abs(factor.value)
            times = plain_number(size) if factor.fixed else self.constant(next(self.letters), size)
            terms.append((factor.value, inner if times == "1" else f"{times} * {inner}"))
        terms.append((level, self.constant(next(self.letters), abs(level))))
        ordered = sorted(terms, key=lambda term: term[0] < 0)
        return "".join(f" {'-' if sign < 0 else '+'} {text}" for sign, text in ordered).removeprefix(" + ")

    def _exponent(self, factor: Factor, product: Product) -> str:
        if factor.kind == "power" and factor.group in self.pressed:
            self.held[f"the exponent of {self.language.groups[factor.group].name} at its bound"] = factor.value
            return f"({plain_number(factor.value)})"
        if factor.parts:
            self.brackets += 1
            return self.constant("m" if self.brackets == 1 else f"m_{self.brackets}", factor.value, True)
        drifts = [
            each for each in product if each.kind in DRIFTS and each.group == factor.group and factor.kind == "power"
        ]
        exponent = self.constant(self._name(factor), factor.value, not drifts)
        if factor.kind == "power":
            self.of_group[exponent] = factor.group
        for drift in drifts:
            slope = self.constant(f"d_{self.language.groups[drift.along].name}", drift.value)
            exponent += f" + {slope} * {'log' if drift.kind == 'drift' else ''}{self.text(drift.along)}"
        return f"({exponent})"

    def _exponential(self, factor: Factor) -> str:
        size = plain_number(abs(factor.value)) if factor.fixed else self.constant(next(self.letters), abs(factor.value))
        inner = self.product(factor.parts[0]) if factor.parts else self.text(factor.group)
        return f"exp({'-' * (factor.value < 0)}{size}{inner[1:] if inner.startswith('1 / ') else f' * {inner}'})"

    def _with_knee(self, level: float, leaf: Factor) -> str:
        """(Re / 2000)^5, where the multiplier of Re^5 would be 3e-17."""
        names = (f"X{count}" for count in range(9))
        at = self.references[leaf.group] * math.exp(-level / leaf.value)
        knee = self.constant(next(name for name in names if name not in self.start), at)
        base = self.over(leaf.group, knee) if leaf.value > 0 else f"({knee} / {self.text(leaf.group)})"
        return f"{base}^{self.constant(self._name(leaf), abs(leaf.value), True)}"

    def product(self, product: Product, name: str = "") -> str:
        is_one_power = [(each.kind, each.fixed) for each in product] == [("multiplier", False), ("power", False)]
        if is_one_power and not name and abs(product[0].value) > _EXTREME and abs(product[1].value) > 1:
            return self._with_knee(product[0].value, product[1])
        above, below = list[str](), list[str]()
        for factor in product:
            if factor.kind == "odds" and factor.value < 0:
                factor = factor._replace(kind="against", value=-factor.value)
            if factor.kind == "multiplier":
                above.append(self.constant(name or next(self.letters), math.exp(factor.value)))
            elif factor.kind in ("exp", "exponential"):
                above.append(self._exponential(factor))
            elif factor.fixed:
                is_below = factor.value < 0 and not self.language.is_fixed(Term(COMMON, factor.group))
                power = -factor.value if is_below else factor.value
                (below if is_below else above).append(self._base(factor) + f"^({plain_number(power)})" * (power != 1))
            elif factor.kind not in DRIFTS:
                above.append(f"{self._base(factor)}^{self._exponent(factor, product)}")
        return " / ".join([" * ".join(above) or "1", *below])

    def written(self) -> Written:
        if len(self.tree) == 2 and self.tree[0].kind == "multiplier" and _is_flat(self.tree[1:]):
            # C * A + a, and not C * (A + a).
            level, pair = self.tree[0].value, self.tree[1]
            first, (own, *second) = pair.parts
            parts = ((multiplier(level), *first), (multiplier(level + own.value), *second))
            return self.finished([f"({self._terms(pair._replace(parts=parts), 'C')})"])
        return self.finished([self.product(self.tree, "C")])


def spell(trial: Trial[Composed], language: Language, scaled: bool) -> Written:
    return _Writer(trial, language, scaled).written()
