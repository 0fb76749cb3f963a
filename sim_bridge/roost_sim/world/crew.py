"""A station whose packs are swapped: its hands, its shelf of packs, and the aircraft that wait for them."""

from collections import deque
from dataclasses import dataclass
from itertools import islice
from math import inf
from random import Random
from typing import Literal

from roost_mission.model import Station
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.false_packs import FalsePacks
from roost_sim.world.late_swaps import LateSwaps

_WALK = 5.0  # s from disarming until the pack is pulled
_BOOT = 25.0  # s from the new pack until the autopilot and the agent run
_FIX = 35.0  # s more
_FRESH = 0.9  # a pack that holds this much at the start is left in

Stage = Literal["landed", "empty", "booting", "no fix"]


@dataclass(slots=True)
class _Swap:
    stage: Stage
    until: float
    age: float = 0.0  # of the pack that is to go in


@dataclass(slots=True, eq=False)
class _Pack:
    charge: float
    cool_at: float
    age: float


class Crew:
    def __init__(
        self, station: Station, based: int, false_packs: FalsePacks, late_swaps: LateSwaps, random: Random
    ) -> None:
        self.working = True  # its chargers are
        self.serviced: dict[Aircraft, None] = {}  # on their pads, with all hands clear of them
        self.station, self._false_packs, self._late_swaps = station, false_packs, late_swaps
        self._swaps: dict[Aircraft, _Swap] = {}
        self._queue: deque[Aircraft] = deque()
        self._full = deque(random.random() for _ in range((station.packs or 0) - based))  # the age of each
        self._used: list[_Pack] = []
        self._hands: list[float] = []  # until when those at work are
        self._left_with: dict[Aircraft, float] = {}
        self._now = 0.0

    @property
    def unpowered(self) -> list[Aircraft]:
        return [aircraft for aircraft, swap in self._swaps.items() if swap.stage in ("empty", "booting")]

    def keeps_blind(self, aircraft: Aircraft) -> bool:
        return aircraft in self._swaps and self._swaps[aircraft].stage != "landed"

    def join(self, aircraft: Aircraft) -> None:
        has_flown = aircraft.charge != self._left_with.pop(aircraft, None)
        if has_flown if self._now else aircraft.charge < _FRESH:
            self._swaps[aircraft] = _Swap("landed", self._now + _WALK)
        else:
            self.serviced[aircraft] = None

    def leave(self, aircraft: Aircraft) -> None:
        self._swaps.pop(aircraft, None)
        self.serviced.pop(aircraft, None)
        self._left_with[aircraft] = aircraft.charge
        if aircraft in self._queue:
            self._queue.remove(aircraft)

    def serve(self, now: float, dt: float) -> bool:
        """Returns whether any aircraft has gone on to another stage."""
        self._now = now
        if self.working:
            self._charge(now, dt)
        due = [aircraft for aircraft, swap in self._swaps.items() if now >= swap.until]
        for aircraft in due:
            self._go_on(now, aircraft, self._swaps[aircraft])
        while self._queue and self._full and self._has_a_hand(now):
            aircraft = self._queue.popleft()
            self._swaps[aircraft].age = self._full.popleft()
            self._hands.append(now + self.station.setup)
            # A late swap holds nobody's hands, so that it delays no other.
            self._swaps[aircraft].until = self._hands[-1] + self._late_swaps.take(aircraft)
        return bool(due)

    def _has_a_hand(self, now: float) -> bool:
        self._hands = [until for until in self._hands if until > now]
        return len(self._hands) < (self.station.crew or inf)

    def _charge(self, now: float, dt: float) -> None:
        gain = dt / self.station.full_charge if self.station.full_charge else 1.0
        for pack in list(islice(self._used, self.station.chargers)):
            if now >= pack.cool_at:
                pack.charge += gain
                if pack.charge >= 1:
                    self._used.remove(pack)
                    self._full.append(pack.age)

    def _go_on(self, now: float, aircraft: Aircraft, swap: _Swap) -> None:
        match swap.stage:
            case "landed":
                swap.stage, swap.until = "empty", inf
                self._used.append(_Pack(aircraft.charge, now + self.station.cooling, aircraft.pack.age))
                self._queue.append(aircraft)
            case "empty":
                swap.stage, swap.until = "booting", now + _BOOT
                aircraft.pack.swap(swap.age)
                holds = self._false_packs.take(aircraft)
                aircraft.charge = 1.0 if holds is None else holds
                aircraft.overstated = 1 - aircraft.charge
            case "booting":
                swap.stage, swap.until = "no fix", now + _FIX
            case "no fix":
                del self._swaps[aircraft]
                self.serviced[aircraft] = None
