"""Loads CoolProp with only the fluids that are used, and completes it as soon as anyone else imports it.

Most of CoolProp's import goes to the saturation curves (superancillaries) of all its fluids. It has a switch that
leaves them out, which changes its values; a fluid that is then read again from its own JSON has the usual ones.
"""

import contextlib
import importlib
import os
import re
import sys
import threading
from collections.abc import Iterable, Iterator
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, module_from_spec
from typing import Any

from workbench.base.cache import library_version

_CORE = "CoolProp.CoolProp"
_SWITCH = "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"
_VERIFIED = "8.1."
"""The versions in which `benchmarks/first_run.py` finds the usual values for every fluid. Others are imported whole."""

_lock = threading.RLock()


@contextlib.contextmanager
def _switched() -> Iterator[None]:
    """CoolProp announces the switch on C's standard output. Whatever other threads print meanwhile is passed on."""
    import ctypes

    flush, kept = ctypes.CDLL(None).fflush, os.dup(1)
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    flush(None)
    os.dup2(writer, 1)
    try:
        os.environ[_SWITCH] = "1"
        yield
    finally:
        os.environ.pop(_SWITCH, None)
        flush(None)
        os.dup2(kept, 1)
        with contextlib.suppress(OSError):
            os.write(1, re.sub(rb"CoolProp: superancillaries .*\n", b"", os.read(reader, 1 << 20)))
        for each in (kept, reader, writer):
            os.close(each)


class _Partial:
    """CoolProp's compiled core, kept out of `sys.modules`. It is also the finder and loader of a later import of it."""

    def __init__(self, spec: ModuleSpec) -> None:
        self._spec, self._unfinished = spec, set[str]()
        self._core: Any = None

    def _load(self) -> None:
        core = module_from_spec(self._spec)
        self._spec.loader.exec_module(core)  # type: ignore[union-attr]
        sys.modules.pop(_CORE, None)
        with _switched():
            self._unfinished = set(core.get_global_param_string("FluidsList").split(","))
        self._core = core

    def _finish(self, fluid: str) -> None:
        core = self._core
        text = core.get_fluid_param_string(fluid, "JSON")
        before = core.get_config_bool(core.OVERWRITE_FLUIDS)
        core.set_config_bool(core.OVERWRITE_FLUIDS, True)
        try:
            core.add_fluids_as_JSON("HEOS", text)
        finally:
            core.set_config_bool(core.OVERWRITE_FLUIDS, before)
        # A viscosity or conductivity by corresponding states rests on another fluid.
        self.having(set(re.findall(r'"reference_fluid":\s*"([^"]+)"', text)) - {fluid})
        self._unfinished.remove(fluid)

    def having(self, fluids: Iterable[str]) -> Any:
        with _lock:
            if self._core is None:
                self._load()
            for fluid in fluids if self._unfinished else ():
                name = fluid if fluid in self._unfinished else self._core.get_fluid_param_string(fluid, "name")
                if name in self._unfinished:
                    self._finish(name)
            return self._core

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self, origin=self._spec.origin) if name == _CORE else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> Any:
        with _lock:
            self.having(())
            return self.having(sorted(self._unfinished))

    def exec_module(self, module: Any) -> None:
        module.__spec__ = self._spec


_partial: _Partial | None = None


def is_partly_loaded() -> bool:
    return _partial is not None


def _core_to_load_partly() -> ModuleSpec | None:
    usual = os.name == "posix" and sys.__stdout__ and not sys.__stdout__.closed and _SWITCH not in os.environ
    if "CoolProp" in sys.modules or not usual or not library_version("CoolProp").startswith(_VERIFIED):
        return None
    package = find_spec("CoolProp")
    return package and PathFinder.find_spec(_CORE, package.submodule_search_locations)


def library(fluids: Iterable[str] = ()) -> Any:
    """The module `CoolProp.CoolProp`. It may be asked for states of these pure fluids, and of no others."""
    global _partial
    with _lock:
        if _partial is None and (spec := _core_to_load_partly()):
            sys.meta_path.insert(0, _partial := _Partial(spec))
    return _partial.having(fluids) if _partial else importlib.import_module(_CORE)
