"""Keeps an aircraft over someone whose way is known: a customer, or an intruder."""

import math

import numpy as np
from msgspec.structs import replace

from roost_coordinator.kernel.duty import Duty, DutyKey, Shift, Work
from roost_coordinator.kernel.planning import EXTENSION, LAST_MOMENT, OVERLAP
from roost_coordinator.kernel.smoothing import SAMPLE, as_route, rounded, sampled
from roost_coordinator.kernel.view import View
from roost_mission.model import Task
from roost_mission.service import WATCH
from roost_mission.walks import Walk
from roost_protocol.flight.config import Extent
from roost_protocol.flight.pacing import VELOCITY_STEP
from roost_protocol.flight.route import Route
from roost_protocol.flight.runs import runs
from roost_tasks.following.follower import Follower

EARLY = 6.0  # s before the subject sets off

_SHORTEST_TURN = 40.0
_TIME_TO_RELIEVE = 20.0
_SETTLING = 1.0  # m/s that a hand-over adds to the subject's speed


class Follow(Follower):
    def __init__(self, spec: Task, name: str, walk: Walk, due: float, view: View) -> None:
        super().__init__(spec, name, due, view)
        self._restated: dict[DutyKey, Duty] = {}
        self.last: Shift | None = None  # of those granted to aircraft in touch
        self._shifts: list[Shift] = []
        self._extended_at = -math.inf
        self.ends = math.inf
        self.track(walk, view)

    def track(self, walk: Walk, view: View) -> None:
        """Take a new way, or new zones. Whoever is overhead stays; whoever is bound elsewhere is let go."""
        old_end, view = self.ends, view.at(self.spec.altitude)
        self.walk, self.ends = walk, min(walk.ends, view.mission.duration or math.inf)
        self._zones = view.zones.borders
        self._lid = view.layers.lid
        height = min(self.spec.altitude, view.layers.lid)
        self.stretches, astray = _shadow(walk, height, max(view.now, walk.begins - EARLY), self.ends, view)
        self._leeway = Extent(WATCH.horizontal - astray, WATCH.vertical - (self.spec.altitude - height))
        legs = (math.dist(a, leg.to) / (leg.at - t) for stretch in self.stretches for a, t, leg in stretch.spans())
        self.speed = max(legs, default=0.0) + _SETTLING
        for shift in self._own(view):
            t, old = max(view.now, shift.begins), self._asked_of(shift)
            stretch = self.stretch_at(t)
            if (
                stretch
                and stretch.begins <= t
                and (t == view.now or math.dist(stretch.position(t), old.work.position(t)) < 1.0)
            ):
                self._restate(
                    shift, self.ends if shift.ends >= old_end - 1.0 else shift.ends, view.now, 0.0, old.land_at
                )
            else:
                self._let_go.add(shift.duty.key)

    def stretch_at(self, t: float) -> Route | None:
        """That which is under way at the time, or else the next."""
        return next((stretch for stretch in self.stretches if stretch.ends > t + 1.0), None)

    def review(self, view: View) -> None:
        """To be called once a round, before all else."""
        changed = (view.at(self.spec.altitude).zones.borders, view.layers.lid) != (self._zones, self._lid)
        if changed and view.now < self.ends:
            self.track(self.walk, view)
        now, self._shifts = view.now, self._own(view)
        heard = self._take_stock(self._shifts, self.ends - SAMPLE, view)
        self.last = max(heard, key=lambda shift: shift.ends, default=None)
        for shift in heard:
            self._stay_if_unrelieved(shift, heard, now)

    def is_over(self, now: float) -> bool:
        return now >= self.ends + OVERLAP

    def duties(self, view: View) -> list[Duty]:
        self.review(view)
        return [*self.granted, *filter(None, [self.duty(view.now, self.open_from(view.now), self.ends)])]

    @property
    def granted(self) -> list[Duty]:
        return list(map(self._asked_of, self._shifts))

    def open_from(self, now: float) -> float:
        return self.last.ends if self.last else now

    def duty(self, now: float, begins: float, ends: float, ahead: int = 0) -> Duty | None:
        """For the time from `begins`, which is the end of the shift before it, if there is one."""
        stretch = self.stretch_at(begins)
        if stretch is None or ends <= stretch.begins:
            return None
        relief = begins > max(now, stretch.begins)
        work = stretch.since(begins - OVERLAP if relief else begins).until(ends)
        return Duty(
            key=(self.spec.id, self.name, self._turn + 1 + ahead),
            priority=self.spec.priority,
            kind=Work.TRACK,
            work=work,
            minimum=min(_SHORTEST_TURN, work.duration),
            speed=self.speed,
            leeway=self._leeway,
            relieves=begins if relief else None,
            tentative=ahead > 0 or (now <= self._extended_at and begins > now + _TIME_TO_RELIEVE),
        )

    def extend(self, shift: Shift, ends: float, now: float, land_at: str | None = None) -> None:
        self._restate(shift, ends, now, shift.ends + 1.0 - shift.begins, land_at)

    def _restate(self, shift: Shift, ends: float, now: float, minimum: float, land_at: str | None) -> None:
        if stretch := self.stretch_at(max(now, shift.begins)):
            work = stretch.since(max(now, shift.begins)).until(ends)
            self._restated[shift.duty.key] = replace(
                shift.duty, work=work, minimum=minimum, leeway=self._leeway, speed=self.speed, land_at=land_at
            )
            if work.ends > shift.ends + 1.0 and shift == self.last:
                self._extended_at = now

    def _stay_if_unrelieved(self, shift: Shift, others: list[Shift], now: float) -> None:
        asked, stretch = self._asked_of(shift), self.stretch_at(now)
        relief = min((other.begins for other in others if other.ends > shift.ends), default=math.inf)
        if stretch and asked.work.ends < min(now + LAST_MOMENT, relief, stretch.ends, shift.ends + 1.0):
            self.extend(shift, min(relief + OVERLAP, asked.work.ends + EXTENSION), now, asked.land_at)

    def _asked_of(self, shift: Shift) -> Duty:
        return self._restated.get(shift.duty.key, shift.duty)

    def _own(self, view: View) -> list[Shift]:
        return [shift for shift in super()._own(view) if shift.duty.key not in self._let_go]


def _shadow(walk: Walk, height: float, begins: float, ends: float, view: View) -> tuple[list[Route], float]:
    """The stretches of the walk over which an aircraft can stay, and how far from the subject they may take it."""
    if ends <= begins:
        return [], 0.0
    first, count = math.floor(begins / SAMPLE), math.ceil(ends / SAMPLE) - math.floor(begins / SAMPLE) + 1
    true, ours = sampled(walk.position, first, count), rounded(walk, first, count)
    if not view.roadmap.free(ours).all():
        ours = _skirting(ours, view)
    astray = abs(ours - true)
    near = astray <= WATCH.horizontal - view.layers.tube.horizontal - 1.0
    jerks = np.pad(abs(np.diff(ours, 2)) / SAMPLE, 1)
    good = near & (jerks <= VELOCITY_STEP) & view.roadmap.free(ours)
    flyable = good[:-1] & good[1:] & view.roadmap.clear(ours[:-1], ours[1:])
    stretches = [as_route(ours[a : b + 1], np.full(b + 1 - a, height), first + a) for a, b in runs(flyable)]
    return [stretch.until(ends) for stretch in stretches], float(astray[near].max(initial=0.0))


def _skirting(points: np.ndarray, view: View) -> np.ndarray:
    """Bent round the edges of zones, with a little more room than it needs, so that its chords clear them too."""
    wide = view.roadmap.widened(1.5)
    moved = np.array([complex(*(wide.nearest_free((p.real, p.imag)) or (p.real, p.imag))) for p in points])
    return np.convolve(np.pad(moved, 1, "edge"), np.ones(3) / 3, "valid")
