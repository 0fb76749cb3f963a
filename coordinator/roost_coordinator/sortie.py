"""Proposes whole routes: round a duty's work it adds the way there, the way home and the landing.

Nothing here changes any state. The way there and the way home are searched apart, each over a few heights and times,
since a clash on one does not depend on the other.
"""

import math
from collections.abc import Callable, Iterator
from itertools import islice

from msgspec import Struct

from roost_coordinator.duty import Duty
from roost_coordinator.layers import Layers
from roost_coordinator.ledger import Pad
from roost_coordinator.placement import Placement, placements
from roost_protocol.navigator import Navigator
from roost_protocol.pacing import braking, run_up
from roost_protocol.route import Route
from roost_protocol.vectors import Vec, sub

_WAITS = (0.0, 4.0, 8.0, 14.0, 22.0, 32.0, 45.0, 60.0)
_CUTS = (0.0, 4.0, 8.0, 14.0, 22.0, 40.0)
_TRIES = 120  # looks at the ledger for each half of a route, in one proposal
_CUT_PENALTY = 4.0  # a second of work is worth this many of other flight
_ROOM_TO_LEAVE = 12.0  # s before a clash at which work must stop
_JUST_BEFORE = 1e-3
_WELL_DONE = 15.0  # s of work lost that is not worth another try


class Start(Struct, frozen=True):
    """The part of the route that is already settled."""

    stem: Route  # a take-off at its earliest time, or the old route up to the branch
    allowance: float  # the longest that the whole route may last

    @property
    def grounded(self) -> bool:
        return bool(self.stem.legs) and self.stem.legs[-1].use == "launch"

    @property
    def settled(self) -> float:
        """Until this time nothing can be changed."""
        return self.stem.begins if self.grounded else self.stem.ends


class Sortie(Struct, frozen=True):
    route: Route
    pad: Pad
    begins: float  # the work's
    ends: float
    delay: float = 0.0
    lost: float = 0.0  # seconds of work, to other traffic


class Planner:
    """For one vehicle, one start and one proposal."""

    def __init__(
        self,
        start: Start,
        navigator: Navigator,
        layers: Layers,
        conflict: Callable[[Route], float | None],
        pad_near: Callable[[Vec], Pad],
    ) -> None:
        self._start, self._navigator, self._layers = start, navigator, layers
        self._conflict, self._pad_near = conflict, pad_near
        self._tries_out = self._tries_home = _TRIES

    def home(self) -> Sortie | None:
        stem = self._start.stem
        return self._finish(stem, stem.ends, stem.ends, stem.ends)

    def for_duty(self, duty: Duty) -> Sortie | None:
        best: Sortie | None = None
        for sortie in self._sorties(duty):
            if best is None or sortie.lost < best.lost:
                best = sortie
            if best.lost <= (_WELL_DONE if duty.slides else 0.0):
                break
        return best

    def _sorties(self, duty: Duty) -> Iterator[Sortie]:
        stem = self._start.stem
        for placement in self._carrying_on(duty):
            work = placement.apply(duty.work).since(stem.ends)
            if self._navigator.roadmap.permits(work) and (sortie := self._work(stem, work, 0.0, 0.0, 0.0)):
                yield sortie
        for placement in placements(duty, self._layers):
            if self._tries_out > 0 and (sortie := self._placed(duty, placement.apply(duty.work))):
                yield sortie

    def _carrying_on(self, duty: Duty) -> list[Placement]:
        """For an aircraft that is at the work already, and need not stop."""
        stem, work = self._start.stem, duty.work
        if self._start.grounded or duty.slides or not work.begins <= stem.ends < work.ends:
            return []
        offset = sub(stem.destination, work.position(stem.ends))
        across, up = math.hypot(offset[0], offset[1]), abs(offset[2])
        if across > max(duty.leeway.horizontal, 0.1) or up > max(duty.leeway.vertical, 0.1):
            return []
        if stem.legs and stem.legs[-1].use == "move":
            return []
        return [Placement(offset, stem.ends), Placement(offset)]

    def _placed(self, duty: Duty, work: Route) -> Sortie | None:
        if not self._navigator.roadmap.permits(work):
            return None
        options = sorted(self._approaches(duty, work), key=lambda option: option[:2])
        if not options:
            return None
        soonest = options[0][0]
        if not duty.slides:
            joins = work.begins + soonest
            clash = self._conflict(work.since(joins).until(joins + duty.minimum))
            if clash is not None and clash > joins + _WAITS[-1] / 2:
                return None
            options = [option for option in options if clash is None or work.begins + option[0] > clash]
        for late, _, build in islice(options, _TRIES // 4):
            self._tries_out -= 1
            way = build()
            if way is None or self._conflict(way.since(self._start.settled)) is not None:
                continue
            rest = work.delayed(late) if duty.slides else work.since(way.ends)
            minimum = duty.minimum if duty.slides else min(duty.minimum, rest.duration)
            if sortie := self._work(way, rest, minimum, late if duty.slides else 0.0, late - soonest):
                return sortie
        return None

    def _approaches(self, duty: Duty, work: Route) -> Iterator[tuple[float, float, Callable[[], Route | None]]]:
        """Ways to the work, each as its lateness, its length in seconds, and how to build it."""
        stem = self._at_rest(self._start.stem)
        if stem is None:
            return
        for height in self._layers.for_transit(work.origin[2]):
            for wait in _WAITS:
                met = self._intercept(stem.destination, stem.ends + wait, work, height, duty.slides)
                if met is None:
                    break
                transit, entry, joins = met
                slack = joins - stem.ends - transit.duration - entry.duration
                # While there is time in hand, each wait stands for as early an arrival; after that, for a later start.
                early = 0.0 if joins > work.begins else wait
                entry = entry.delayed(joins - entry.duration)
                yield joins - work.begins, transit.duration + early, self._builder(stem, slack - early, transit, entry)

    def _builder(self, stem: Route, wait: float, transit: Route, entry: Route) -> Callable[[], Route | None]:
        def build() -> Route | None:
            if entry.legs and not self._navigator.roadmap.permits(entry):
                return None
            waited = stem.delayed(wait) if self._start.grounded else stem.held(stem.ends + wait)
            return waited.then(transit).held(entry.begins).then(entry)

        return build

    def _intercept(
        self, here: Vec, leaves: float, work: Route, height: float, slides: bool
    ) -> tuple[Route, Route, float] | None:
        """The transit, the run-up and the earliest time at which they join the work."""
        joins = work.begins
        for _ in range(12):
            entry = run_up(work.position(joins), work.velocity(joins))
            transit = self._navigator.transit(here, entry.origin, height)
            if transit is None:
                return None
            arrives = leaves + transit.duration + entry.duration
            if slides or arrives <= joins:
                return transit, entry, max(joins, arrives)
            joins = arrives + (0.0 if work.position(arrives) == work.position(joins) else 1.0)
            if joins >= work.ends:
                return None
        return None

    def _work(self, way: Route, work: Route, minimum: float, delay: float, lost: float) -> Sortie | None:
        affordable = self._last_affordable(work, way.begins + self._start.allowance)
        if affordable is None or affordable - work.begins < minimum - _JUST_BEFORE:
            return None
        clash = self._conflict(work.until(affordable))
        ends = affordable if clash is None else clash - _ROOM_TO_LEAVE
        if ends - work.begins < minimum - _JUST_BEFORE:
            return None
        sortie = self._finish(way.then(work), work.begins, work.begins + minimum, ends)
        if sortie is None:
            return None
        # A cut to find a way home is as good as any other placement would give.
        return Sortie(sortie.route, sortie.pad, work.begins, sortie.ends, delay, lost + affordable - ends)

    def _last_affordable(self, work: Route, deadline: float) -> float | None:
        t = min(work.ends, deadline)
        while t >= work.begins:
            stop = braking(work.position(t), work.velocity(t - _JUST_BEFORE))
            here = stop.destination
            way = self._navigator.home(here, self._pad_near(here).at, max(here[2], self._layers.floor))
            if way is None:
                return None
            excess = t + stop.duration + way.duration - deadline
            if excess <= 0:
                return t
            t -= excess + _JUST_BEFORE if here == work.origin else max(excess / 2, 1.0)
        return None

    def _finish(self, route: Route, begins: float, earliest: float, latest: float) -> Sortie | None:
        """Leave the route between two times, as late as other traffic allows, and land."""
        deadline = route.begins + self._start.allowance
        height = route.position(latest)[2]
        endings = [(wait, 0.0, wait) for wait in _WAITS]
        endings += [(cut * _CUT_PENALTY, cut, 0.0) for cut in _CUTS[1:] if latest - cut >= earliest]
        options = [
            (penalty + max(0.0, cruise - height) * 1.2 + rank, cut, wait, cruise)
            for penalty, cut, wait in endings
            for rank, cruise in enumerate(self._layers.for_transit(height))
        ]
        for _, cut, wait, cruise in sorted(options):
            stopped = self._at_rest(route.until(latest - cut))
            if stopped is None:
                continue
            pad = self._pad_near(stopped.destination)
            way = self._navigator.home(stopped.destination, pad.at, cruise)
            if way is None or stopped.ends + wait + way.duration > deadline:
                continue
            if self._tries_home <= 0:
                return None
            self._tries_home -= 1
            whole = stopped.held(stopped.ends + wait).then(way)
            if self._conflict(whole.since(latest - cut)) is None:
                return Sortie(whole, pad, begins, latest - cut)
        return None

    def _at_rest(self, route: Route) -> Route | None:
        stop = braking(route.destination, route.velocity(route.ends - _JUST_BEFORE))
        roadmap = self._navigator.roadmap
        if stop.legs and roadmap.is_free(stop.origin) and not roadmap.permits(stop):
            return None
        return route.then(stop)
