"""Pads, and the queue for each station's chargers: first landed, first served."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from roost_coordinator.kernel.airspace.ledger import Ledger, Pad
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.stations.docks import Docks
from roost_coordinator.kernel.stations.shelf import swaps_packs, turnaround
from roost_mission.model import Station
from roost_protocol.flight.config import SEPARATION
from roost_protocol.flight.paths import Roadmap
from roost_protocol.flight.vectors import XY, Vec, across


class Stations:
    def __init__(self, stations: Sequence[Station], ledger: Ledger) -> None:
        self.by_id = {station.id: station for station in stations}
        self.pads = {station.id: [Pad(station.id, at) for at in station.pads] for station in stations}
        self.ready: dict[Aircraft, float] = {}  # when each aircraft that can be counted on will next be full
        self.nearest_first = lru_cache(maxsize=4096)(self._by_distance)
        self.docks = Docks(stations)
        self.former: set[Pad] = set()  # that stations have moved away from
        self.is_unrecorded = False  # a pad that is taken now would be free again after a restart, so none is
        self._numbers = {pad: n for pads in self.pads.values() for n, pad in enumerate(pads, 1)}
        self._ledger = ledger
        self._closed: set[Pad] = set()
        self._obstructed: dict[Aircraft, Pad] = {}
        self._out_of_service: set[str] = set()
        self._backlog = dict.fromkeys(self.by_id, 0.0)

    def place(self, station: Station) -> None:
        pads = [Pad(station.id, at) for at in station.pads]
        self.former = {*self.former, *self.pads.get(station.id, ())} - set(pads)
        self.by_id[station.id], self.pads[station.id] = station, pads
        self._numbers |= {pad: n for n, pad in enumerate(pads, 1)}
        self._backlog.setdefault(station.id, 0.0)
        self.nearest_first.cache_clear()

    def number(self, pad: Pad) -> int:
        """From 1, in its station's order, as it was if the station has moved."""
        return self._numbers.get(pad, 1)

    def open_pad(self, vehicle: str, near: Pad) -> Pad | None:
        """That one if the vehicle may have it, or else the nearest that it may, at the same station if possible."""
        pads = (pad for each in self.pads.values() for pad in each if self._ledger.is_open_to(vehicle, pad))
        return min(pads, key=lambda pad: (pad.station != near.station, across(pad.at, near.at)), default=None)

    def new_pad(self, aircraft: Aircraft) -> Pad | None:
        """To which it is to be carried, since its station has moved."""
        is_left_behind = aircraft.plan is None and aircraft.pad in self.former
        held = self._ledger.pads(aircraft.id) if is_left_behind else ()
        return next((pad for pad in held if pad not in self.former), None)

    def forecast(
        self, now: float, fleet: Iterable[Aircraft], swaps: Mapping[Aircraft, float], *, may_launch: bool
    ) -> None:
        """`swaps` has when the crews will be done with each aircraft."""
        self.ready = {}
        queues: dict[str, list[tuple[float, float, Aircraft]]] = defaultdict(list)
        for aircraft in fleet if may_launch else ():
            plan = aircraft.plan
            if not aircraft.available or self.is_closed(pad := (plan or aircraft).pad):
                continue
            if aircraft in swaps:
                self.ready[aircraft] = swaps[aircraft]
                queues[pad.station].append((plan.route.ends if plan else now, 0.0, aircraft))
            elif (
                not aircraft.in_touch(now) or aircraft.report.position is None or (not plan and aircraft.is_off_its_pad)
            ):
                continue  # it may never reach a charger
            elif plan:
                queues[pad.station].append((*aircraft.landing(now, plan), aircraft))
            elif not (aircraft.is_full or swaps_packs(self.by_id[pad.station])) and aircraft.report.state == "ground":
                queues[pad.station].append((aircraft.landed, aircraft.charge, aircraft))
            elif aircraft.can_launch(max(now, aircraft.heard)):
                self.ready[aircraft] = now
        for name, station in self.by_id.items():
            if swaps_packs(station):
                waits = [max(0.0, swaps[each] - lands - turnaround(station)) for lands, _, each in queues[name]]
                self._backlog[name] = sum(waits) / len(waits) if waits else 0.0
            else:
                self._serve(now, station, sorted(queues[name], key=lambda entry: entry[0]))

    def _serve(self, now: float, station: Station, queue: list[tuple[float, float, Aircraft]]) -> None:
        chargers = [now] * station.chargers
        waits = 0.0
        for lands, charge, aircraft in queue:
            free = heapq.heappop(chargers)
            if lands > now or free > now:
                charging = max(lands, free) + station.setup
            else:
                charging = now if charge > aircraft.landed_with else max(now, lands + station.setup)
            self.ready[aircraft] = charging + (1 - charge) * station.full_charge
            heapq.heappush(chargers, self.ready[aircraft])
            waits += max(0.0, free - max(now, lands))
        self._backlog[station.id] = waits / len(queue) if queue else 0.0

    def close_pads(self, roadmap: Roadmap) -> None:
        """Those in a keep-out are neither left nor landed on."""
        pads = [pad for each in self.pads.values() for pad in each]
        free = roadmap.free(np.array([complex(*pad.at) for pad in pads]))
        self._closed = {pad for pad, is_free in zip(pads, free, strict=True) if not is_free}

    def set_service(self, station: str, in_service: bool) -> None:
        self._out_of_service = self._out_of_service - {station} if in_service else self._out_of_service | {station}

    def note_standing(self, aircraft: Aircraft, point: Vec | None) -> bool:
        """Whether it stands on a pad that is held for another, which is then closed."""
        self._obstructed.pop(aircraft, None)
        if point is None:
            return False
        # Where pads are close together, it is on its own unless another is nearer by more than its error.
        airframe = aircraft.spec.airframe
        own = across(aircraft.pad.at, point)
        reach = airframe.on_pad if own > airframe.on_pad else own - airframe.accuracy.horizontal
        near = (pad for pad in self.pads[self.nearest_first(point)[0]] if across(pad.at, point) <= reach)
        if taken := next((pad for pad in near if not self._ledger.is_open_to(aircraft.id, pad)), None):
            self._obstructed[aircraft] = taken
        return taken is not None

    def is_closed(self, pad: Pad) -> bool:
        if (self._obstructed and pad in self._obstructed.values()) or (self.former and self._is_in_old_ground(pad)):
            return True
        if pad.station in self._out_of_service or (self._closed and pad in self._closed):
            return True
        return bool(self.docks.trouble(pad.station))

    def is_closed_on_the_ground(self, pad: Pad) -> bool:
        """And not by a keep-out, of which the agents know too."""
        return self.is_closed(pad) and pad not in self._closed

    def free_pads(self, station: str) -> list[Pad]:
        """Those that are open, and that no aircraft holds."""
        pads = () if self.is_unrecorded else self.pads[station]
        return [pad for pad in pads if self._ledger.is_open_to("", pad) and not self.is_closed(pad)]

    def pad_under(self, aircraft: Aircraft, point: Vec) -> Pad | None:
        """If it may have it."""
        near = (
            pad
            for pad in self.pads[self.nearest_first(point)[0]]
            if across(pad.at, point) <= aircraft.spec.airframe.on_pad
        )
        return next((pad for pad in near if self._ledger.is_open_to(aircraft.id, pad)), None)

    def is_near_a_pad(self, point: Vec, distance: float) -> bool:
        return any(across(pad.at, point) < distance for pads in self.pads.values() for pad in pads)

    def pad_near(self, aircraft: Aircraft, point: Vec, wanted: str | None = None) -> Pad:
        """Its own pad, unless a free one is at the wanted station, or nearer by more than the longer queue there."""
        own = (aircraft.plan or aircraft).pad
        if len(self.by_id) == 1 and not self.is_closed(own):
            return own
        may_take_another = not self.is_unrecorded or self.is_closed(own)

        def seconds(station: str) -> tuple[bool, float]:
            flight = across(self.by_id[station].at, point) / aircraft.navigator.cruise
            return station != wanted, flight + self._backlog[station]

        for station in sorted(self.by_id, key=seconds):
            if station != own.station and not self.docks.is_open(station):
                continue
            held = [pad for pad in (own, *self._ledger.pads(aircraft.id)) if pad.station == station]
            for pad in (*held, *self.pads[station]) if may_take_another else held:
                if not self.is_closed(pad) and self._ledger.is_open_to(aircraft.id, pad):
                    return pad
        return own

    def _is_in_old_ground(self, pad: Pad) -> bool:
        """It is a former pad, or beside one that an aircraft still has."""
        held = (each for each in self.former if not self._ledger.is_open_to("", each))
        return pad in self.former or any(across(pad.at, each.at) < SEPARATION.horizontal for each in held)

    def _by_distance(self, point: XY | Vec) -> list[str]:
        return sorted(self.by_id, key=lambda station: across(self.by_id[station].at, point))
