"""Ways out of a crewed aircraft's path: aside, a wait until it has passed, and home. Their times count from 0.

It scatters the whole fleet, which may not hear each other. So the best ways are those on which two are least likely
to meet: each leaves level, on a heading of its own, and then takes a layer of its own. Its refuge height sets both.
Those in a formation would cross on such headings, so they all take the same, and never along their line.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roost_agent.clearance import BARELY, Forecast, intrusion
from roost_agent.dash import dash, landing, way_across
from roost_agent.homing import own_lane
from roost_agent.site import Site
from roost_protocol.flight.config import CLEAR_OF_TRAFFIC, CLIMB, DESCENT
from roost_protocol.flight.energy import HOMING_MARGIN, PLAN_MARGIN
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.pacing import braking
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import XY, Vec, across, add, between, flat, raised
from roost_protocol.links.messages import Line, Order

_AMPLE, _SCANT = 1.05, 0.93  # of the room that is kept from traffic
_FAN = [math.radians(each) for each in (0, 24, -24, 12, -12, 36, -36)]  # from square to its course, for each layer
_ALL_ROUND = [n * math.tau / 12 for n in range(12)]
_BENDS = 0.4, 0.6, 0.7, 0.8, 0.9, 1.0  # of the way home, beside which to round the traffic
_OFF_THE_LINE = math.radians(50)
_LEAVING, _LAYERS_BESIDE = 40.0, 2.5  # s after its time in a formation, and layers under that
_LEVEL_FOR = 60.0  # m, in which two that were one above the other draw apart
_CLEAR_OF_THE_TANKER = 20.0  # m in its place, since one of the queue may have stopped anywhere at that height
_LEAST_ASIDE = 140.0  # m, for a change of layer
_STRIDE = 5.0  # m
_FARTHEST = 3 * CLEAR_OF_TRAFFIC.horizontal
_SAME_PLACE = 1.0  # m
_WORTH_PASSING_NEARER = 10.0  # s of the reserve
_AS_NEAR = 1.2  # times the least intrusion


class _Rated(NamedTuple):
    way: Route
    cost: float
    intrusion: float
    least_gap: float


class Refuges:
    def __init__(
        self, forecast: Forecast, site: Site, order: Order, pads: Sequence[XY], ahead: Route, velocity: Vec
    ) -> None:
        self._forecast, self._ahead, self._velocity = forecast, ahead, velocity
        self._stop = braking(ahead.origin, velocity)
        here, briefing = self._stop.destination, site.briefing
        self._pad = min(pads, key=lambda pad: across(pad, here))
        self._navigator, self._floor = site.careful(self._pad).navigator, briefing.floor
        self._level = max(here[2], self._floor)
        step = briefing.separation.vertical + 2 * briefing.airframe.tube.vertical
        self._high = order.refuge_height or order.escape_height
        rank = round((self._high - self._floor) / step)
        below = int((self._level - self._floor + _SAME_PLACE) // step)
        self._low = self._floor + step * (rank % (1 + below))
        contact, _ = forecast.nearest(here)
        (x, y, _), (vx, vy, _) = contact.position, contact.velocity
        # Square to its course, on the aircraft's own side.
        self._square = math.atan2(vy, vx) + math.copysign(math.pi / 2, vx * (here[1] - y) - vy * (here[0] - x))
        self._fan, self._line, self._rise = _FAN[rank % len(_FAN)], None, 0.0
        if order.line and (ahead.use(0.0) == "work" or _sinks_from(order.line, forecast.t, here[2], step)):
            self._fan, self._line = 0.0, float(np.interp(forecast.t, *np.transpose(order.line.bearings)))
            if here[2] < order.line.height - _SAME_PLACE:  # it passes under the others
                self._high = self._low
            else:
                self._rise = order.line.rise

    def is_orderly(self, left: float) -> bool:
        """Whether one of the best ways is clear, and costs no more than so many seconds."""
        rated = (each for ways in self._orderly(left) for each in self._rated(ways, left - PLAN_MARGIN))
        return any(not each.intrusion for each in rated)

    def best(self, left: float, last: float) -> Route | None:
        """Of the first kind that is clear within `left` seconds; else the cheapest of the clearest within `last`."""
        tried = []
        for margin, kinds in ((PLAN_MARGIN, self._orderly(left)), (HOMING_MARGIN, self._frugal())):
            for ways in kinds:
                rated = self._rated(ways, last)
                if good := [each for each in rated if not each.intrusion and each.cost <= left - margin]:
                    return _cheapest(good)
                tried += rated
        least = min((each.intrusion for each in tried), default=0.0)
        clearest = [each for each in tried if each.intrusion <= _AS_NEAR * least]
        worth_it = min((each.cost for each in clearest), default=0.0) - _WORTH_PASSING_NEARER
        return _cheapest([each for each in tried if each.least_gap >= BARELY and each.cost <= worth_it] or clearest)

    def _rated(self, ways: Iterable[Route | None], seconds: float) -> list[_Rated]:
        navigator, t = self._navigator, self._forecast.t
        return [
            _Rated(way, cost, intrusion(gaps := self._forecast.gaps(way)), float(gaps.min()))
            for way in ways
            if way and (cost := navigator.cost(way)) <= seconds and navigator.admits(way.delayed(t), t, is_aloft=True)
        ]

    def _orderly(self, left: float) -> Iterator[Iterable[Route | None]]:
        """Others cruise in the low layers, so it sinks to one only once it is aside."""
        navigator, here = self._navigator, self._stop.destination
        if across(here, self._pad) < _SAME_PLACE and (down := navigator.home(here, self._pad, here[2])):
            yield [self._stop.then(down)]
        styles = [(self._high, 0.0, self._rise)] if self._rise and self._high > here[2] else []
        styles += [
            (self._high, _CLEAR_OF_THE_TANKER if self._line is not None and self._high > here[2] else _LEVEL_FOR, 0.0),
            (self._low, _FARTHEST, 0.0),
        ]
        for height, level_for, rise in styles:
            for turns in ([0.0], [math.pi], _ALL_ROUND):
                places = self._places(here, [self._fan + turn for turn in turns], height, _AMPLE, _LEAST_ASIDE)
                yield (self._by(navigator, place, _AMPLE, level_for, rise) for place in places)
            if height == self._high:
                yield [own_lane(navigator, self._ahead, 0.0, left)]

    def _frugal(self) -> Iterator[Iterable[Route | None]]:
        navigator, here, pad = self._navigator, self._stop.destination, self._pad
        square = [self._fan, self._fan + math.pi, 0.0, math.pi]
        for hurry, height, room, level_for in (
            (navigator, self._low, 1.0, _FARTHEST),
            (navigator.hurried, self._floor, _SCANT, _FARTHEST),
            (navigator.hurried, self._floor, _SCANT, 0.0),
        ):
            places = self._places(here, _ALL_ROUND, height, room) + self._places(pad, square, height, room)
            tube = navigator.airframe.tube
            may_dash = here[2] >= self._floor - tube.vertical or across(here, pad) <= tube.horizontal
            straight = dash(hurry, self._ahead.origin, self._velocity, pad, 0.0, height) if may_dash else None
            yield [straight, *(self._by(hurry, place, room, level_for) for place in dict.fromkeys(places))]
        on_the_way = (between(here, raised(pad, here[2]), share) for share in _BENDS)
        bends = (place for start in on_the_way for place in self._places(start, [0.0], self._floor, _SCANT))
        yield [self._round(navigator.hurried, place) for place in bends] if here[2] >= self._floor else []

    def _places(
        self, start: XY | Vec, turns: Sequence[float], height: float, room: float, least: float = 0
    ) -> list[Vec]:
        """On each heading the first that has the room, or the nearest to that which the zones leave."""
        ways, places = self._navigator.ways(height, height), []
        for angle in (_off_the_line(self._square + turn, self._line) for turn in turns):
            heading, metres = (math.cos(angle), math.sin(angle), 0.0), least
            while metres <= _FARTHEST:
                place = add(raised(start, height), heading, metres)
                if (lacks := room - self._forecast.least_at(place)) <= 0:
                    places += [raised(free, height)] if (free := ways.nearest_free(place)) else []
                    break
                metres += max(_STRIDE, lacks * CLEAR_OF_TRAFFIC.horizontal)
        return places

    def _by(self, navigator: Navigator, place: Vec, room: float, level_for: float, rise: float = 0.0) -> Route | None:
        here, t = self._stop.destination, self._forecast.t
        path = navigator.ways(*sorted((here[2], place[2]))).path(flat(here), flat(place))
        if path is None:
            return None
        level = min(self._level + rise, place[2]) if rise else self._level
        rate = (CLIMB if place[2] > level else DESCENT) / navigator.airspeed
        points = _changing_height(path, level, place[2], level_for, rate)
        aside = self._stop.then(navigator.paced([here, *points, place]))
        if (home := navigator.home_once_open(t + aside.ends, place, self._pad, place[2])) is None:
            return None
        room = min(room, self._forecast.least_at(place))
        return aside.held(aside.ends + self._forecast.wait(home, aside.ends, room)).then(home)

    def _round(self, navigator: Navigator, place: Vec) -> Route | None:
        """Home by that place with no stop there, in case the traffic has passed by then."""
        here = self._stop.destination
        out = navigator.ways(place[2], here[2]).path(flat(here), flat(place))
        if out is None or (back := way_across(navigator, place, self._pad, 0.0)) is None:
            return None
        points = _changing_height(out, here[2], place[2], 0.0, DESCENT / navigator.airspeed)
        return self._stop.then(landing(navigator, [*points, *(raised(turn, points[-1][2]) for turn in back[1:])], 0.0))


def _cheapest(rated: Sequence[_Rated]) -> Route | None:
    return min(rated, key=lambda each: each.cost).way if rated else None


def _sinks_from(line: Line, t: float, height: float, step: float) -> bool:
    """Whether it has only just left its slot, so that others are still beside it."""
    is_in_time = line.bearings[0][0] <= t <= line.bearings[-1][0] + _LEAVING
    return is_in_time and line.height - _LAYERS_BESIDE * step < height < line.height + _SAME_PLACE


def _off_the_line(angle: float, line: float | None) -> float:
    if line is None or abs(off := math.remainder(angle - line, math.pi)) >= _OFF_THE_LINE:
        return angle
    return angle - off + math.copysign(_OFF_THE_LINE, off)


def _changing_height(path: Sequence[XY], first: float, last: float, level_for: float, slope: float) -> list[Vec]:
    """The path, level for so many metres and then on that slope. It may end short of the last height."""
    done_at = level_for + abs(last - first) / slope

    def lifted(point: Vec, metres: float) -> Vec:
        return raised(point, first + math.copysign(slope * max(0.0, min(metres, done_at) - level_for), last - first))

    points, flown = [raised(path[0], first)], 0.0
    for start, end in pairwise(raised(turn, 0.0) for turn in path):
        length = across(start, end)
        bends = (metres for metres in (level_for, done_at) if flown < metres < flown + length)
        points += [lifted(between(start, end, (metres - flown) / length), metres) for metres in bends]
        flown += length
        points.append(lifted(end, flown))
    return points
