"""Frozen dataclasses that are quick to define.

`dataclass(frozen=True)` compiles six methods for each class, which for those that a fit imports takes longer than the
fit. Here it compiles only `__init__`, and all classes share the rest.
"""

import reprlib
from collections.abc import Callable
from dataclasses import FrozenInstanceError, dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


def _set_once(self: Any, name: str, value: Any) -> None:
    if name in self.__dict__ or name not in self.__dataclass_fields__:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")
    self.__dict__[name] = value


def _never_delete(self: Any, name: str) -> None:
    raise FrozenInstanceError(f"cannot delete field {name!r}")


@reprlib.recursive_repr()
def _shown(self: Any) -> str:
    parts = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({', '.join(parts)})"


def _by_value(cls: Any) -> dict[str, Callable[..., Any]]:
    names = [each.name for each in fields(cls) if each.compare]
    values = attrgetter("__class__.__name__", *names)  # With the name, even one field gives a tuple.

    def equals(self: Any, other: Any) -> bool:
        return values(self) == values(other) if type(other) is type(self) else NotImplemented

    return {"__eq__": equals, "__hash__": lambda self: hash(values(self))}


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(*, eq: bool = True, kw_only: bool = False) -> Callable[[type[T]], type[T]]:
    """As `dataclass(frozen=True)`. A class and its subclasses must use the same one of the two."""

    def decorate(cls: type[T]) -> type[T]:
        cls.__doc__ = cls.__doc__ or cls.__name__  # Or `dataclass` would work one out from the signature.
        dataclass(cls, eq=False, repr=False, kw_only=kw_only)
        shared = {"__setattr__": _set_once, "__delattr__": _never_delete, "__repr__": _shown}
        for name, method in (shared | (_by_value(cls) if eq else {})).items():
            if vars(cls).get(name) is None:
                setattr(cls, name, method)
        return cls

    return decorate
