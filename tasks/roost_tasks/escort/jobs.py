"""The fleet and its customers as the escort engine sees them, and its answer as turns over each customer and hops.

The engine flies straight and level. So launches, climbs and landings are taken off the endurance and added to the
time at a station, and its aircraft are slower than ours.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, takewhile

from msgspec import Struct

from roost_coordinator.kernel.duty import Work
from roost_coordinator.kernel.engine_requests import Json
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.tower import NOTICE
from roost_coordinator.kernel.flights.trips import flight_left
from roost_coordinator.kernel.stations.shelf import service_times
from roost_coordinator.kernel.view import View
from roost_protocol.flight.config import CLIMB, DESCENT, LAND_HEIGHT, LAND_TIME, LAUNCH_TIME
from roost_protocol.flight.energy import time_to_plan
from roost_protocol.flight.vectors import Vec, across, flat
from roost_tasks.following.follow import EARLY, Follow

WORK = 150.0

_JOBS_PER_FLIGHT = 8
_FLIGHTS_AHEAD = 2.5
_MOST_JOBS = {"milp": 24}
_MOST_JOBS_OTHERWISE = 200
_TAKES_PENALTIES = ("default", "rolling")
_PENALTY = 1e5  # m of flight that it is worth to serve a job
_STRAIGHT_LINE_SPEED = 0.88  # of the cruise
_IN_HAND = 15.0  # s of each flight, for other traffic
_HAND_OVER = 12.0
_STATION = "station "  # before its id, so that no job has the same


class Turn(Struct, frozen=True):
    """One aircraft over one customer. With no `vehicle`, the plan has none for that time."""

    vehicle: str | None
    begins: float
    ends: float
    land_at: str | None = None


class Hop(Struct, frozen=True):
    """An empty flight to another station, on the way to a customer."""

    vehicle: str
    origin: str  # the station where it stands, or is booked to land
    to: str
    customer: str
    from_the_air: bool  # in place of that landing
    part_charged: bool  # the plan has it leave with what it has


class EscortProblem(Struct, frozen=True):
    problem: Json
    bases: dict[str, str]  # by vehicle, the station where it stands, or is booked to land

    def hops(self, solution: Json) -> Iterator[Hop]:
        """The first of each aircraft, if that comes before its first job."""
        places = {station["id"]: station["at"] for station in self.problem["stations"]}
        customers = {job["id"]: job["customer"] for job in self.problem["jobs"]}
        for vehicle in self.problem["vehicles"]:
            name, route = vehicle["id"], solution.get("routes", {}).get(vehicle["id"], [])
            base, stops = _STATION + self.bases[name], list(takewhile(places.__contains__, route))
            to = next((stop for stop in stops if stop != base), None)
            if to and len(stops) < len(route):
                is_next, is_down = to == stops[0], vehicle["at"] == places[base]
                yield Hop(
                    name,
                    self.bases[name],
                    to.removeprefix(_STATION),
                    customers[route[len(stops)]],
                    from_the_air=is_next and not is_down,
                    part_charged=is_next and vehicle["fuel"] < vehicle["endurance"],
                )

    def dropped(self, solution: Json, customer: str) -> float | None:
        """The first time at which the solution leaves the customer alone."""
        turns = self.turns(solution).get(customer, ())
        return next((turn.begins for turn in turns if turn.vehicle is None), None)

    def turns(self, solution: Json) -> dict[str, list[Turn]]:
        stations = {station["id"]: station["id"].removeprefix(_STATION) for station in self.problem["stations"]}
        served = {
            stop: (vehicle, stations.get(after))
            for vehicle, route in solution.get("routes", {}).items()
            for stop, after in pairwise(route)
        }
        turns: dict[str, list[Turn]] = defaultdict(list)
        for job in self.problem["jobs"]:
            (vehicle, land_at), own = served.get(job["id"], (None, None)), turns[job["customer"]]
            goes_on = own and own[-1].vehicle == vehicle and own[-1].ends == job["start"] and not own[-1].land_at
            own.append(Turn(vehicle, own.pop().begins if goes_on else job["start"], job["end"], land_at))
        return turns


def pose(follows: Sequence[Follow], view: View, method: str, newcomer: Follow | None = None) -> EscortProblem | None:
    """From the fleet's present state. A newcomer's jobs are the first of their priority to be dropped."""
    everyone = [*follows, newcomer] if newcomer else follows
    flight = min(time_to_plan(aircraft.spec.airframe, 1.0) for aircraft in view.fleet.values())
    focus = newcomer.walk.begins if newcomer else min(max(f.open_from(view.now), f.walk.begins) for f in everyone)
    window = focus - _FLIGHTS_AHEAD * flight, focus + max(_FLIGHTS_AHEAD * flight, flight + _time_to_cross(view))
    priorities = sorted({view.priority(follow.spec) for follow in everyone})
    jobs = []
    for follow in everyone:
        worth = (
            _PENALTY
            * min(4.0 ** priorities.index(view.priority(follow.spec)), 1e4)
            * (0.5 if follow is newcomer else 1)
        )
        extra = {"penalty": worth} if method in _TAKES_PENALTIES else {}
        jobs += [job | extra for job in _jobs(follow, view.now, window, flight / _JOBS_PER_FLIGHT)]
    jobs.sort(key=lambda job: job["start"])
    if not newcomer:
        del jobs[_MOST_JOBS.get(method, _MOST_JOBS_OTHERWISE) :]
    if not jobs:
        return None
    fleet = _Fleet(view, max(follow.spec.altitude for follow in everyone), jobs[0]["start"])
    customers = {follow.spec.id: follow for follow in everyone}
    vehicles = fleet.vehicles(customers, priorities[-1], min(follow.speed for follow in everyone))
    return EscortProblem(
        {"kind": "escort", **fleet.service(), "vehicles": vehicles, "jobs": jobs, "hover": method in _TAKES_PENALTIES},
        {each["id"]: view.station(view.fleet[each["id"]]).id for each in vehicles},
    )


def _time_to_cross(view: View) -> float:
    """Roughly how long it takes to hop between the two farthest stations, and be full there."""
    stations, fleet = view.mission.stations, view.fleet.values()
    width = max(across(one.at, other.at) for one in stations for other in stations)
    cruise = min(each.navigator.cruise for each in fleet) * _STRAIGHT_LINE_SPEED
    setup, full_charge = map(max, zip(*map(service_times, stations), strict=True))
    endurance = min(each.spec.airframe.endurance for each in fleet)
    flying = width / max(cruise, 1.0)
    return float(flying * (1 + full_charge / endurance) + math.ceil(2 * flying / endurance) * setup)


def _jobs(follow: Follow, now: float, window: tuple[float, float], length: float) -> Iterator[Json]:
    for stretch in follow.stretches:
        begins = max(follow.open_from(now), stretch.begins, window[0])
        count = math.ceil((stretch.ends - begins - 1.0) / length)
        times = [begins + (stretch.ends - begins) * n / count for n in range(count)] + [stretch.ends]
        for start, end in pairwise(times):
            if start < window[1]:
                yield {
                    "id": f"job {follow.spec.id} {start}",
                    "customer": follow.spec.id,
                    "from": flat(stretch.position(start)),
                    "to": flat(stretch.position(end)),
                    "start": start,
                    "end": end,
                }


class _Fleet:
    def __init__(self, view: View, altitude: float, first_job: float) -> None:
        self._view, self._first_job = view, first_job
        # The engine knows nothing of pads, so it is not told of a station where none of the fleet could land.
        bases = {view.station(aircraft).id for aircraft in view.fleet.values()}
        self._stations = [each for each in view.mission.stations if each.id in bases or view.has_free_pad(each.id)]
        height = max(altitude, view.layers.floor)
        self._up = LAUNCH_TIME + height / CLIMB + _HAND_OVER
        self._down = (height - LAND_HEIGHT) / DESCENT + LAND_TIME + _IN_HAND

    def service(self) -> Json:
        stations, airframes = self._stations, {each.spec.airframe for each in self._view.fleet.values()}
        setup, full_charge = map(max, zip(*map(service_times, stations), strict=True))
        overhead = self._up + self._down
        level_share = max((time_to_plan(each, 1.0) - overhead) / each.endurance for each in airframes)
        overhead_share = overhead / min(each.endurance for each in airframes)
        return {
            "full_charge": full_charge * max(0.0, level_share),
            "setup": setup + overhead + full_charge * overhead_share,
            "stations": [{"id": _STATION + station.id, "at": station.at} for station in stations],
        }

    def vehicles(self, customers: Mapping[str, Follow], priority: int, speed: float) -> list[Json]:
        view = self._view
        spare = view.spare(priority, can_wait=False)
        turns = (shift for name in customers for shift in view.shifts(name) if shift.duty.kind is not Work.HOP)
        spare |= {view.fleet[each.vehicle]: each.ends for each in turns if view.in_touch(each.vehicle)}
        return [
            self._vehicle(aircraft, full_at, customers, priority)
            for aircraft, full_at in spare.items()
            if aircraft.navigator.cruise >= speed and self._range(aircraft) > 0
        ]

    def _vehicle(self, aircraft: Aircraft, full_at: float, customers: Mapping[str, Follow], priority: int) -> Json:
        now, shift, plan, station = self._view.now, aircraft.shift, aircraft.plan, self._view.station(aircraft)
        left = flight_left(aircraft) - self._down
        in_time = full_at + self._up + EARLY <= self._first_job
        if shift and shift.duty.kind is Work.HOP:
            return self._entry(aircraft, station.at, full_at + NOTICE + self._up, self._range(aircraft))
        if plan and shift and shift.ends > now and shift.duty.key[0] in customers:
            flown = shift.ends - max(now, plan.route.begins)
            way = customers[shift.duty.key[0]].stretch_at(shift.ends) or plan.route
            return self._aloft(aircraft, way.position(shift.ends), shift.ends, left - flown)
        if not in_time and left > self._range(aircraft) / 2:
            if not plan:
                return self._entry(
                    aircraft, station.at, max(now, aircraft.rests_until) + NOTICE + self._up, left - self._up
                )
            if aircraft.report.state == "air" and (not shift or shift.duty.rank[:2] < (priority, True)):
                return self._aloft(
                    aircraft, plan.route.position(now + NOTICE), now + NOTICE + _HAND_OVER, left - _HAND_OVER
                )
        return self._entry(aircraft, station.at, full_at + NOTICE + self._up, self._range(aircraft))

    def _aloft(self, aircraft: Aircraft, at: Vec, ready: float, fuel: float) -> Json:
        """Its way home is booked, so it has at least the fuel for that."""
        home = min(across(at, station.at) for station in self._stations)
        return self._entry(aircraft, flat(at), ready, max(fuel, home / self._speed(aircraft) + 0.1))

    def _entry(self, aircraft: Aircraft, at: tuple[float, float], ready: float, fuel: float) -> Json:
        fuel = max(fuel, 0.0)
        speed, endurance = self._speed(aircraft), max(fuel, self._range(aircraft))
        return {"id": aircraft.id, "at": at, "speed": speed, "endurance": endurance, "fuel": fuel, "ready": ready}

    def _range(self, aircraft: Aircraft) -> float:
        return time_to_plan(aircraft.spec.airframe, 1.0, aircraft.report.drain) - self._up - self._down

    @staticmethod
    def _speed(aircraft: Aircraft) -> float:
        return aircraft.navigator.cruise * _STRAIGHT_LINE_SPEED
