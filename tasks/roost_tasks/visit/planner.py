"""Shares the sites among the fleet, so that the last is finished as early as possible.

What is left is planned again whenever aircraft come and go. Flights under way are kept, unless the zones change or a
flight is lost: then they are planned again too, from where they are.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any

from msgspec.structs import replace

from roost_coordinator.kernel.duty import Duty
from roost_coordinator.kernel.engine_requests import Json, failure
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.tower import NOTICE
from roost_coordinator.kernel.flights.trips import flight_left, straight_home
from roost_coordinator.kernel.planning import TaskPlanner, TaskServices
from roost_coordinator.kernel.view import View
from roost_mission.judging.judge import Cover, Standing
from roost_mission.service import VISIT
from roost_protocol.flight.config import CLIMB, LAUNCH_HEIGHT, LAUNCH_TIME
from roost_protocol.flight.energy import time_to_plan
from roost_protocol.flight.paths import Roadmap, roadmap
from roost_protocol.flight.vectors import XY, Vec, across, flat, raised
from roost_tasks.visit.costs import StartingPoint, pose
from roost_tasks.visit.errands import MOST_MISSES, SETTLING, Errand, duty_for, tour
from roost_tasks.visit.revisits import Revisits
from roost_tasks.visit.rounds import Round, reach
from roost_tasks.visit.spec import Visit

_MOST_AIRCRAFT = 50  # that a plan chooses from, or one for each site
_ENGINE_LIMIT = 500
_WORK = 200.0
_LEAD = 60.0  # s before its start at which a task is planned
_PLAN_LASTS = 60.0
_PHOTO_STAY = 5.0  # s at least, for the aircraft to settle and for a second try
_WORTH_STAYING_UP = 60.0


class VisitPlanner(TaskPlanner):
    knows_its_standing = True

    def __init__(self, spec: Visit, services: TaskServices, view: View) -> None:
        self._spec, self._services, self.endless = spec, services, spec.every is not None
        self._round, self._stay = Round(spec, spec.start), max(spec.dwell + SETTLING, _PHOTO_STAY * spec.photos)
        self._height = min(spec.altitude, view.layers.top)
        self._method, self._ends = spec.method, view.mission.duration or math.inf
        self._errands: dict[str, Errand] = {}
        self._visits: dict[Aircraft, tuple[float, int]] = {}  # since which landing, and how many
        self._asked: tuple[int, set[str]] | None = None  # and the aircraft that go on without landing
        self._facts: object = None
        self._planned_at = -math.inf
        self._kept: set[str] = set()  # whose errands the plan that is being made leaves alone
        self._upset = self._is_overdue = False
        self._revisits = Revisits(spec, services, self._stay) if spec.every else None
        self._locate(view)

    def wanted(self, view: View) -> Sequence[Duty]:
        for aircraft in self._round.credit(view):
            self._visits[aircraft] = aircraft.landed, self._visited(aircraft) + 1
        if view.zones is not self._zones:
            blocked = (view.roadmap.clear_until(errand.duty.work) < math.inf for errand in self._errands.values())
            self._upset |= view.zones.hazards != self._zones.hazards or any(blocked)
            self._facts = None
            self._locate(view)
        self._take_stock(view)
        flown = self._review(view)
        if self._asked and (solution := self._services.engines.answer(self._asked[0])):
            self._adopt(solution, self._asked[1], view)
        elif not self._asked and view.now >= self._round.begins - _LEAD:
            self._plan(view)
        again = self._revisits.duties(self._spots, view) if self._revisits else []
        return again + [
            replace(errand.duty, tentative=True) if self._asked and not errand.granted else errand.duty
            for errand in self._errands.values()
            if errand.duty.key in flown or not errand.granted
        ]

    def standing(self, now: float, *, is_over: bool) -> Standing:
        """It is behind from when sites are given up, or left at the end of their time, until all are visited."""
        left = self._round.left
        has_stopped = (self.finished and not self.endless) or (is_over and not self.finished)
        done = tuple(site for site in range(len(self._spec.sites)) if site not in left)
        if not self._revisits:
            return Standing(done, is_behind=bool(left) and has_stopped)
        fresh = tuple(site for site in done if not self._is_late(site, min(now, self._ends)))
        cover = Cover("revisit", self._spec.id, "again", not self._is_overdue, self._is_overdue and not is_over)
        return Standing(fresh, covers=(cover,), is_behind=self._is_overdue)

    def progress(self) -> object:
        this = self._round
        last = {"last": sorted(self._revisits.last.items())} if self._revisits else {}
        photos = {"photographed": sorted(this.left - this.unphotographed)} if self._spec.photos else {}
        return {"sites": self._spec.sites, "round": this.begins, "left": sorted(this.left), **photos, **last}

    def resume(self, progress: Any, view: View) -> None:
        if tuple(map(tuple, progress["sites"])) == self._spec.sites:
            self._round.restore(progress["left"], progress.get("photographed", ()))
            visited = set(range(len(self._spec.sites))) - self._round.left
            if self._revisits:
                self._revisits.last = dict(progress.get("last") or dict.fromkeys(visited, progress["round"]))

    def _locate(self, view: View) -> None:
        """A site that a keep-out or a closed sky bars only for a time waits for that to end."""
        self._zones, self._spots, self._hopeless = view.zones, {}, set[int]()
        lasting = roadmap(view.lasting_zones, view.layers.tube.horizontal)
        for site, at in enumerate(self._spec.sites):
            spot = self._spot(at, view.roadmap, view)
            if spot and view.usual_trip(spot, self._stay):
                self._spots[site] = spot
            elif not (view.closures and self._spot(at, lasting, view)):
                self._hopeless.add(site)
                if site in self._round.left:
                    cause = "no vehicle can fly there, stay and come back" if spot else "no aircraft may be there"
                    self._services.fall_short(self._spec.id, f"site {site + 1} cannot be visited: {cause}")

    def _spot(self, site: XY, ways: Roadmap, view: View) -> Vec | None:
        free, accuracy = (
            ways.nearest_free(site),
            max(each.airframe.accuracy.horizontal for each in view.mission.vehicles),
        )
        too_low = self._spec.altitude - self._height > VISIT.vertical - view.layers.tube.vertical
        return (
            None
            if free is None or too_low or across(free, site) > reach(accuracy) - 0.5
            else raised(free, self._height)
        )

    def _take_stock(self, view: View) -> None:
        this, spec = self._round, self._spec
        left = {site for site in this.left - self._hopeless if this.misses[site] < MOST_MISSES}
        if self._revisits is None:
            self.finished = not left
            return
        for site, t in this.take_visits():
            self._revisits.note(site, t)
        is_over = view.now >= self._ends
        self.finished = is_over and (not left or self._ends > spec.start + (spec.every or 0.0))
        late = [site for site in range(len(spec.sites)) if self._is_late(site, min(view.now, self._ends))]
        self._is_overdue = bool(late)
        if owed := [site for site in late if site not in self._hopeless]:
            how = f"site {owed[0] + 1} has gone unseen for too long at {view.now:.0f} s"
            self._services.fall_short(spec.id, how, uncovered=True)

    def _is_late(self, site: int, now: float) -> bool:
        """A visit shows in the trail only once its stay is over."""
        last = self._revisits.last.get(site, self._spec.start - self._stay) if self._revisits else math.inf
        return now > last + self._stay + (self._spec.every or math.inf)

    def _review(self, view: View) -> set[object]:
        """Returns the keys of the duties that are being flown."""
        shifts = {shift.duty.key: shift for shift in view.shifts(self._spec.id)}
        for name, errand in list(self._errands.items()):
            shift = shifts.get(errand.duty.key)
            if shift and view.in_touch(name):
                errand.shift = shift
                errand.sites = {site: t for site, t in errand.sites.items() if t + shift.delay <= shift.ends + 0.5}
                is_of_use = self._round.left & errand.sites.keys() and not self._is_outdone(name, view)
                if not is_of_use and shift.ends > view.now + 2 * NOTICE:
                    del self._errands[name]
            elif shift or (errand.shift and view.now < errand.shift.ends):
                self._upset = True
                del self._errands[name]
            elif errand.shift and view.has_trail(errand.shift):
                self._note_misses(self._errands.pop(name))
        return set(shifts)

    def _is_outdone(self, vehicle: str, view: View) -> bool:
        """Its camera is dead, and another aircraft can take its photos."""
        return self._spec.photos and view.is_outdone(vehicle, view.priority(self._spec))

    def _note_misses(self, errand: Errand) -> None:
        for site in self._round.left & errand.sites.keys() if errand.duty.work.begins >= self._round.begins else ():
            self._round.misses[site] += 1
            if self._round.misses[site] == MOST_MISSES:
                how = "was missed" if site in self._round.unreached else "had no photo confirmed, though it was flown"
                self._services.fall_short(self._spec.id, f"site {site + 1} {how} {MOST_MISSES} times, and is given up")

    def _plan(self, view: View) -> None:
        kept = {} if self._upset else {name: errand for name, errand in self._errands.items() if errand.granted}
        taken = {site for errand in kept.values() for site in errand.sites}
        sites = [
            site
            for site in sorted(self._round.left - taken)
            if site in self._spots and self._round.misses[site] < MOST_MISSES
        ]
        if not sites:
            self._errands, self._upset = {name: each for name, each in self._errands.items() if each.granted}, False
            return
        spare = view.spare(view.priority(self._spec), can_wait=True)
        spare |= {
            view.fleet[name]: math.inf
            for name in self._errands
            if self._upset and view.fleet[name] not in spare and self._errands[name].granted
        }
        spare = view.photographers(spare) if self._spec.photos else spare
        facts = set(kept), {(aircraft.id, aircraft.report.state) for aircraft in spare if aircraft.id not in kept}
        if not self._upset and facts == self._facts and view.now < self._planned_at + _PLAN_LASTS:
            return
        aloft = {each.id for each in spare if each.id not in kept and self._goes_on(each, view)}
        able = {each: full_at for each, full_at in spare.items() if each.id in aloft or full_at < math.inf}
        if len(able) > _MOST_AIRCRAFT:
            able = self._soonest(able, aloft, sites, view)
        starting_points = {
            each.id: self._starting_point(each, full_at, each.id in aloft, sites, view)
            for each, full_at in able.items()
        }
        if starting_points:
            cruise = min(view.fleet[name].navigator.cruise for name in starting_points)
            spots = {site: flat(self._spots[site]) for site in sites}
            margin, spec = view.layers.tube.horizontal, self._spec
            problem = partial(pose, view.zones, margin, starting_points, spots, cruise, self._stay, spec.max_sites)
            self._asked = self._services.engines.ask(problem, self._method, _WORK), aloft
            self._facts, self._planned_at, self._kept, self._upset = facts, view.now, set(kept), False

    def _soonest(
        self, able: dict[Aircraft, float], aloft: set[str], sites: list[int], view: View
    ) -> dict[Aircraft, float]:
        @cache
        def distance(station: XY) -> float:
            return min(across(station, self._spots[site]) for site in sites)

        def arrival(aircraft: Aircraft) -> float:
            leaves = view.now if aircraft.id in aloft else able[aircraft]
            return leaves + distance(view.station(aircraft).at) / aircraft.navigator.cruise

        count = min(max(_MOST_AIRCRAFT, len(sites)), _ENGINE_LIMIT)
        return {aircraft: able[aircraft] for aircraft in sorted(able, key=arrival)[:count]}

    def _goes_on(self, aircraft: Aircraft, view: View) -> bool:
        plan, shift = aircraft.plan, aircraft.shift
        if plan is None or aircraft.report.state != "air" or aircraft.report.escape or not self._room(aircraft):
            return False
        if (
            shift
            and shift.ends > view.now
            and (shift.duty.key[0] != self._spec.id or not shift.duty.can_wait)
            and not shift.duty.yields_to((view.priority(self._spec), 0.0, 0))
        ):
            return False
        home = straight_home(plan.route.position(view.now), plan.pad.at, aircraft.navigator.cruise)
        landing = plan.route.use(view.now + 2 * NOTICE) in (None, "land")
        return not landing and flight_left(aircraft) > home + self._stay + _WORTH_STAYING_UP

    def _room(self, aircraft: Aircraft) -> int:
        """For sites, in the flight that it is on."""
        if self._spec.max_sites is None:
            return len(self._spec.sites)
        return max(0, self._spec.max_sites - self._visited(aircraft))

    def _visited(self, aircraft: Aircraft) -> int:
        landed, count = self._visits.get(aircraft, (None, 0))
        return count if landed == aircraft.landed else 0

    def _starting_point(
        self, aircraft: Aircraft, full_at: float, aloft: bool, sites: list[int], view: View
    ) -> StartingPoint:
        if aloft and aircraft.plan:
            return StartingPoint(flat(aircraft.plan.route.position(view.now + NOTICE)), 0.0)
        trips = ((site, view.trip(aircraft, self._spots[site])) for site in sites)
        beyond = frozenset(site for site, trip in trips if trip is None or trip.stay < self._stay)
        return StartingPoint(view.station(aircraft).at, full_at - view.now + LAUNCH_TIME + self._height / CLIMB, beyond)

    def _adopt(self, solution: Json, aloft: set[str], view: View) -> None:
        self._asked = None
        if cause := failure(solution):
            self._services.fall_short(self._spec.id, f"{cause}, so the default takes over")
            self._method, self._facts = "default", None
            return
        self._errands = {name: errand for name, errand in self._errands.items() if name in self._kept}
        for name, route in solution["routes"].items():
            if name not in self._kept and (errand := self._errand(view.fleet[name], route, name in aloft, view)):
                self._errands[name] = errand

    def _errand(self, aircraft: Aircraft, route: list[str], aloft: bool, view: View) -> Errand | None:
        spec, plan, pad = self._spec, aircraft.plan, (aircraft.plan or aircraft).pad.at
        if aloft and plan:
            start, room = plan.route.position(view.now + NOTICE), self._room(aircraft)
            seconds = flight_left(aircraft) - 3 * NOTICE
        else:
            start, room = raised(pad, LAUNCH_HEIGHT), spec.max_sites or len(route)
            seconds = time_to_plan(aircraft.spec.airframe, 1.0) - LAUNCH_TIME
        spots = itertools.islice(self._still_wanted(route), room)
        found = tour(aircraft.navigator, start, pad, spots, self._stay, view.layers.floor, seconds)
        if found is None:
            return None
        begins = max(view.now, self._round.begins)
        stops = {site: begins + t for site, t in found[1].items()}
        key = spec.id, aircraft.id, next(self._services.turns)
        duty = duty_for(spec, key, found[0].delayed(begins), list(stops.items()), self._spots, self._stay)
        shoots = tuple(shoot for shoot in duty.shoots if shoot.site in self._round.unphotographed)
        tentative = not aloft and aircraft.report.state == "air"
        return Errand(replace(duty, vehicle=aircraft.id, exclusive=True, tentative=tentative, shoots=shoots), stops)

    def _still_wanted(self, route: list[str]) -> Iterator[tuple[int, Vec]]:
        return (
            (site, self._spots[site]) for site in map(int, route) if site in self._round.left and site in self._spots
        )
