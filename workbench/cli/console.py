"""Standard output and error: colour, width, and leaving quietly."""

import contextlib
import os
import shutil
import signal
import sys
from collections.abc import Iterator


def _leave(number: int, _frame: object) -> None:
    """An orderly exit removes drafts and stops workers, which the signal's own action would leave behind."""
    sys.exit(128 + number)


@contextlib.contextmanager
def guarded() -> Iterator[None]:
    """A code page that lacks a character, or a reader that has gone, is no reason for a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), _leave)
    try:
        yield
    except KeyboardInterrupt:
        sys.exit(130)


def write(text: str) -> None:
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        # Python flushes again at exit, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            print(f"The output cannot be written ({error.strerror}).", file=sys.stderr)
            sys.exit(2)


def has_colour() -> bool:
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    understood = os.name != "nt" or "WT_SESSION" in os.environ or "TERM" in os.environ
    return sys.stdout.isatty() and understood and not plain


def width() -> int:
    return max(60, min(shutil.get_terminal_size().columns - 1, 120)) if sys.stdout.isatty() else 110
