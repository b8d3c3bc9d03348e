"""Turns a result into text, JSON and files. It computes nothing."""

from collections.abc import Callable
from typing import Any

from workbench.reporting.as_json import to_dict, to_json
from workbench.reporting.files import check_destinations, save
from workbench.reporting.frames import to_frame
from workbench.reporting.terminal import to_text

VIEWS: dict[str, Callable[..., Any]] = {"dict": to_dict, "text": to_text, "frame": to_frame}

__all__ = ["VIEWS", "check_destinations", "save", "to_dict", "to_json", "to_text"]
