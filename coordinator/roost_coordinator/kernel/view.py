"""What a task may know of the world. It changes nothing through this."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property

from msgspec.structs import replace

from roost_coordinator.kernel.dispatch.pool import Claims
from roost_coordinator.kernel.dispatch.quickest import Arrival, from_pads, from_the_air
from roost_coordinator.kernel.dispatch.refuelled import can_be_spared, has_time_to_land
from roost_coordinator.kernel.duty import Duty, Shift
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.tanking import trip_by_tanker
from roost_coordinator.kernel.flights.trips import Trip, trip
from roost_coordinator.kernel.memory import Logged
from roost_coordinator.kernel.site import Site
from roost_mission.model import Station, Task
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.paths import roadmap
from roost_protocol.flight.vectors import Vec, across
from roost_protocol.links.messages import MARK_INTERVAL, Mark

_FRESH_MARKS = 3  # that may be on their way at any time


class View:
    def __init__(
        self,
        now: float,
        site: Site,
        fleet: Mapping[str, Aircraft],
        claims: Claims,
        trails: Mapping[str, Sequence[Mark]],
        captures: Sequence[Logged] = (),
        dead_cameras: Collection[str] = (),
    ) -> None:
        self.now, self.fleet = now, fleet
        self.mission, self.layers, self.ground = site.mission, site.layers, site.ground
        self.zones, self.lasting_zones, self.roadmap = site.zones, site.lasting_zones, site.roadmap
        self.closures = site.closures  # the zones at every height, while the sky or any keep-out is closed for a time
        self.tankers = site.tankers
        self.trails = trails  # flown since the last round
        self.work_waits = claims.work_waits  # some work that can be done at any time has no aircraft
        self.unmanned = claims.unmanned  # the timed duties that have no aircraft yet
        self.fleet_is_tight = claims.is_tight  # the endless work leaves no aircraft to spare
        self.dead_cameras = dead_cameras  # the vehicles that have one
        self._site, self._claims, self._captures = site, claims, captures

    def at(self, height: float) -> "View":
        """With the keep-outs that reach this height as whole ones, and without the others."""
        if not self._site.zones.slabs:
            return self
        view = copy(self)
        view.zones, view.lasting_zones = self._site.seen_from(height)
        view.roadmap = roadmap(view.zones, self.layers.tube.horizontal)
        return view

    def once_open(self) -> "View":
        """Without the keep-outs that will end, for the roadmap and for `usual_trip`."""
        view = copy(self)
        view.zones, view.roadmap = self.lasting_zones, roadmap(self.lasting_zones, self.layers.tube.horizontal)
        view._based = defaultdict(list)
        for station, navigators in self._based.items():
            view._based[station] = [self._site.lasting_navigator(each.airframe) for each in navigators]
        return view

    def with_only(self, needs: Sequence[str]) -> "View":
        """The aircraft that carry these."""
        if not needs:
            return self
        fleet = {name: each for name, each in self.fleet.items() if each.spec.meets(needs)}
        trails = {name: trail for name, trail in self.trails.items() if name in fleet}
        captures = [each for each in self._captures if each.vehicle in fleet]
        view = View(self.now, self._site, fleet, self._claims, trails, captures, self.dead_cameras)
        view.zones, view.lasting_zones, view.roadmap = self.zones, self.lasting_zones, self.roadmap
        view.mission = replace(self.mission, vehicles=tuple(each.spec for each in fleet.values()))
        return view

    def until(self, t: float) -> "View":
        """As if the mission's duration were over then."""
        view = copy(self)
        view.mission = replace(self.mission, duration=t)
        return view

    def arrivals(self, duty: Duty) -> Iterator[Arrival]:
        """Of those that could go now for a `Work.CALL`. Those on pads come first, and take little to work out."""
        yield from from_pads(self.now, duty, self.fleet.values(), self._claims.duties, self._site)
        yield from from_the_air(self.now, duty, self.fleet.values(), self._site)

    def priority(self, task: Task) -> int:
        """An event may have changed it. The task's duties are then given the new one, whatever they say."""
        return self._site.priorities.get(task.id, task.priority)

    def shifts(self, task: str) -> Sequence[Shift]:
        """The task's work that is granted and not yet over."""
        return self._shifts[task]

    def captures(self, task: str) -> list[Logged]:
        """The task's that have come in since the last round, taken or missed. Each comes once."""
        return [each for each in self._captures if each.capture.label == task]

    def photographers(self, spare: dict[Aircraft, float]) -> dict[Aircraft, float]:
        """Those of `spare` whose camera is not dead, unless that leaves none."""
        sound = {aircraft: full_at for aircraft, full_at in spare.items() if aircraft.id not in self.dead_cameras}
        return sound if any(map(math.isfinite, sound.values())) else spare

    def is_outdone(self, vehicle: str, priority: int) -> bool:
        """Whether its camera is dead, while work that can wait could have an aircraft whose camera is not."""
        if vehicle not in self.dead_cameras:
            return False
        return any(each.id not in self.dead_cameras for each in self.photographers(self.spare(priority, can_wait=True)))

    def has_trail(self, shift: Shift) -> bool:
        """Whether all that was flown of a shift is known, now that it is over or broken off."""
        aircraft = self.fleet[shift.vehicle]
        caught_up = len(aircraft.report.trail) <= _FRESH_MARKS and not aircraft.report.more_captures
        return (
            caught_up and not shift.ends <= self.now <= shift.ends + aircraft.report.late + _FRESH_MARKS * MARK_INTERVAL
        )

    def in_touch(self, vehicle: str) -> bool:
        return self.fleet[vehicle].in_touch(self.now)

    def spare(self, priority: int, *, can_wait: bool) -> dict[Aircraft, float]:
        """The aircraft that no more important work has claimed, and when each will next be full."""
        claims = self._claims.duties
        return {
            aircraft: max(self.now, ready)
            for aircraft, ready in self._site.stations.ready.items()
            if aircraft.id in self.fleet
            if aircraft not in claims or claims[aircraft].rank <= (priority, not can_wait, 0)
        }

    def is_at_leisure(self, aircraft: Aircraft) -> bool:
        """Whether any work that it does, or is kept back for, can wait."""
        shift, claim = aircraft.shift, self._claims.duties.get(aircraft)
        return (
            aircraft.available
            and (not shift or shift.duty.can_wait or shift.ends < self.now)
            and (not claim or claim.can_wait)
        )

    def claim_on(self, aircraft: Aircraft) -> Duty | None:
        """The duty that it flies, or is kept back for."""
        return self._claims.duties.get(aircraft)

    def charged_at(self, aircraft: Aircraft) -> float:
        """When a pad will next have filled it."""
        return self._site.stations.ready.get(aircraft, math.inf)

    def has_time_to_land(self, aircraft: Aircraft, duty: Duty) -> bool:
        """And to launch again for the duty."""
        return has_time_to_land(self.now, aircraft, duty, self._site)

    def is_wanted_for_other_work(self, aircraft: Aircraft) -> bool:
        """Some work waits, and the timed work can do without this one once it has had its fill."""
        return self.work_waits and can_be_spared(aircraft, self.unmanned, self._site)

    def station(self, aircraft: Aircraft) -> Station:
        """Where it is, or will next be, on the ground."""
        return self._site.stations.by_id[(aircraft.plan or aircraft).pad.station]

    def has_free_pad(self, station: str) -> bool:
        """Or one for every aircraft, though those in flight may hold them all for now."""
        stations = self._site.stations
        is_roomy = sum(not stations.is_closed(pad) for pad in stations.pads[station]) >= len(
            self._site.mission.vehicles
        )
        return is_roomy or bool(stations.free_pads(station))

    def trip(self, aircraft: Aircraft, point: Vec) -> Trip | None:
        return trip(aircraft.navigator, self.station(aircraft), point, self.layers.floor)

    def usual_trip(self, point: Vec, stay: float = 0.0) -> Trip | None:
        """That of the weakest aircraft at the nearest station that can stay at the point for so long."""
        for station in sorted(self.mission.stations, key=lambda station: across(station.at, point)):
            trips = [trip(navigator, station, point, self.layers.floor) for navigator in self._based[station.id]]
            if useful := [each for each in trips if each and each.stay > stay]:
                return min(useful, key=lambda each: each.stay)
        return None

    def repeated_trip(self, point: Vec) -> Trip | None:
        """The usual one, for timed work that goes on. It is by a tanker if half the fleet gains by that."""
        fed = [each for each in self.fleet.values() if each.spec.tanker]
        trips = [way for each in fed if (way := trip_by_tanker(each, point, self._site))]
        if trips and 2 * len(trips) >= len(self.fleet):
            return min(trips, key=lambda each: each.stay)
        return self.usual_trip(point)

    def in_range(self, point: Vec) -> bool:
        """Of some aircraft, if it were based at the best station."""
        navigators = {navigator for based in self._based.values() for navigator in based}
        trips = (
            trip(each, station, point, self.layers.floor) for station in self.mission.stations for each in navigators
        )
        return any(each and each.stay > 0 for each in trips)

    @cached_property
    def _shifts(self) -> dict[str, list[Shift]]:
        shifts = defaultdict(list)
        for aircraft in self.fleet.values():
            if (shift := aircraft.shift) and shift.ends > self.now:
                shifts[shift.duty.key[0]].append(shift)
        return shifts

    @cached_property
    def _based(self) -> dict[str, list[Navigator]]:
        based: dict[str, list[Navigator]] = defaultdict(list)
        for aircraft in self.fleet.values():
            if aircraft.navigator not in based[aircraft.spec.station]:
                based[aircraft.spec.station].append(aircraft.navigator)
        return based
