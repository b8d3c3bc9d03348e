"""The user's cache folder. It only saves time: a missing, damaged or read-only entry is computed again."""

import contextlib
import functools
import hashlib
import importlib.util
import json
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from workbench.base.version import __version__


def folder() -> Path:
    if chosen := os.environ.get("WORKBENCH_CACHE"):
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("heat-transfer-workbench", appauthor=False)


@functools.cache
def library_version(name: str) -> str:
    """The installed version of a library, without importing it.

    That of one of our own packages or modules is a digest of its code, which can change while the version stays.
    """
    if name.startswith("workbench."):
        path = Path(__file__).parents[1].joinpath(*name.split(".")[1:])
        files = sorted(path.glob("*.py")) or [path.with_suffix(".py")]
        return hashlib.sha256(b"".join(file.read_bytes() for file in files).replace(b"\r", b"")).hexdigest()
    spec = importlib.util.find_spec(name)
    if spec and spec.origin:
        # The name of the folder beside the package is far quicker to read than the metadata in it.
        beside = os.listdir(Path(spec.origin).parent.parent)
        found = [each for each in beside if each.lower().startswith(f"{name.lower()}-") and each.endswith(".dist-info")]
        if len(found) == 1:
            return found[0][len(name) + 1 : -len(".dist-info")]
    from importlib.metadata import version

    return version(name)


@functools.cache
def settings(library: str) -> list[tuple[str, str]]:
    """CoolProp takes settings from the environment, and some of them change its values."""
    return sorted(each for each in os.environ.items() if each[0].startswith(f"{library.upper()}_"))


def remembered(key: tuple[object, ...], libraries: tuple[str, ...], compute: Callable[[], Any]) -> Any:
    """What `compute` returns, as JSON holds it, from the cache where these versions of the libraries left it."""
    identity = repr((key, __version__, [(library_version(name), settings(name)) for name in libraries])).encode()
    path = folder() / f"{hashlib.sha256(identity).hexdigest()[:32]}.json"
    with contextlib.suppress(OSError):
        digest, _, body = path.read_bytes().partition(b"\n")
        if digest == _digest(identity, body):
            return json.loads(body)
    body = json.dumps(compute()).encode()
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=path.parent, suffix=".tmp")
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(_digest(identity, body) + b"\n" + body)
            os.replace(draft, path)
        finally:
            Path(draft).unlink(missing_ok=True)
    return json.loads(body)


def _digest(identity: bytes, body: bytes) -> bytes:
    return hashlib.sha256(identity + body).hexdigest().encode()
