"""What the fleet has lately done, within bounds."""

import sqlite3
from collections import defaultdict, deque
from collections.abc import Iterable
from contextlib import suppress

from roost_coordinator.ground.console.layout import waypoint
from roost_coordinator.ground.console.picture import Paths, Span, Waypoint
from roost_coordinator.ground.console.spans import Chronicle
from roost_coordinator.ground.storage.journal import Journal
from roost_coordinator.ground.storage.samples import Sample
from roost_mission.model import Mission
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import Vec

TRAIL = 90  # s, and as many points

_PAST = 7200.0  # s of the timeline
_MOST_SPANS = 200  # of one vehicle
_MOST_RECALLED = 100_000  # samples, lest a large fleet wait for its restarted coordinator


class History:
    def __init__(self, mission: Mission) -> None:
        self._frame = Frame(*mission.origin)
        self._chronicle = Chronicle({tanker.id for tanker in mission.tankers}, _MOST_SPANS)
        self._trails = defaultdict[str, deque[Waypoint]](lambda: deque(maxlen=TRAIL))
        self._recalled = min(_PAST, _MOST_RECALLED / len(mission.vehicles))
        self.last_places: dict[str, Vec] = {}  # unlike the core, it knows those from before a restart

    def recall(self, journal: Journal, now: float) -> None:
        with suppress(sqlite3.Error):  # damaged telemetry is no reason not to fly
            self.add(journal.samples(now - self._recalled), now)

    def add(self, samples: Iterable[Sample], now: float) -> None:
        for sample in samples:
            self._chronicle.add(sample)
            t, vehicle, state, east, north, up = sample[:6]
            if east is None or north is None or up is None:
                continue
            self.last_places[vehicle] = east, north, up
            if t > now - TRAIL and state != "ground":
                self._trails[vehicle].append(waypoint(self._frame, t, (east, north, up)))

    def trails(self, now: float) -> Paths:
        for trail in self._trails.values():
            while trail and trail[0][0] < now - TRAIL:
                trail.popleft()
        return Paths({vehicle: tuple(trail) for vehicle, trail in self._trails.items() if trail})

    def spans(self, now: float) -> dict[str, tuple[Span, ...]]:
        return self._chronicle.spans(now - _PAST, now)
