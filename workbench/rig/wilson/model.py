"""The sum of resistances as a problem for the fitting engine, with the wall temperatures brought to agree with it."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from workbench.base.arrays import Array
from workbench.base.errors import InputError, counted, listing
from workbench.base.records import frozen
from workbench.fitting.form import Constraints
from workbench.fitting.solving import weighting
from workbench.fitting.solving.problem import Problem
from workbench.fitting.solving.solver import solve
from workbench.formulas import Node, evaluate, names, structure
from workbench.quantities import Points
from workbench.rig.glossary import SIDES, other
from workbench.rig.reduction import Rig
from workbench.rig.wilson.methods import USUAL_EXPONENTS, Plan
from workbench.rig.wilson.sides import Side, Term, read_side
from workbench.rig.wilson.two_lines import two_lines

WALL = "R_wall"
_OTHER_EXPONENTS = (-0.3, 0.3)


def with_shares(points: Points, shares: Mapping[str, Array | float]) -> Points:
    """The points with each side's part of the overall temperature difference."""
    if "dT_overall" not in points:
        return points
    return points.changed(
        {f"dT_{side}": points.numbers("dT_overall") * np.clip(share, 1e-3, 1) for side, share in shares.items()}
    )


def first_guess(rig: Rig) -> Rig:
    return replace(rig, points=with_shares(rig.points, dict.fromkeys(SIDES, 0.4)))


@frozen(eq=False)
class Model:
    rig: Rig
    plan: Plan
    terms: Mapping[str, Term]
    fixed: Mapping[str, float]
    constraints: Constraints
    fits_wall: bool
    """With both sides varied, a wall that was not given is what remains."""

    @cached_property
    def right(self) -> Node:
        parts = [
            self.terms["tube"].node,
            Node("name", "R_fixed"),
            self.terms["shell"].node,
            *[Node("name", WALL)] * self.fits_wall,
        ]
        return Node("sum", children=tuple(parts), signs=(1,) * len(parts))

    @cached_property
    def constants(self) -> tuple[str, ...]:
        found = [
            term.linear if name == term.multiplier else name
            for term in self.terms.values()
            for name in term.side.constants
            if name not in self.fixed
        ]
        return tuple(dict.fromkeys(found + [WALL] * self.fits_wall))

    @cached_property
    def variables(self) -> tuple[str, ...]:
        return tuple(name for name in names(self.right) if name not in self.constants)

    @property
    def leftover(self) -> str:
        """The side of interest, whose h is taken run by run from what the other leaves."""
        if self.plan.method == "resistance":
            return next(side for side, term in self.terms.items() if term.multiplier)
        known = [side for side, term in self.terms.items() if not set(term.side.constants) - set(self.fixed)]
        return other(known[0]) if len(known) == 1 else self.rig.condensing or self.plan.varied

    def sides(self, points: Points) -> tuple[dict[str, Array], Array]:
        return {name: points.numbers(name) for name in self.variables}, 1 / points.numbers(self.rig.ordinate)

    def problem(self, points: Points, samples: int | None = None) -> Problem:
        """With `samples`, the points are so many copies of the runs, each to be fitted alone."""
        data, y = self.sides(points)
        if samples:
            data, y = {name: values.reshape(samples, -1) for name, values in data.items()}, y.reshape(samples, -1)
        bounds = dict(self.constraints.bound)
        for term in self.terms.values():
            if term.multiplier in bounds:
                with np.errstate(all="ignore"):
                    low, high = np.sort(np.maximum(bounds.pop(term.multiplier), 0) ** -term.power)
                bounds[term.linear] = (low, high)
        curved = not structure.is_linear(self.right, self.constants)
        return Problem(self.right, self.constants, data, y, bounds=bounds, in_logarithms=curved)

    def resistances(self, problem: Problem, theta: Array, of: str = "node") -> dict[str, Array]:
        """Each side's by its formula, and the wall's with the fouling. Of `shape`, they are those for b = 1."""
        values = {**problem.data, **{name: theta[..., place, None] for place, name in enumerate(self.constants)}}
        found = {side: evaluate(getattr(term, of), values) + 0 * problem.y for side, term in self.terms.items()}
        return found | {"wall": values["R_fixed"] + (values[WALL] if self.fits_wall else 0)}

    def mean_resistances(self, problem: Problem, theta: Array, counts: Array | None = None) -> dict[str, Array]:
        """The reciprocal of each side's mean coefficient. It takes samples too, and runs that each stand for many."""
        parts = self.resistances(problem, theta)
        with np.errstate(all="ignore"):
            return {
                side: 1 / np.average(problem.data.get(f"per_{side}", 1) / parts[side], -1, counts) for side in SIDES
            }

    def run_by_run(self, problem: Problem, theta: Array) -> dict[str, Array]:
        """The same, but adding up to what was measured."""
        found = self.resistances(problem, theta)
        return found | {self.leftover: problem.y - found["wall"] - found[other(self.leftover)]}

    def rewalled(self, points: Points, problem: Problem, theta: Array) -> Points:
        found = (
            self.run_by_run(problem, theta) if self.plan.method == "resistance" else self.resistances(problem, theta)
        )
        return with_shares(points, {side: np.nan_to_num(found[side] / problem.y, nan=0.4).ravel() for side in SIDES})

    @cached_property
    def needs_wall_temperature(self) -> bool:
        touched = set().union(*(self.rig.points.resolver.get(name).touched for name in self.variables))
        return "dT_overall" in self.rig.points and bool(touched & {"dT_tube", "dT_shell"})

    @property
    def has_own_estimator(self) -> bool:
        return self.plan.method == "resistance" or (
            self.plan.method == "briggs-young" and len(self.constants) == 3 and "n" in self.constants
        )

    def left_over(self, problem: Problem, theta: Array) -> Array:
        """Each run's own value of the leftover side's linear constant."""
        return self.run_by_run(problem, theta)[self.leftover] / self.resistances(problem, theta, "shape")[self.leftover]

    def own_estimate(self, problem: Problem, theta: Array, counts: Array | None = None) -> Array:
        """For the two methods that are not least squares on the ordinate. It takes samples too."""
        if self.plan.method != "resistance":
            terms = self.terms[self.plan.varied], self.terms[other(self.plan.varied)]
            varied, second = (self.constants.index(term.linear) for term in terms)
            # As problems of their own, the sides keep those of their powers that hold no constant.
            own, others = (replace(problem, right=term.shape) for term in terms)
            total = problem.y - problem.data["R_fixed"]

            def shapes(each: Array) -> tuple[Array, Array, Array]:
                return own.predict(each), others.predict(each), total

            return two_lines(shapes, theta, varied, second, self.constants.index("n"), counts)
        left = self.left_over(problem, theta)
        with np.errstate(all="ignore"):
            mean = 1 / np.average(1 / left, -1, counts)
        return np.where((left > 0).all(axis=-1), mean, np.minimum(left.min(axis=-1), 0))[..., None]


def _with_usable_runs(rig: Rig, sides: Mapping[str, Side]) -> Rig:
    for side in sides.values():
        for name in side.variables:
            if name not in rig.points:
                raise InputError(
                    f"The {side.name} side's {side.text} needs {name}.\n{rig.points.resolver.missing(name)}"
                )
    needed = [name for side in sides.values() for name in side.variables]
    needed += [f"per_{side}" for side in SIDES if rig.has_area(side)]
    return replace(rig, points=rig.points.usable(needed))


def _fixed_constants(
    sides: Mapping[str, Side], plan: Plan, constraints: Constraints, free: list[str]
) -> dict[str, float]:
    released = {*free, *plan.free, *constraints.start, *constraints.bound}
    # In a formula of the user's own, a name that is not fixed is there to be fitted.
    held = {
        name: value
        for side in sides.values()
        for name, value in side.usual.items()
        if name not in released and (side.correlation or side.name not in plan.own)
    }
    return held | dict(constraints.fix)


def build(rig: Rig, plan: Plan, constraints: Constraints, free: list[str]) -> Model:
    own_names = {*constraints.names, *free}
    sides = {side: read_side(plan.formulas[side], side, rig.points, USUAL_EXPONENTS, own_names) for side in SIDES}
    rig = _with_usable_runs(rig, sides)
    constraints.check([name for side in sides.values() for name in side.constants], "the two sides' formulas", free)
    fixed = _fixed_constants(sides, plan, constraints, free)
    terms = {name: Term.of(side, fixed, rig) for name, side in sides.items()}
    fits_wall = (
        plan.vary == "both"
        and not rig.has_wall
        and plan.method not in ("briggs-young", "resistance")
        and not any(term.is_constant for term in terms.values())
    )
    model = Model(rig, plan, terms, fixed, constraints, fits_wall)
    if plan.method == "resistance" and (len(model.constants) != 1 or not all(map(rig.has_area, SIDES))):
        raise InputError("--method resistance needs the geometry, and one side's coefficient with nothing left to fit.")
    if not model.constants:
        raise InputError(
            "Both sides' coefficients are given, so there is nothing to fit.\n"
            "Leave one side out, or set its multiplier free, as in --free C_shell."
        )
    if len(rig.points) <= len(model.constants):
        shown = listing(name.removeprefix("1/") for name in model.constants)
        raise InputError(
            f"{rig.points.origin}: {counted(len(rig.points), 'usable run')} cannot fit {shown}; it takes at least "
            f"{len(model.constants) + 1}."
        )
    return model


@frozen(eq=False)
class Solved:
    model: Model
    points: Points
    problem: Problem
    theta: Array
    converged: bool


def _with_held(problem: Problem, held: Mapping[str, float], seed: int) -> Array:
    rest = replace(problem.holding(held), in_logarithms=False)
    found = {**held, **dict(zip(rest.constants, solve(rest, seed=seed).theta, strict=True))}
    return np.array([found[name] for name in problem.constants])


def _start(model: Model, problem: Problem, seed: int) -> Array:
    """From the straight line at the usual exponents, where that leaves nothing else to find."""
    guesses = {name: value for side in model.terms.values() for name, value in side.side.usual.items()} | dict(
        model.constraints.start
    )
    held = {name: guesses[name] for name in problem.constants if name in guesses}
    first = _with_held(problem, held, seed)
    linear = [place for place, name in enumerate(problem.constants) if name.startswith("1/")]
    own = [name for side in model.plan.own for name in model.terms[side].side.constants]
    open_ended = [name for name in problem.constants if name in own and name not in model.constraints.start]
    if not open_ended:
        return first
    # The heat flux follows UA, so a power of it can mimic the whole resistance, and leave less than none for the
    # other side. A minimum at which both sides have some is wanted.
    others = (_with_held(problem, held | {name: value}, seed) for name in open_ended for value in _OTHER_EXPONENTS)
    for start in itertools.chain([first], others):
        solution = solve(problem, start, seed)
        if solution.converged and (solution.theta[linear] > 0).all():
            return solution.theta
    return first


def solve_model(model: Model, spreads: Mapping[str, Array], seed: int = 0) -> Solved:
    """`spreads` are the random uncertainties of the readings, which weight the runs."""
    points, theta = model.rig.points, None
    weighted = None
    for turn in range(60):
        problem = model.problem(points)
        start = _start(model, problem, seed) if theta is None else theta
        if spreads:
            # The later turns move the wall temperatures too little to matter for the weights.
            if weighted is None or turn == 1:
                shifted = replace(problem, shifts=weighting.shifts_from(points, spreads, model.sides))
                weighted, _ = weighting.by_uncertainty(shifted, start, seed)
            if weighted.weights is not None:
                # The shifts of the inputs, which are many times the size of the table, are spent on the weights.
                shifts = tuple(replace(shift, data={}) for shift in weighted.shifts)
                weighted = replace(weighted, shifts=shifts)
                problem = replace(problem, weights=weighted.weights, spread=weighted.spread, shifts=shifts)
        elif model.plan.method == "rose" and "Q" in points:
            # Rose minimises the residuals of the temperature difference.
            spread = points.numbers("Q").mean() / points.numbers("Q")
            problem = replace(problem, weights=spread**-2, spread=spread)
        if model.has_own_estimator:
            # The two lines can settle in more than one place: the one beside the least squares is wanted.
            found = model.own_estimate(problem, solve(problem, start, seed).theta if theta is None else start)
            converged = bool(np.isfinite(found).all())
        else:
            solution = solve(problem, start, seed, warm=theta is not None)
            found, converged = solution.theta, bool(solution.converged)
        after = model.rewalled(points, problem, found)
        if not converged or not model.needs_wall_temperature:
            return Solved(model, after, problem, found, converged)
        if all(
            np.allclose(after.numbers(name), points.numbers(name), rtol=1e-7, atol=0)
            for name in ("dT_tube", "dT_shell")
        ):
            return Solved(model, points, problem, found, True)
        points, theta = after, found
    return Solved(model, points, problem, found, False)
