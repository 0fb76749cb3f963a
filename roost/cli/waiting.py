"""Tells on standard error how a slow check is getting on."""

import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from roost.feasibility.progress import Progress, watching

QUIET_FOR = 2.0  # s
_ON_A_TERMINAL, _IN_A_LOG = 0.25, 10.0  # s between two lines
_WIPE = "\r\x1b[K"


@contextmanager
def showing_progress() -> Iterator[None]:
    """From a thread, since one step, such as loading an engine, may take seconds."""
    done = threading.Event()
    with watching() as progress:
        teller = threading.Thread(target=_tell, args=(progress, done), daemon=True)
        teller.start()
        try:
            yield
        finally:
            done.set()
            teller.join()


def _tell(progress: Progress, done: threading.Event) -> None:
    if done.wait(QUIET_FOR):
        return
    with suppress(OSError):  # nobody reads it any more
        is_terminal = sys.stderr.isatty()
        while not done.is_set():
            line = f"Checking: {progress}"
            _write(_WIPE + line[: shutil.get_terminal_size().columns - 1] if is_terminal else line + "\n")
            done.wait(_ON_A_TERMINAL if is_terminal else _IN_A_LOG)
        _write(_WIPE * is_terminal)


def _write(text: str) -> None:
    print(text, end="", file=sys.stderr, flush=True)
