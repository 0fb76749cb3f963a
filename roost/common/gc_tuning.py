"""A fleet makes thousands of short-lived messages a step, and hardly any cycles."""

import gc
import time
from collections.abc import Iterator
from contextlib import contextmanager

_YOUNG_OBJECTS = 200_000
_ALL_EVERY = 900.0  # s


@contextmanager
def rare_collections() -> Iterator[None]:
    """By default the collector would go over each step's messages while they are still in use."""
    usual = gc.get_threshold()
    gc.set_threshold(_YOUNG_OBJECTS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class SteadyCollector:
    """For a loop that must not pause. Left alone, the collector would save up a long pause and take it at any time."""

    def __init__(self) -> None:
        gc.freeze()
        self._all_due = time.monotonic() + _ALL_EVERY

    def collect(self) -> None:
        """After each tick: what is new since the last, and now and then the rest too."""
        if (now := time.monotonic()) < self._all_due:
            gc.collect(1)
        else:
            self._all_due = now + _ALL_EVERY
            gc.collect()
