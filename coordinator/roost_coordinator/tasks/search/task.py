"""Flies lanes over the area, and then, pass after pass, the search engine's flights over whatever was missed.

A cell is seen once a flown position was near enough for the whole cell, whatever the position error. Work is cut
afresh from the cells that no flight has passed or will pass, so a flight that is cut short needs no special care.
"""

import itertools
import math
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from roost_coordinator.duty import Duty, DutyKey, Shift
from roost_coordinator.enquiries import Json, failure
from roost_coordinator.fleet import Aircraft
from roost_coordinator.tasks.base import Desk, Task
from roost_coordinator.tasks.search.grid import Grid, Mask
from roost_coordinator.tasks.search.strokes import Revisit, Stroke, chained, lanes, revisit, useful
from roost_coordinator.tasks.search.sweeps import Sweeps
from roost_coordinator.trips import flight_left
from roost_coordinator.view import View
from roost_mission.model import Search
from roost_mission.service import COVERED, WATCH
from roost_protocol.config import Extent
from roost_protocol.energy import time_to_plan
from roost_protocol.messages import MARK_INTERVAL
from roost_protocol.paths import ground_track
from roost_protocol.vectors import across

_WORK = 300.0
_TRACKING = 0.5  # m by which an aircraft may believe itself off a straight line
_PATIENCE = 120.0  # s of silence
_MOST_PASSES = 3  # by the engine, over one cell
_NOT_WORTH_A_FLIGHT = 2e-4  # of the area
_SOON = 90.0  # s within which an aircraft counts as at hand
_SCRAPS = 45.0  # s of lanes that are better left to the engine, with what was missed
_SHORTEST_SHIFT = 20.0


class SearchTask(Task):
    def __init__(self, spec: Search, desk: Desk, view: View) -> None:
        self._spec, self._desk = spec, desk
        self._height = min(spec.altitude, view.layers.top)
        error = max(vehicle.airframe.accuracy.horizontal for vehicle in view.mission.vehicles)
        self.grid = Grid(spec, error)
        self.seen = self.grid.blank()
        self._owed = self.grid.blank()
        self._packed = b""  # `seen`, until that changes
        self._sight = spec.swath / 2 - self.grid.cell / math.sqrt(2)  # for an aircraft with no error
        self._radius = self._sight - error - _TRACKING
        self._open = ~self.seen  # to be flown over in this pass
        self._passes = np.zeros(self.grid.shape, np.uint8)
        self._strokes: list[Stroke] = []
        self._on_lanes = True
        self._shifts: dict[DutyKey, Shift] = {}
        self._offers: list[Duty] = []
        self._asked: tuple[int, Revisit, Mask] | None = None
        self._facts: object = None
        if cause := self._obstacle(view):
            desk.fall_short(spec.id, cause)
            self.finished = True
        else:
            self._map(view)

    def wanted(self, view: View) -> Sequence[Duty]:
        if self.finished or view.now < self._spec.start:
            return []
        self._record(view)
        if view.zones.borders != self._zones:
            self._map(view)
        self._review(view)
        if self._asked and (solution := self._desk.enquiries.answer(self._asked[0])):
            self._adopt(solution, *self._asked[1:], view)
        spare = view.spare(self._spec.priority, slides=True)
        at_hand = sum(_is_at_hand(aircraft, full_at, view.now) for aircraft, full_at in spare.items())
        facts = [(key, shift.ends) for key, shift in self._shifts.items()], at_hand
        if facts != self._facts and not self._asked:
            self._facts = facts
            self._offer(at_hand, view)
        flown = [shift.duty for shift in view.shifts(self._spec.id) if shift.duty.key in self._shifts]
        return [*flown, *(duty for duty in self._offers if duty.key not in self._shifts)]

    @property
    def owed(self) -> Mask:
        """The cells that are to be searched."""
        return self._owed

    def progress(self) -> object:
        self._packed = self._packed or zlib.compress(np.packbits(self.seen).tobytes(), 1)
        return {"grid": self.grid.layout, "seen": self._packed, "finished": self.finished}

    def resume(self, progress: Any, view: View) -> None:
        if progress["grid"] == self.grid.layout:
            bits = np.unpackbits(np.frombuffer(zlib.decompress(progress["seen"]), np.uint8), count=self.seen.size)
            self.seen, self.finished = bits.reshape(self.grid.shape).astype(bool), progress["finished"]
            self._packed = b""

    def _obstacle(self, view: View) -> str | None:
        if self._radius < self.grid.cell / 2:
            return "the swath is too narrow for the fleet's position error and an area of this size"
        if self._spec.altitude - self._height > WATCH.vertical - view.layers.tube.vertical:
            return "it is above the ceiling"
        return None

    def _map(self, view: View) -> None:
        self._zones, self._facts = view.zones.borders, None
        self._owed, self._allowed = self.grid.open_cells(view.lasting_zones), self.grid.open_cells(view.zones)
        self._passes[:] = 0
        self._strokes = Sweeps(self._height, view).in_range(self._lanes(view)) if self._on_lanes else []

    def _lanes(self, view: View) -> list[Stroke]:
        return list(useful(lanes(self.grid, self._radius, view.roadmap), self.grid, self._allowed, self._radius))

    def _record(self, view: View) -> None:
        for name, trail in view.trails.items():
            accuracy = view.fleet[name].spec.airframe.accuracy
            for before, after in itertools.pairwise(trail):
                off_height = max(abs(mark[3] - self._spec.altitude) for mark in (before, after))
                if after[0] - before[0] <= 2 * MARK_INTERVAL and off_height <= WATCH.vertical - accuracy.vertical:
                    line = np.array([complex(*before[1:3]), complex(*after[1:3])])
                    self.grid.paint(self.seen, line, self._sight - accuracy.horizontal)
                    self._packed = b""

    def _review(self, view: View) -> None:
        """A silent aircraft flies on, so its share is left to it for a while. Then that goes to the next pass."""
        offered = {duty.key for duty in self._offers}
        current = {shift.duty.key: shift for shift in view.shifts(self._spec.id)}
        self._shifts |= {key: shift for key, shift in current.items() if key in offered or key in self._shifts}
        self._offers = [duty for duty in self._offers if duty.key not in current]
        for key, shift in list(self._shifts.items()):
            aircraft, silent = view.fleet[shift.vehicle], not view.in_touch(shift.vehicle)
            given_up = silent and view.now > aircraft.last_mark[0] + _PATIENCE
            if given_up or (not silent and key not in current and view.has_trail(shift)):
                del self._shifts[key]
                self._open &= ~self._swept([shift], math.inf if silent else aircraft.last_mark[0])

    def _swept(self, shifts: Sequence[Shift], until: float = math.inf) -> Mask:
        mask = self.grid.blank()
        for shift in shifts:
            work = shift.duty.work.delayed(shift.delay)
            if (ends := min(shift.ends, until)) > work.begins:
                self.grid.paint(mask, ground_track(work.until(ends)), self._radius + _TRACKING / 2)
        return mask

    def _offer(self, at_hand: int, view: View) -> None:
        unseen = self._allowed & ~self.seen & ~self._swept(list(self._shifts.values()))
        chain = list(useful(self._strokes, self.grid, unseen & self._open, self._radius))
        sweeps, spec = Sweeps(self._height, view), self._spec
        if self._on_lanes:
            scraps = self.seen.any() and sum(abs(b - a) for a, b in chain) < _SCRAPS * sweeps.cruise
            chain = [] if scraps else chained(chain, complex(*self._base(view)))
        self._offers = [
            Duty(
                key=(spec.id, "sweep", next(self._desk.turns)),
                priority=spec.priority,
                work=work.delayed(view.now),
                minimum=min(_SHORTEST_SHIFT, work.duration),
                slides=True,
                leeway=Extent(0.0, WATCH.vertical - (spec.altitude - self._height)),
            )
            for work in itertools.islice(sweeps.cut(chain, at_hand), at_hand + 1)
        ]
        if not self._offers:
            self._begin_pass(unseen & (self._passes < _MOST_PASSES), sweeps.cruise, view)

    def _begin_pass(self, missed: Mask, cruise: float, view: View) -> None:
        if missed.sum() > _NOT_WORTH_A_FLIGHT * self._owed.sum():
            self._on_lanes, self._strokes = False, []
            # A cell that was missed again is aimed at more closely.
            swath = 2 * (self._radius - _TRACKING / 2) / (1 + int(self._passes[missed].min()) / 2)
            flight = min(time_to_plan(vehicle.airframe, 1.0) for vehicle in view.mission.vehicles)
            posed, taken = revisit(
                self.grid, missed, max(swath, self.grid.cell), self._base(view), 0.7 * flight * cruise
            )
            self._asked = self._desk.enquiries.ask(posed.problem, self._spec.method, _WORK), posed, taken
        elif not self._shifts and not (self._owed & ~self._allowed & ~self.seen).any():
            self.finished = True
            share = (self._owed & ~self.seen).sum() / max(1, self._owed.sum())
            if share > (1 - COVERED) * 0.8:
                self._desk.fall_short(self._spec.id, f"{share:.1%} of the area cannot be searched")

    def _adopt(self, solution: Json, posed: Revisit, taken: Mask, view: View) -> None:
        self._asked, self._facts, self._open = None, None, taken
        self._passes += taken
        if cause := failure(solution):
            self._desk.notify(f"{self._spec.id}: {cause}")
        else:
            strokes = useful(posed.strokes(solution, self.grid, view.roadmap), self.grid, taken, self._radius)
            self._strokes = Sweeps(self._height, view).in_range(list(strokes))

    def _base(self, view: View) -> tuple[float, float]:
        homes = {view.station(aircraft).at for aircraft in view.fleet.values()}
        return min(sorted(homes), key=lambda home: min(across(home, corner) for corner in self._spec.area))


def _is_at_hand(aircraft: Aircraft, full_at: float, now: float) -> bool:
    """Soon full, or soon free with charge to spare."""
    plan, shift = aircraft.plan, aircraft.shift
    if plan and shift and now < shift.ends < now + _SOON:
        return now + flight_left(aircraft) > plan.route.ends + _SOON
    return full_at < now + _SOON
