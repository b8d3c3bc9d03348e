"""What a published correlation is, and the one list of them."""

import inspect
import re
import traceback
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import field
from functools import partial
from numbers import Real
from typing import Any, NamedTuple, TypeVar

import numpy as np

from workbench.base.errors import InputError, choice, did_you_mean
from workbench.base.records import frozen
from workbench.correlations import mixtures
from workbench.formulas import Node, parse_expression
from workbench.quantities import CASES, REGISTRY, Points, Rule, register
from workbench.quantities.registry import Outcome

F = TypeVar("F", bound=Callable[..., Any])

STATUSES = {
    "checked": "it agrees with an independent handbook, program or derivation; the original article was not seen",
    "as printed": "it is as one paper prints it, and dimensionally consistent",
    "unconfirmed": "it could not be compared with an independent source",
}
# A state at which to find out whether a constant is a plain multiplier. Any other input is taken as 3.
_TYPICAL = {"rho_l": 1e3, "mu_l": 2e-4, "mu_v": 1e-5, "k_l": 0.1, "cp_l": 2e3, "h_fg": 2e5, "sigma": 0.01, "T_sat": 350}
_TYPICAL |= {
    "x": 0.5,
    "G": 200,
    "D": 0.01,
    "p_r": 0.2,
    "Re": 1e5,
    "q": 1e4,
    "is_hydrocarbon": 0,
    "fin_angle": 0,
    "dT": 20,
    "roughness": 0,
}


class OwnFile(NamedTuple):
    """A file that `--correlations` names."""

    name: str
    """As the user typed it."""
    path: str


LOADING: ContextVar[OwnFile | None] = ContextVar("loading", default=None)


def failure(file: OwnFile, error: BaseException, line: int | None = None) -> str:
    """An exception in the user's code as a message, with the last line of that file that it passed through."""
    lines = [
        number for frame, number in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == file.path
    ]
    line, text = lines[-1] if lines else line, str(error)
    if isinstance(error, SyntaxError) and error.filename == file.path:
        line, text = error.lineno, error.msg
    if isinstance(error, InputError):
        text = text.removeprefix("--")  # It is about a keyword of the decorator, not an option.
    else:
        text = f"{type(error).__name__}: {text}".rstrip(": .") + "."
    if re.search(r"truth value of an array|arrays can be converted to Python scalars", text):
        text += " The arguments are arrays: write np.where in place of if, and np.log in place of math.log."
    return f"{file.name}{f', line {line}' if line else ''}: {text}"


@frozen(eq=False)
class Correlation:
    name: str
    cases: tuple[str, ...]
    gives: str
    source: str
    status: str
    summary: str
    equation: str
    remarks: str
    inputs: tuple[str, ...]
    optional: Mapping[str, Any]
    """Inputs that it can do without, each with what it then takes."""
    constants: Mapping[str, float | None]
    """As published; none where the value is not known."""
    valid: Mapping[str, tuple[float, float]]
    fluids: tuple[str, ...]
    """The only fluids that it is for; none if it is general."""
    held: tuple[str, ...]
    """Constants that a refit leaves as published, unless it is told to free them."""
    only_by_name: bool
    """Whether `compare` leaves it out unless it is named."""
    function: Callable[..., Any] = field(repr=False)
    floor: str | None = None
    """What it would give for developed laminar flow, as an expression. A result below that is out of range."""
    file: OwnFile | None = None

    @property
    def quantity(self) -> str:
        """Its name in a formula."""
        return self.name.replace("-", "_")

    def _call(self, names: tuple[str, ...], held: Mapping[str, float], *values: Any) -> Any:
        with np.errstate(all="ignore"):
            return self.evaluate({**dict(zip(names, values, strict=True)), **held})

    def evaluate(self, arguments: Mapping[str, Any]) -> Any:
        """The function's value. A fault in a user's file is reported as bad input, with its line."""
        if self.file is None:
            return self.function(**arguments)
        try:
            # Copies, since a line such as `Re /= 1000` would change the points themselves.
            copies = {name: each.copy() if isinstance(each, np.ndarray) else each for name, each in arguments.items()}
            result = np.asarray(self.function(**copies))
            shape = np.broadcast_shapes(*map(np.shape, arguments.values()))
            if result.dtype.kind not in "fiu" or not _spreads_to(result.shape, shape):
                raise InputError(f"{self.name} should return one real number for each row. Check its return line.")
        except (Exception, SystemExit) as error:
            code = getattr(inspect.unwrap(self.function), "__code__", None)
            raise InputError(failure(self.file, error, code and code.co_firstlineno)) from error
        return result.astype(float, copy=False)

    def probe(self) -> dict[str, Any]:
        """Two made-up states at which to try the function."""
        return {name: np.array([1, 1.1]) * _TYPICAL.get(name, 3.0) for name in (*self.inputs, *self.optional)}

    def _is_proportional_to(self, constant: str) -> bool:
        probe = self.probe()
        values = {name: 0.5 if value is None else value for name, value in self.constants.items()}
        try:
            once, twice = (self._call(tuple(probe), values | {constant: each}, *probe.values()) for each in (0.4, 0.8))
        except InputError:  # A user's function may refuse the made-up state.
            return False
        return bool(np.all(np.abs(once) > 0) and np.allclose(twice, 2 * once, rtol=1e-12, atol=0))

    def node(self, has: Callable[[str], bool], constants: tuple[str, ...] | None = None) -> Node:
        """As part of a formula, in its inputs and the named constants. A plain multiplier stands in front."""
        constants = tuple(self.constants) if constants is None else constants
        scale = next((name for name in constants if name == "C" and self._is_proportional_to(name)), None)
        names = (*self.inputs, *filter(has, self.optional), *(name for name in constants if name != scale))
        children = tuple(Node("name", name) for name in names)
        call = Node(
            "external",
            self.quantity + "_shape" * bool(scale),
            children,
            function=partial(self._call, names, {scale: 1.0} if scale else {}),
        )
        return Node("product", children=(Node("name", scale), call), signs=(1, 1)) if scale else call


def _spreads_to(shape: tuple[int, ...], full: tuple[int, ...]) -> bool:
    return len(shape) <= len(full) and all(n in (1, m) for n, m in zip(shape[::-1], full[::-1], strict=False))


def called_by(node: Node) -> tuple[Correlation, tuple[str, ...], Mapping[str, float]]:
    """What an external node stands for: the entry, the keyword for each of its children, and the constants it holds."""
    call: Any = node.function
    return call.func.__self__, *call.args


CATALOGUE: dict[str, Correlation] = {}


def _as_quantity(entry: Correlation, points: Points, inputs: Mapping[str, Any]) -> Outcome:
    values = {**inputs, **{name: points.numbers(name) for name in entry.optional if name in points}}
    return Outcome(entry.evaluate(values) + np.zeros(len(points)))


def _enter(entry: Correlation) -> None:
    CATALOGUE[entry.name] = entry
    rule = Rule(f"by {entry.source}", entry.cases, needs=entry.inputs, compute=partial(_as_quantity, entry))
    register(
        entry.quantity,
        f"{entry.gives} by {entry.name}",
        REGISTRY[entry.gives].unit,
        "correlation",
        *[rule] * (None not in entry.constants.values()),
        cases=entry.cases,
        valid=(0, 1e300),
    )


def _forget_corrected(name: str) -> None:
    if (blend := CATALOGUE.get(name + mixtures.SUFFIX)) and mixtures.is_corrected(blend):
        forget(blend.name)


def _check_name(entry: Correlation) -> None:
    if not re.fullmatch(r"[^\W\d][\w-]*", entry.name):
        raise InputError(f'"{entry.name}" cannot be the name of a correlation. Use letters, digits and -.')
    if earlier := CATALOGUE.get(entry.name):
        modules = earlier.function.__module__, entry.function.__module__
        is_built_in = (modules[0] or "").startswith("workbench.")
        is_taken = modules[0] != modules[1] and (is_built_in or not (entry.file or earlier.file))
        is_taken |= entry.file is not None and entry.file is earlier.file
    else:
        is_taken = entry.quantity in REGISTRY
    if is_taken:
        raise InputError(f"The name {entry.name} is taken. Give the correlation another.")


def _check_keywords(entry: Correlation) -> None:
    """Slips that would otherwise show only later, far from their line."""
    if not isinstance(entry.source, str) or not entry.cases:
        raise InputError(f"{entry.name} needs a case, and a text as its source.")
    for name, ends in entry.valid.items():
        if np.shape(ends) != (2,) or np.asarray(ends).dtype.kind not in "fiu" or not ends[0] <= ends[1]:
            raise InputError(f'valid: write the range of {name} as (low, high), with float("inf") for an open end.')
    for expression in (*entry.valid, *filter(None, [entry.floor])):
        parse_expression(expression)
    for name, value in entry.constants.items():
        if not isinstance(value, Real | None):
            raise InputError(f"The constant {name} of {entry.name} should be a number, not {value!r}.")
    for name in entry.held:
        choice("held", name, list(entry.constants))


def correlation(
    *,
    case: str | tuple[str, ...],
    gives: str,
    source: str,
    valid: Mapping[str, tuple[float, float]] | None = None,
    status: str = "unconfirmed",
    name: str | None = None,
    fluids: tuple[str, ...] = (),
    held: tuple[str, ...] = (),
    only_by_name: bool = False,
    floor: str | None = None,
) -> Callable[[F], F]:
    """Add a function to the catalogue, so that every command takes it like a published correlation.

    The function's arguments are quantities in SI, as arrays; one with a default is optional. Its keyword-only
    arguments, those after ``*``, are its constants. Its docstring is a summary, then the equation, then any remarks,
    between blank lines. For the command line, put it in a file and pass ``--correlations my.py``.

    Parameters
    ----------
    case
        The case that it is for, such as ``"forced"``, or a tuple of several.
    gives
        The quantity that it returns, such as ``"Nu"`` or ``"h"``, in SI.
    source
        Where it comes from, as reports should cite it.
    valid
        The lowest and highest value of each quantity for which it holds: ``{"Re": (1e4, 1e5)}``. Rows outside are
        reported.
    status
        How far it was checked: ``"checked"``, ``"as printed"`` or ``"unconfirmed"``.
    name
        Its name in commands. By default that of the function, with ``-`` for ``_``.
    fluids
        The only fluids that it is for. By default it is general.
    held
        Constants that a refit keeps, unless ``free`` names them.
    only_by_name
        Whether `compare` leaves it out unless it is named.
    floor
        Its value for developed laminar flow, such as ``"3.66 * k_l / D"``. A lower result is out of range.

    Returns
    -------
    callable
        A decorator, which returns the function unchanged.

    Examples
    --------
    >>> @wb.correlation(case="forced", gives="Nu", source="an example", only_by_name=True)
    ... def my_tube(Re, Pr, *, C=0.02, n=0.75):
    ...     return C * Re**n * Pr**0.5
    >>> wb.predict("my-tube", set={"Re": 1e4, "Pr": 4}).predicted.round(1)
    array([40.])

    It stays in the catalogue until Python ends, or until it is taken out:

    >>> from workbench.correlations.catalogue import forget
    >>> forget("my-tube")
    """

    def add(function: F) -> F:
        parameters = inspect.signature(function).parameters.values()
        plain = [each for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD]
        text = (inspect.getdoc(function) or "").partition(">>>")[0].strip()
        summary, equation, *remarks = [*text.split("\n\n"), "", ""]
        entry = Correlation(
            name or function.__name__.replace("_", "-"),
            tuple(choice("case", each, list(CASES)) for each in ((case,) if isinstance(case, str) else case)),
            choice("gives", gives, [key for key, each in REGISTRY.items() if each.kind in ("measured", "group")]),
            source,
            choice("status", status, list(STATUSES)),
            " ".join(summary.split()),
            inspect.cleandoc("\n" + equation),
            " ".join(" ".join(remarks).split()),
            tuple(each.name for each in plain if each.default is each.empty),
            {each.name: each.default for each in plain if each.default is not each.empty},
            {
                each.name: None if each.default is each.empty else each.default
                for each in parameters
                if each.kind is each.KEYWORD_ONLY
            },
            dict(valid or {}),
            (fluids,) if isinstance(fluids, str) else tuple(fluids),
            (held,) if isinstance(held, str) else tuple(held),
            only_by_name,
            function,
            floor,
            LOADING.get(),
        )
        _check_name(entry)
        if entry.file:
            _check_keywords(entry)
        if entry.name in CATALOGUE:
            _forget_corrected(entry.name)
        _enter(entry)
        if mixtures.is_for_pure_fluids(entry) and (blend := mixtures.corrected(entry)).quantity not in REGISTRY:
            _enter(blend)
        return function

    return add


def forget(name: str) -> None:
    """Takes a correlation out of the catalogue, and out of formulas."""
    if name in CATALOGUE:
        del REGISTRY[CATALOGUE.pop(name).quantity]
        _forget_corrected(name)


def is_name(text: object) -> bool:
    """Whether a text names a correlation rather than spells a formula or a file."""
    return isinstance(text, str) and re.fullmatch(r"\s*[\w-]+\s*", text) is not None


def find(name: str) -> Correlation:
    key = name.strip() if name.strip() in CATALOGUE else name.strip().lower().replace("_", "-")
    if key not in CATALOGUE:
        key = next((each for each in CATALOGUE if each.lower().replace("_", "-") == key), key)
    if key not in CATALOGUE:
        hint = did_you_mean(key, CATALOGUE)
        raise InputError(
            f'There is no correlation "{name}".{hint} workbench correlations lists them; a formula is written '
            "left = right. For one of your own, pass its file: --correlations FILE.py"
        )
    return CATALOGUE[key]
