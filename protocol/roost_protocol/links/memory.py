"""Links within one process, for rehearsals: message objects pass as they are, in the order sent."""

from collections import deque
from typing import TypeVar

from roost_protocol.links import AgentLink, GroundLink
from roost_protocol.links.messages import Beacon, Report

_GROUND_BACKLOG = 16_384
_AGENT_BACKLOG = 64

T = TypeVar("T")


class MemoryHub:
    """A full queue loses its oldest message."""

    def __init__(self) -> None:
        self._reports: deque[tuple[str, Report]] = deque(maxlen=_GROUND_BACKLOG)
        self._beacons: dict[str, deque[Beacon]] = {}
        self.ground: GroundLink = _Ground(self._reports, self._beacons)

    def agent(self, vehicle: str) -> AgentLink:
        """A second link for one vehicle replaces the first and starts empty, as after a restart."""
        beacons = self._beacons[vehicle] = deque(maxlen=_AGENT_BACKLOG)
        return _Agent(vehicle, self._reports, beacons)


class _Ground:
    def __init__(self, reports: deque[tuple[str, Report]], beacons: dict[str, deque[Beacon]]) -> None:
        self._reports, self._beacons = reports, beacons

    def send(self, message: tuple[str, Beacon]) -> None:
        vehicle, beacon = message
        if vehicle in self._beacons:
            self._beacons[vehicle].append(beacon)

    def receive(self) -> list[tuple[str, Report]]:
        return _drain(self._reports)


class _Agent:
    def __init__(self, vehicle: str, reports: deque[tuple[str, Report]], beacons: deque[Beacon]) -> None:
        self._vehicle, self._reports, self._beacons = vehicle, reports, beacons

    def send(self, message: Report) -> None:
        self._reports.append((self._vehicle, message))

    def receive(self) -> list[Beacon]:
        return _drain(self._beacons)


def _drain(queue: deque[T]) -> list[T]:
    batch = list(queue)
    queue.clear()
    return batch
