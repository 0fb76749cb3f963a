"""What the coordinator wants of each station's dock, and what it has been told of it.

An aircraft may come home at any moment, and with no coordinator. So a dock is confirmed open before a route that ends
on it is granted, and stays open until the last such route is over.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

from roost_coordinator.kernel.notices import NoticeBoard, Topic
from roost_mission.model import Station

DockState = Literal["open", "closed", "moving", "fault", "silent"]

OPEN_AHEAD = 120.0  # s before a launch
_SLOW = 60.0  # s to open or to close
_LINGER = 20.0  # s after its last use, for the rotors to stop
_FAILURES: dict[DockState, str] = {"fault": "reports a fault", "silent": "does not answer"}


class DockLink(Protocol):
    """Neither call waits."""

    def send(self, wanted: Mapping[str, bool]) -> None:
        """Whether each station's dock is to be open. One that is left out stays as it is."""

    def receive(self) -> Mapping[str, DockState]:
        """Never `open` by an answer that is older than the latest change of what is wanted."""


@dataclass(slots=True)
class _Dock:
    state: DockState = "moving"
    wanted: bool | None = None
    wanted_since: float = 0.0
    last_needed: float = -math.inf
    has_opened: bool = False  # since it was last told to
    trouble: str | None = None
    told: tuple[Topic, str] = Topic.DOCK_WORKS, ""


class Docks:
    def __init__(self, stations: Iterable[Station]) -> None:
        self._docks = {station.id: _Dock() for station in stations if station.dock}

    def __bool__(self) -> bool:
        return bool(self._docks)

    @property
    def wanted(self) -> dict[str, bool]:
        return {name: dock.wanted for name, dock in self._docks.items() if dock.wanted is not None}

    def hear(self, states: Mapping[str, DockState]) -> None:
        for name, state in states.items():
            self._docks[name].state = state

    def is_open(self, station: str) -> bool:
        """As is any station with no dock."""
        dock = self._docks.get(station)
        return dock is None or (dock.state == "open" and dock.wanted is not False)

    def trouble(self, station: str) -> str | None:
        """Why it cannot be counted on to open."""
        dock = self._docks.get(station)
        return (_FAILURES.get(dock.state) or dock.trouble) if dock else None

    def review(self, now: float, needed: Collection[str], notices: NoticeBoard) -> None:
        for name, dock in self._docks.items():
            if name in needed or dock.trouble:  # nothing else would show that it opens again
                dock.last_needed = now
            if (wanted := now < dock.last_needed + _LINGER) != dock.wanted:
                dock.wanted, dock.wanted_since, dock.has_opened = wanted, now, False
            is_slow = now > dock.wanted_since + _SLOW
            dock.has_opened |= wanted and dock.state == "open"
            dock.trouble = "is not open" if wanted and dock.state != "open" and (is_slow or dock.has_opened) else None
            is_left_open = not wanted and is_slow and dock.state != "closed"
            cause = self.trouble(name) or ""
            topic = Topic.DOCK_FAILED if cause else Topic.DOCK_LEFT_OPEN if is_left_open else Topic.DOCK_WORKS
            if (topic, cause) != dock.told:
                dock.told = topic, cause
                notices.post(topic, name, cause=cause)
