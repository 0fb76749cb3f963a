"""Flies lanes over the area, and then, pass after pass, the search engine's flights over whatever was missed.

Any method but the default plans the first pass too.

A cell is seen once a flown position was near enough for the whole cell, whatever the position error. Work is cut
afresh from the cells that no flight has passed or will pass, so a flight that is cut short needs no special care.
Steering works by that too: aircraft are let off their lanes, and what was asked for is offered ahead of the rest.
"""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import msgspec
import numpy as np
import shapely
from msgspec.structs import replace

from roost_coordinator.kernel.duty import Duty, DutyKey, Shift, Work
from roost_coordinator.kernel.engine_requests import Json, failure
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.planning import TaskPlanner, TaskServices
from roost_coordinator.kernel.view import View
from roost_mission.judging.judge import Standing
from roost_mission.model import CancelTask, Event, Patch
from roost_mission.service import WATCH
from roost_mission.terrain.site import lat_lon
from roost_protocol.flight.config import Extent
from roost_protocol.flight.energy import time_to_plan
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.paths import ground_track
from roost_protocol.flight.vectors import across
from roost_protocol.flight.zones import Zones
from roost_tasks.photos import kept_from_dead_cameras, too_close
from roost_tasks.search.courses import first_lanes
from roost_tasks.search.coverage import patches, share_of
from roost_tasks.search.footprint import TRACKING
from roost_tasks.search.grid import Grid, Mask
from roost_tasks.search.hands import idle, is_at_hand, share_out
from roost_tasks.search.likelihood import Likelihood
from roost_tasks.search.looks import Looks
from roost_tasks.search.ordering import Ordering
from roost_tasks.search.overlaps import Overlaps
from roost_tasks.search.saved import Saved
from roost_tasks.search.sight import Sight
from roost_tasks.search.spec import COVERED, Find, LookHere, Search, SearchAgain, SearchFirst, Steering
from roost_tasks.search.strokes import Revisit, Stroke, chained, revisit, straightened, useful
from roost_tasks.search.sweeps import Sweep, Sweeps, hands_for

_WORK = 300.0
_PATIENCE = 120.0  # s of silence
_MOST_PASSES = 3  # by the engine, over one cell
_MOST_BLIND_PASSES = 2  # in a row, that bring no photo
_NOT_WORTH_A_FLIGHT = 2e-4  # of the area
_SCRAPS = 45.0  # s of lanes that are better left to the engine, with what was missed
_SHORTEST_SHIFT = 20.0
_SHARE_LASTS = 3.0  # s
_TO_SHORTEN = 10.0  # s that an aircraft has to confirm a shorter shift
_GENTLER = 0.98  # the share of the area for whose slopes the lanes are spaced


class SearchPlanner(TaskPlanner):
    knows_its_standing = True

    def __init__(self, spec: Search, services: TaskServices, view: View) -> None:
        self._spec, self._services = spec, services
        self._height = min(spec.altitude, view.layers.top)
        errors = [vehicle.airframe.accuracy for vehicle in view.mission.vehicles]
        self._error = Extent(max(each.horizontal for each in errors), max(each.vertical for each in errors))
        self.grid = Grid(spec, self._error.horizontal)
        self._sight, self._looks = Sight(spec, self.grid, view.ground), Looks(spec, self._height, services)
        self._overlaps = Overlaps(spec, self.grid, self._sight, services.boards.setdefault(spec.kind, {}))
        self._likely = Likelihood(spec, self.grid) if spec.segments else None
        self._owed = self.grid.blank()
        self._radius = self._radius_over(self.grid.cells_in(self._overlaps.ground), _GENTLER)
        self._open = ~self.grid.blank()  # to be flown over in this pass
        self._passes = np.zeros(self.grid.shape, np.uint8)
        self._lanes: list[Stroke] = []
        self._lays_lanes = spec.method == "default"
        self._strokes: list[Stroke] | None = None if self._lays_lanes else []  # the engine's, once it is asked
        self._unplanned = self.grid.blank() if self._lays_lanes else ~self.grid.blank()  # its first pass is to come
        self._shortened: tuple[DutyKey, float, float] | None = None  # to when in its work, and since when
        self._next_take = -math.inf
        self._shifts: dict[DutyKey, Shift] = {}
        self._taken_up: set[DutyKey] = set()  # those of them that an aircraft has confirmed
        self._outdated: set[DutyKey] = set()  # shifts that end as soon as their aircraft can be told
        self._offers: list[Duty] = []
        self._asked: tuple[int, Revisit, Mask] | None = None
        self._facts: object = None
        self._awaited: Zones | None = None  # closures that may have spoilt a pass, so it plans afresh after them
        self._requests: list[Steering] = []
        self._heeded = 0
        self._photos_before = self._blind_passes = 0
        self._share = -math.inf, False, 0.0  # when it was measured, and whether it had finished by then
        self._firsts: dict[int, Mask] = {}  # what is not yet flown over, by the number of the request
        self._obstacle = self._find_obstacle(view)
        self.finished = self._is_swept = self._obstacle is not None
        if self._obstacle:
            self._overlaps.is_at_work = False
            services.fall_short(spec.id, self._obstacle)
        else:
            self._map(view)

    def handle(self, event: Event, view: View) -> None:
        """It is heeded in `wanted`, so that a restart, which goes over past events, does not heed it twice."""
        if isinstance(event, Steering) and event.task == self._spec.id:
            self._requests.append(event)
        elif isinstance(event, CancelTask):
            self._overlaps.note_cancelled(event.task)

    def wanted(self, view: View) -> Sequence[Duty]:
        if self.finished and self._heeded == len(self._requests):
            return []
        has_begun = view.now >= self._spec.start
        if not self._obstacle:
            if has_begun:
                self._sight.record(view)
                self._looks.review(view)
            if has_begun and view.now >= self._next_take:
                self._next_take = view.now + _SHARE_LASTS
                self._overlaps.take_seen()
            if view.zones.borders != self._zones or self._awaited not in (None, view.closures):
                self._map(view)
            self._review(view)
        for number in range(self._heeded, len(self._requests)):
            self._heed(number, view)
        self._heeded = len(self._requests)
        sweeps = self._sweeps(view) if has_begun and not self._is_swept else []
        self.finished = self._is_swept and not self._looks.owed
        self._overlaps.is_at_work &= not self._is_swept
        return [*self._looks.duties, *sweeps] if has_begun else []

    @property
    def seen(self) -> Mask:
        return self._sight.seen

    def standing(self, now: float, *, is_over: bool) -> Standing:
        if now >= self._share[0] + _SHARE_LASTS or self.finished != self._share[1]:
            self._share = now, self.finished, share_of(self.seen, self._owed)
        share = self._share[2]
        return Standing(share=share, is_behind=(self.finished or is_over) and share < COVERED)

    def ground_covered(self) -> Sequence[Patch]:
        return patches(self.grid, self.seen & self._owed)

    def progress(self) -> object:
        cells, looks, firsts = self._sight.saved(), tuple(self._looks.owed), tuple(self._firsts)
        return Saved(cells.grid, cells.seen, cells.passes, self._is_swept, self._heeded, looks, firsts)

    def resume(self, progress: Any, view: View) -> None:
        saved = msgspec.convert(progress, Saved)
        self._heeded = min(saved.heeded, len(self._requests))
        for number, event in enumerate(self._requests[: self._heeded]):
            if isinstance(event, SearchAgain):
                self._sight.forget(event)
            elif isinstance(event, SearchFirst) and number in saved.firsts:
                self._firsts[number] = self._part(event)
            elif isinstance(event, LookHere) and number in saved.looks:
                self._looks.add(number, event, view)
        self._sight.restore(saved)
        if self._likely:
            for cells in self._sight.passes():
                self._likely.note_pass(cells)
        self._is_swept |= saved.finished and saved.grid == self.grid.layout
        self._overlaps.is_at_work &= not self._is_swept
        self.finished = self._is_swept and not self._looks.owed

    def _radius_over(self, cells: Mask, share: float) -> float:
        """What is too steep for half the usual spacing is left to the later passes."""
        footprint = self._sight.footprint
        level, sloping = (footprint.radius(self._height, self._error, s) for s in (0.0, footprint.slope(cells, share)))
        return min(level, max(sloping, level / 2, self.grid.cell / 2))

    def _find_obstacle(self, view: View) -> str | None:
        if self._radius < self.grid.cell / 2:
            return "the swath is too narrow for the fleet's position error and an area of this size"
        if self._spec.altitude - self._height > WATCH.vertical - view.layers.tube.vertical:
            return "it is above the ceiling"
        return too_close(self._spec.photo_every, view) if self._spec.photo_every else None

    def _map(self, view: View) -> None:
        self._zones, self._facts, self._awaited = view.zones.borders, None, None
        self._owed, self._allowed = self.grid.open_cells(view.lasting_zones), self.grid.open_cells(view.zones)
        self._passes[:] = 0
        whole = first_lanes(self._spec, self.grid, self._allowed, self._radius, view.roadmap, view.ground)
        self._lanes = Sweeps(self._height, view).in_range(whole)
        self._unplanned[:] = not self._lays_lanes
        self._strokes = None if self._strokes is None else []

    def _heed(self, number: int, view: View) -> None:
        event = self._requests[number]
        if isinstance(event, Find):
            place = lat_lon(Frame(*view.mission.origin), event.point)
            self._services.notify(self._spec.id, f"a find at {place}" + (f": {event.note}" if event.note else ""))
            return
        if cause := self._obstacle or self._objection(event, view):
            self._services.refuse(view.now, event.type, event.task, f"{self._spec.id}: {cause}")
            return
        self._facts = self._asked = None
        if isinstance(event, LookHere):
            self._looks.add(number, event, view)
        elif isinstance(event, SearchFirst):
            self._firsts[number] = self._part(event)
            self._outdated |= self._shifts.keys()
        else:
            self._search_again(event, view)

    def _objection(self, event: LookHere | SearchFirst | SearchAgain, view: View) -> str | None:
        if isinstance(event, LookHere):
            return self._looks.objection(event, view)
        if not (part := self._part(event)).any():
            return "the area has no ground in common with the search, less its holes and keep-outs"
        if isinstance(event, SearchFirst) and not (part & ~self.seen).any():
            return "all of that area is searched already; `search_again` has it flown once more"
        return None

    def _part(self, event: SearchFirst | SearchAgain) -> Mask:
        return self.grid.cells_touching(shapely.Polygon(event.area)) & self._owed

    def _search_again(self, event: SearchAgain, view: View) -> None:
        part = self._part(event)
        self._outdated |= {key for key, shift in self._shifts.items() if (self._swept([shift]) & part).any()}
        self._let_off(view)
        self._sight.forget(event)
        self._open |= part
        self._passes[part] = 0
        self._unplanned[part] = not self._lays_lanes
        if self._likely:
            self._likely.note_pass(self._sight.passes()[-1])
        self._strokes, self._is_swept, self._blind_passes = None if self._lays_lanes else self._strokes, False, 0

    def _sweeps(self, view: View) -> list[Duty]:
        flying = {view.fleet[shift.vehicle]: key for key, shift in self._shifts.items() if shift.ends > view.now}
        called = self._looks.call([aircraft for aircraft in flying if aircraft.takes_orders(view.now)], view)
        self._outdated |= {flying[aircraft] for aircraft in called}
        priority, has_photos = view.priority(self._spec), self._spec.takes_photos
        self._outdated |= {key for each, key in flying.items() if has_photos and view.is_outdone(each.id, priority)}
        self._let_off(view)
        if self._asked and (solution := self._services.engines.answer(self._asked[0])):
            self._adopt(solution, *self._asked[1:], view)
        kept = self._shifts.keys() | {duty.key for duty in self._looks.duties}
        freed = {view.fleet[shift.vehicle] for shift in view.shifts(self._spec.id) if shift.duty.key not in kept}
        spare = view.spare(priority, can_wait=True)
        able = view.photographers(spare) if has_photos else spare
        at_hand = [
            each
            for each, full_at in able.items()
            if (each in freed and each.takes_orders(view.now)) or is_at_hand(each, full_at, view.now)
        ]
        self._overlaps.is_at_work = any(map(view.in_touch, (each.id for each in (*able, *flying))))
        named = set(able) if len(able) < len(spare) else None
        ends = [(key, shift.ends) for key, shift in self._shifts.items()]
        facts = ends, len(at_hand), len(self._looks.owed), named, self._overlaps.ahead(view)
        flown = [shift for shift in view.shifts(self._spec.id) if shift.duty.key in self._shifts]
        is_shortening = self._is_shortening(view)
        if facts != self._facts and not (self._asked or is_shortening):
            self._facts = facts
            self._offer(at_hand, view)
        is_all_taken = flown and not (self._offers or self._asked or is_shortening)
        found = share_out(flown, idle(able, priority, view), view) if is_all_taken else None
        if self._overlaps.wins_helpers(found and (priority, found[0].ends), view.now) and found:
            self._shorten(*found, view)
        return [*map(self._as_wanted, flown), *(duty for duty in self._offers if duty.key not in self._shifts)]

    def _shorten(self, shift: Shift, ends: float, view: View) -> None:
        """The rest of it is given up, and so comes to be offered."""
        self._shortened = shift.duty.key, ends - shift.delay, view.now
        if self._strokes is not None:  # its own may be of an earlier pass
            rest = ground_track(shift.duty.work.until(shift.ends - shift.delay).since(ends - shift.delay))
            cells = self._swept([shift]) & ~self._swept([shift], ends)
            self._strokes += useful(straightened(rest), self.grid, cells & ~self._open, self._radius)
            self._open |= cells

    def _is_shortening(self, view: View) -> bool:
        """Until its aircraft confirms that, the end of its old route is still booked."""
        if self._shortened:
            key, ends, since = self._shortened
            shift = self._shifts.get(key)
            is_owed = shift and (shift.duty.work.ends > ends + 1.0 or view.fleet[shift.vehicle].proposed)
            self._shortened = self._shortened if is_owed and view.now < since + _TO_SHORTEN else None
        return self._shortened is not None

    def _as_wanted(self, shift: Shift) -> Duty:
        if self._shortened and self._shortened[0] == shift.duty.key:
            return replace(shift.duty, work=shift.duty.work.until(self._shortened[1]))
        return shift.duty

    def _review(self, view: View) -> None:
        """A silent aircraft flies on, so its share is left to it for a while. Then that goes to the next pass."""
        offered = {duty.key for duty in self._offers}
        current = {shift.duty.key: shift for shift in view.shifts(self._spec.id)}
        self._shifts |= {key: shift for key, shift in current.items() if key in offered or key in self._shifts}
        self._offers = [duty for duty in self._offers if duty.key not in current]
        for key, shift in list(self._shifts.items()):
            aircraft, silent = view.fleet[shift.vehicle], not view.in_touch(shift.vehicle)
            if aircraft.flight and aircraft.flight.shift and aircraft.flight.shift.duty.key == key:
                self._taken_up.add(key)
            if key not in current and key not in self._taken_up:  # its order never got through
                self._give_back_pass(self._swept([self._shifts.pop(key)]))
            elif silent and view.now > aircraft.last_mark[0] + _PATIENCE:
                self._open &= ~self._swept([shift])
                self._close(key, view)
            elif not silent and key not in current and view.has_trail(shift):
                self._close(key, view)

    def _let_off(self, view: View) -> None:
        self._outdated &= self._shifts.keys()
        for key in sorted(self._outdated):
            shift = self._shifts[key]
            if view.fleet[shift.vehicle].takes_orders(view.now) and view.has_trail(shift):
                self._close(key, view)

    def _close(self, key: DutyKey, view: View) -> None:
        shift = self._shifts.pop(key)
        self._taken_up.discard(key)
        unflown = ~self._swept([shift], view.fleet[shift.vehicle].last_mark[0])
        for cells in (self._open, *self._firsts.values()):
            cells &= unflown
        self._give_back_pass(self._swept([shift]) & unflown)

    def _give_back_pass(self, unflown: Mask) -> None:
        """Only a pass that is flown shows what cannot be seen. Cells that are open will yet have this one."""
        self._passes -= unflown & ~self._open & (self._passes > 0)

    def _swept(self, shifts: Sequence[Shift], until: float = math.inf) -> Mask:
        mask = self.grid.blank()
        for shift in shifts:
            work = shift.duty.work.delayed(shift.delay)
            if (ends := min(shift.ends, until)) > work.begins:
                self.grid.paint(mask, ground_track(work.until(ends)), self._radius + TRACKING / 2)
        return mask

    def _offer(self, hands: Sequence[Aircraft], view: View) -> None:
        self._overlaps.take_seen()
        at_hand, unseen = len(hands), self._allowed & ~self.seen & ~self._swept(list(self._shifts.values()))
        sweeps, spec, base = Sweeps(self._height, view), self._spec, complex(*self._base(view))
        works, rest = self._ahead(unseen, sweeps, at_hand, base)
        starts = [_free_at(each, view) for each in hands] or [base]
        left_to_others = self._overlaps.left_to_others(view) & unseen
        wanted = rest & self._open & ~left_to_others
        lanes = self._lanes if self._strokes is None else self._strokes
        chain = list(useful(lanes, self.grid, wanted, self._radius))
        if self._strokes is None:
            scraps = self.seen.any() and sum(abs(b - a) for a, b in chain) < _SCRAPS * sweeps.cruise
            chain = [] if scraps else chained(chain, starts[0] if at_hand == 1 else base)
        # One more is offered than there are aircraft at hand, but none that could draw one from what goes first.
        room = max(0, at_hand - len(works)) if works else at_hand + 1
        if self._likely and chain and room and not self._passes[wanted].any():
            starts = starts[: hands_for(sweeps.seconds(chain), room)]
            chains = Ordering(self._likely, self.grid, self._radius, sweeps).chains(lanes, wanted, starts)
            works += (sweep for each in chains for sweep in itertools.islice(sweeps.cut(each, 1), 1))
        else:
            works += itertools.islice(sweeps.cut(chain, at_hand), room)
        self._offers = [
            Duty(
                key=(spec.id, "sweep", next(self._services.turns)),
                priority=spec.priority,
                work=sweep.work.delayed(view.now),
                minimum=min(_SHORTEST_SHIFT, sweep.work.duration),
                kind=Work.PATH,
                leeway=Extent(0.0, WATCH.vertical - (spec.altitude - self._height)),
                shoots=tuple(sweep.shoots(spec.photo_every, view.now)) if spec.photo_every else (),
            )
            for sweep in works
        ]
        if spec.takes_photos:
            self._offers = kept_from_dead_cameras(self._offers, view.priority(spec), view)
        if not self._offers:
            missed = unseen & ~left_to_others & (self._passes < _MOST_PASSES)
            self._begin_pass(missed, sweeps.cruise, view, is_last=not left_to_others.any())

    def _ahead(self, unseen: Mask, sweeps: Sweeps, at_hand: int, base: complex) -> tuple[list[Sweep], Mask]:
        """Lanes over the parts that go first, the latest request first; and the cells that those leave."""
        self._firsts = {number: part for number, part in self._firsts.items() if (part & ~self.seen).any()}
        works: list[Sweep] = []
        rest = unseen.copy()
        for part in reversed(self._firsts.values()):
            chain = chained(list(useful(self._lanes, self.grid, rest & part, self._radius)), base)
            works += itertools.islice(sweeps.cut(chain, at_hand), at_hand + 1 - len(works))
            rest &= ~part
        return works, rest if works else unseen

    def _begin_pass(self, missed: Mask, cruise: float, view: View, *, is_last: bool) -> None:
        parts = [self._owed, *map(self._part, self._sight.forgotten)]
        is_blind = self._is_blind(view)
        has_hope = not is_blind or self._blind_passes + 1 < _MOST_BLIND_PASSES
        if has_hope and any((missed & part).sum() > _NOT_WORTH_A_FLIGHT * part.sum() for part in parts):
            self._blind_passes, self._photos_before = self._blind_passes + 1 if is_blind else 0, self._sight.photos
            self._strokes = []
            # A cell that was missed again is aimed at more closely.
            radius = self._radius if self._unplanned[missed].any() else self._radius_over(missed, 1.0)
            swath = 2 * (min(radius, self._radius) - TRACKING / 2) / (1 + int(self._passes[missed].min()) / 2)
            flight = min(time_to_plan(vehicle.airframe, 1.0) for vehicle in view.mission.vehicles)
            question, taken = revisit(
                self.grid, missed, max(swath, self.grid.cell), self._base(view), 0.7 * flight * cruise
            )
            self._asked = self._services.engines.ask(question.problem, self._spec.method, _WORK), question, taken
        elif is_last and not self._shifts and not (self._owed & ~self._allowed & ~self.seen).any():
            self._conclude(parts, view, is_blind=is_blind)

    def _conclude(self, parts: Sequence[Mask], view: View, *, is_blind: bool) -> None:
        """A closure that will end may be all that bars the way to the rest, so nothing is given up before then."""
        short = [(part, share) for part in parts if (share := self._sight.unseen_share(part)) > (1 - COVERED) * 0.8]
        if short and not is_blind and view.closures:
            self._awaited = view.closures
            return
        self._is_swept = True
        for part, share in short:
            what = "the area" if part is self._owed else "an area to search again"
            cause = ": no camera confirms its photos" if is_blind else ""
            self._services.fall_short(self._spec.id, f"{share:.1%} of {what} cannot be searched{cause}")

    def _is_blind(self, view: View) -> bool:
        """Whether this pass has brought no photo, and no aircraft is left whose camera may work."""
        if not self._spec.takes_photos or self._sight.photos > self._photos_before:
            return False
        able = view.photographers(view.spare(view.priority(self._spec), can_wait=True))
        return bool(view.dead_cameras) and all(aircraft.id in view.dead_cameras for aircraft in able)

    def _adopt(self, solution: Json, question: Revisit, taken: Mask, view: View) -> None:
        self._asked, self._facts, self._open = None, None, taken.copy()
        self._awaited = view.closures or self._awaited
        is_first = (taken & self._unplanned).any()
        self._passes += taken & ~self._unplanned
        self._unplanned &= ~taken
        if (cause := failure(solution)) and is_first:
            self._services.notify(self._spec.id, f"{cause}, so the usual lanes are flown")
            self._lays_lanes, self._strokes = True, None
            self._open[:], self._unplanned[:] = True, False
        elif cause:
            self._services.notify(self._spec.id, cause)
        else:
            strokes = useful(question.strokes(solution, self.grid, view.roadmap), self.grid, taken, self._radius)
            self._strokes = Sweeps(self._height, view).in_range(list(strokes))

    def _base(self, view: View) -> tuple[float, float]:
        homes = {view.station(aircraft).at for aircraft in view.fleet.values()}
        return min(sorted(homes), key=lambda home: min(across(home, corner) for corner in self._spec.shape.corners))


def _free_at(aircraft: Aircraft, view: View) -> complex:
    """Where it will be when it can take more work."""
    plan, shift = aircraft.plan, aircraft.shift
    if plan is None or aircraft.report.state != "air":
        return complex(*view.station(aircraft).at)
    return complex(*plan.route.position(max(view.now, shift.ends if shift else view.now))[:2])
