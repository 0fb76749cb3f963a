"""How far the dry runs have come, for whoever waits for them."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(slots=True)
class Progress:
    runs: int = 0  # begun
    vehicles: int = 0  # in the latest
    flown: float = 0.0  # s of it

    def __str__(self) -> str:
        if not self.runs:
            return "reading the mission"
        return f"dry run {self.runs}, with a fleet of {self.vehicles}, has flown {self.flown / 60:.0f} min"


_watched: ContextVar[Progress] = ContextVar("progress")


@contextmanager
def watching() -> Iterator[Progress]:
    token = _watched.set(progress := Progress())
    try:
        yield progress
    finally:
        _watched.reset(token)


def begin_run(vehicles: int) -> Progress:
    progress = _watched.get(Progress())
    progress.runs, progress.vehicles, progress.flown = progress.runs + 1, vehicles, 0.0
    return progress
