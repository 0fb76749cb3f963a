"""Ways from where an aircraft is to its work, the most promising first."""

import heapq
import math
from collections.abc import Container, Iterator, Sequence
from functools import lru_cache, partial

from msgspec import Struct

from roost_coordinator.kernel.duty import Duty, Work
from roost_coordinator.kernel.flights.lanes import Fitness, Lanes
from roost_coordinator.kernel.flights.placement import Placement, displaced
from roost_coordinator.kernel.site import Site
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.pacing import run_up
from roost_protocol.flight.route import JUST_BEFORE, Route
from roost_protocol.flight.vectors import Vec, across, between, raised

WAITS = (0.0, 4.0, 8.0, 14.0, 22.0, 32.0, 45.0, 60.0)

_INTERCEPT_STEPS = 12
_OFF_HEIGHT = 9.0  # s of waiting that is better than a whole sweep at another height

_Lane = tuple[int, float, int]  # the placement's rank, the height, and the street's rank
_Way = tuple[Route, Route]  # the transit and the run-up


class Approach(Struct, frozen=True):
    placement: Placement
    work: Route  # at the placement's offset, from where the aircraft joins it
    late: float
    leaves: float
    height: float  # of the transit
    transit: Route
    entry: Route  # the run-up to work that moves fast

    def after(self, stem: Route, *, grounded: bool) -> Route:
        waited = stem.delayed(self.leaves - stem.ends) if grounded else stem.held(self.leaves)
        return waited.then(self.transit).held(self.work.begins - self.entry.duration).then(self.entry)


# Whether it is exposed, how late it is at least, its turn among the options, and the way once that is worked out.
_Queued = tuple[bool, float, int, _Lane, float, Approach | None]


class Approaches:
    """For one proposal. There are thousands, so one that is not on time and clear is only worked out in its turn."""

    def __init__(
        self, navigator: Navigator, site: Site, lanes: Lanes, duty: Duty, placements: Sequence[Placement], stem: Route
    ) -> None:
        self._navigator, self._layers, self._lanes = navigator, site.layers, lanes
        self._duty, self._placements = duty, placements
        self._here, self._ready = stem.destination, stem.ends
        self._roams = duty.roams and stem.use(stem.ends - JUST_BEFORE) == "launch"
        # A climb at the work would bar the other heights there, to all whose rounds pass that place.
        self._level_run = site.layers.hand_over_width if duty.kind in (Work.ROUND, Work.CALL) else 0.0
        self._is_still = all(leg.to == duty.work.origin for leg in duty.work.legs)
        self._works: dict[int, Route] = {}
        self._ways: dict[_Lane, _Way | None] = {}  # to where the work begins
        self._soonest = math.inf  # the least lateness so far

    def best_first(self, spent: Container[Placement]) -> Iterator[Approach]:
        """On-time ways come first. With time in hand a wait is spent at the work, and otherwise before leaving.

        The caller may add to `spent`. Ways to those placements are then left out, unless they are the soonest yet.
        """
        lanes, placements = self._lanes, self._placements
        second_best: list[_Queued] = []
        judged: dict[_Lane, Fitness] = {}
        no_way: set[_Lane] = set()
        punctual = None  # whether the best way is on time; if it is not, the others are only a little later
        for turn, (_, lane, wait) in enumerate(self._options()):
            if lane in no_way or (not self._soonest and placements[lane[0]] in spent):
                continue
            if lane not in judged:
                is_barred = self._is_barred(lane)
                is_exposed = not is_barred and self._is_ruled_out(lane)
                if is_barred or (is_exposed and lanes.worst is not Fitness.EXPOSED):
                    no_way.add(lane)
                    continue
                if is_exposed and punctual is not None:
                    judged[lane] = Fitness.EXPOSED
            least = self._least_late(lane, wait)
            if least >= self._soonest and placements[lane[0]] in spent:
                continue
            if lane in judged and (judged[lane] or (least and punctual)):
                second_best.append((judged[lane] is Fitness.EXPOSED, least, turn, lane, wait, None))
                continue
            approach = self._approach(lane, wait)
            if approach is None or (fitness := lanes.judge(lane, approach.transit, lane[1])) > lanes.worst:
                no_way.add(lane)
                continue
            judged[lane], punctual = fitness, not approach.late if punctual is None else punctual
            if fitness or (approach.late and punctual):
                second_best.append((fitness is Fitness.EXPOSED, approach.late, turn, lane, wait, approach))
            else:
                yield self._noted(approach)
        yield from self._soonest_first(second_best, spent)

    def _soonest_first(self, queue: list[_Queued], spent: Container[Placement]) -> Iterator[Approach]:
        heapq.heapify(queue)
        while queue:
            is_exposed, late, turn, lane, wait, approach = heapq.heappop(queue)
            if late >= self._soonest and self._placements[lane[0]] in spent:
                continue
            if approach:
                yield self._noted(approach)
            elif self._way_to_the_start(lane) and (least := self._least_late(lane, wait)) > late:
                heapq.heappush(queue, (is_exposed, least, turn, lane, wait, None))
            elif approach := self._approach(lane, wait):
                heapq.heappush(queue, (is_exposed, approach.late, turn, lane, wait, approach))

    def _noted(self, approach: Approach) -> Approach:
        self._soonest = min(self._soonest, approach.late)
        return approach

    def _options(self) -> Sequence[tuple[float, _Lane, float]]:
        duty, lanes = self._duty, self._lanes
        levels = [duty.work.origin[2] + placement.offset[2] for placement in self._placements]
        choices = {
            level: tuple(lanes.choices(level, self._layers.for_transit(level), roams=self._roams))
            for level in set(levels)
        }
        return _in_order(tuple(choices[level] for level in levels), _OFF_HEIGHT if duty.slides else 0.5)

    def _work(self, rank: int) -> Route:
        if rank not in self._works:
            self._works[rank] = displaced(self._duty.work, self._placements[rank].offset)
        return self._works[rank]

    def _is_barred(self, lane: _Lane) -> bool:
        rank, height, _ = lane
        bars_climb = self._lanes.bars_climb
        return bars_climb(self._here, height) or (self._duty.can_wait and bars_climb(self._work(rank).origin, height))

    def _is_ruled_out(self, lane: _Lane) -> bool:
        rank, height, street = lane
        if self._level_run or not (self._is_still or self._duty.slides):
            return False
        work = self._work(rank)
        goal = work.origin if self._is_still else run_up(work.origin, work.velocity(work.begins)).origin
        return self._lanes.rules_out(partial(self._navigator.corners, self._here, goal, height, 0.0, street))

    def _least_late(self, lane: _Lane, wait: float) -> float:
        """As far as is known without planning anything."""
        if (way := self._ways.get(lane)) is None:
            return 0.0
        return max(0.0, self._ready + wait + way[0].duration + way[1].duration - self._duty.work.begins)

    def _approach(self, lane: _Lane, wait: float) -> Approach | None:
        if (met := self._intercept(lane, self._ready + wait)) is None:
            return None
        (transit, entry), joins = met
        work = self._work(lane[0])
        late = joins - work.begins
        leaves = joins - entry.duration - transit.duration - (0.0 if late else wait)
        rest = work.delayed(late) if self._duty.slides else work.since(joins)
        return Approach(self._placements[lane[0]], rest, late, leaves, lane[1], transit, entry)

    def _intercept(self, lane: _Lane, leaves: float) -> tuple[_Way, float] | None:
        """With the earliest time at which it joins the work."""
        work, way = self._work(lane[0]), self._way_to_the_start(lane)
        joins = work.begins
        for step in range(_INTERCEPT_STEPS):
            way = self._way_in(lane, joins) if step and not self._is_still else way
            if way is None:
                return None
            arrives = leaves + way[0].duration + way[1].duration
            if self._duty.slides or arrives <= joins:
                return way, max(joins, arrives)
            joins = arrives + (0.0 if self._is_still or work.position(arrives) == work.position(joins) else 1.0)
            if joins >= work.ends:
                return None
        return None

    def _way_to_the_start(self, lane: _Lane) -> _Way | None:
        if lane not in self._ways:
            self._ways[lane] = self._way_in(lane, self._duty.work.begins)
        return self._ways[lane]

    def _way_in(self, lane: _Lane, joins: float) -> _Way | None:
        rank, height, street = lane
        entry = run_up(self._work(rank).position(joins), self._work(rank).velocity(joins))
        transit = _transit(self._navigator, self._here, entry.origin, height, street, self._level_run)
        return (transit, entry) if transit is not None and self._navigator.permits(entry) else None


@lru_cache(maxsize=32)
def _in_order(
    choices: tuple[tuple[tuple[float, float, int], ...], ...], for_each_rank: float
) -> Sequence[tuple[float, _Lane, float]]:
    """The cost, the lane and the wait, from the lanes of each placement."""
    lanes = ((cost, (rank, height, street)) for rank, own in enumerate(choices) for cost, height, street in own)
    return sorted((wait + cost + lane[0] * for_each_rank, lane, wait) for cost, lane in lanes for wait in WAITS)


def _transit(navigator: Navigator, here: Vec, goal: Vec, height: float, street: int, level_run: float) -> Route | None:
    """It is at the goal's height for the last `level_run` metres, if there is room."""
    if level_run and height != goal[2] and across(here, goal) > 2 * level_run:
        gate = between(goal, raised(here, goal[2]), level_run / across(here, goal))
        way, last = navigator.transit(here, gate, height, street=street), navigator.transit(gate, goal, goal[2])
        if way and last:
            return way.then(last)
    return navigator.transit(here, goal, height, street=street)
