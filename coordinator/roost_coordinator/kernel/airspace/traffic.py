"""Keeps a tanker's way reserved for as far ahead as any flight can be booked."""

import math
from collections import deque

from roost_coordinator.kernel.airspace.ledger import Booking, Ledger
from roost_coordinator.kernel.airspace.tankers import TankerTrack
from roost_protocol.flight.route import Leg, Route
from roost_protocol.flight.vectors import raised

_SLAB = 300.0  # s reserved at a time


class Traffic:
    def __init__(self, track: TankerTrack, ledger: Ledger, longest_flight: float) -> None:
        self.name, self._track, self._ledger = track.tanker.id, track, ledger
        self.surprises: list[Route] = []  # its ways that flights may have been booked without
        self._ahead = 2 * longest_flight + _SLAB
        self._revision, self._until = track.revision, -math.inf
        self._booked: deque[tuple[float, Booking]] = deque()
        self._astray: Booking | None = None

    def allow_for(self, flight: float) -> None:
        self._ahead = max(self._ahead, 2 * flight + _SLAB)

    def advance(self, now: float) -> None:
        track, ledger = self._track, self._ledger
        ledger.note_progress(self.name, now)
        if self._revision != track.revision:
            self._revision, self._until = track.revision, -math.inf
        while self._booked and (self._booked[0][0] < now or self._until < now):
            ledger.release(self._booked.popleft()[1])
        while self._until < now + self._ahead:
            begins = max(self._until, now)
            self._until = begins + _SLAB
            self._booked.append((self._until, ledger.note(self.name, self._stretch(begins, self._until))))
        if self._astray is not None:
            ledger.release(self._astray)
        self._astray = ledger.note(self.name, track.astray) if track.astray else None
        self.surprises = [self._stretch(now, now + _SLAB / 4)] if track.revision else []
        self.surprises += [track.astray] if track.astray else []

    def _stretch(self, begins: float, ends: float) -> Route:
        track, loop = self._track, self._track.loop
        first, last = ((track.pace * t - track.lag) / loop.ends for t in (begins, ends))
        on_the_loop = {
            lap * loop.ends + t for lap in range(math.floor(first), math.ceil(last)) for t in loop.times[:-1]
        }
        turns = [(t + track.lag) / track.pace for t in sorted(on_the_loop)]
        times = [*(time for time in turns if begins + 1e-3 < time < ends - 1e-3), ends]
        legs = tuple(Leg(raised(track.position(time), track.tanker.altitude), time) for time in times)
        return Route(raised(track.position(begins), track.tanker.altitude), begins, legs)
