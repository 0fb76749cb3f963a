"""Pads, and the queue for each station's chargers: first landed, first served."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence

from roost_coordinator.fleet import Aircraft
from roost_coordinator.ledger import Ledger, Pad
from roost_mission.model import Station
from roost_protocol.energy import GAUGE_STEP
from roost_protocol.vectors import XY, Vec, across

FULL = 1 - GAUGE_STEP / 2


class Stations:
    def __init__(self, stations: Sequence[Station], ledger: Ledger) -> None:
        self.by_id = {station.id: station for station in stations}
        self.pads = {station.id: [Pad(station.id, at) for at in station.pads] for station in stations}
        self.ready: dict[Aircraft, float] = {}  # when each aircraft that can be counted on will next be full
        self._ledger = ledger
        self._backlog = dict.fromkeys(self.by_id, 0.0)

    def forecast(self, now: float, fleet: Iterable[Aircraft]) -> None:
        self.ready = {}
        queues: dict[str, list[tuple[float, float, Aircraft]]] = defaultdict(list)
        for aircraft in fleet:
            plan = aircraft.plan
            if not aircraft.in_touch(now):
                continue
            if plan:
                lands = max(now, plan.route.ends)
                used = (lands - max(now, plan.route.begins)) / aircraft.spec.airframe.endurance
                queues[plan.pad.station].append((lands, aircraft.charge - used, aircraft))
            elif aircraft.charge < FULL and aircraft.report.state == "ground":
                queues[aircraft.pad.station].append((aircraft.landed, aircraft.charge, aircraft))
            elif aircraft.can_launch(max(now, aircraft.heard)):
                self.ready[aircraft] = now
        for name, station in self.by_id.items():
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

    def nearest(self, point: XY | Vec) -> XY:
        """The middle pad of the nearest station: the same answer for every aircraft."""
        return min(self.by_id.values(), key=lambda station: across(station.at, point)).pads[0]

    def pad_near(self, aircraft: Aircraft, point: XY | Vec) -> Pad:
        """Its own pad, unless a free one at another station is nearer by more than the longer queue there."""
        own = aircraft.plan.pad if aircraft.plan else aircraft.pad
        if len(self.by_id) == 1:
            return own

        def seconds(station: str) -> float:
            return across(self.by_id[station].at, point) / aircraft.navigator.cruise + self._backlog[station]

        limit = seconds(own.station)
        for station in sorted((station for station in self.by_id if seconds(station) < limit), key=seconds):
            for pad in self.pads[station]:
                if self._ledger.is_open_to(aircraft.id, pad):
                    return pad
        return own
