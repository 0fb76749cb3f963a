"""How much of an area was searched, and whether it was steered as asked. Importing this loads NumPy and shapely."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from math import floor

import shapely
from msgspec import Struct

from roost_mission.judging.judge import Figures, Judge, Standing
from roost_mission.judging.sky import Sky
from roost_mission.model import (
    AddTask,
    CarriedOver,
    Event,
    Lift,
    Mark,
    Mission,
    NewKeepOut,
    TaskEvent,
    ZoneEvent,
    marks_of,
    zones_of,
)
from roost_mission.service import VISIT
from roost_mission.shapes.patches import as_ground, outline_of
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import XY, across, flat
from roost_protocol.flight.zones import Ring
from roost_tasks.search.canvas import Canvas
from roost_tasks.search.probability import Chances, Searched, chances
from roost_tasks.search.spec import COVERED, LookHere, Search, SearchAgain, percent

_BATCH = 30  # seconds of a trail that are painted together, because a straight run is then one stroke
_STRAIGHT = 0.0005  # of the swath


@dataclass(slots=True)
class _Look:
    event: LookHere
    stay: int = 0  # samples on end with an aircraft over it
    done: int | None = None


class Found(Struct, frozen=True):
    t: float
    lat: float
    lon: float
    note: str | None
    number: int = 0


class SearchFigures(Figures, frozen=True, tag="search"):
    coverage: float
    earlier: float = 0.0  # the share that was searched before the mission
    finds: tuple[Found, ...] = ()
    looks: tuple[int | None, ...] = ()  # when each was done, if it was
    again: tuple[float, ...] = ()  # the coverage of each area that was to be searched again
    stopped: bool = False  # it was cancelled before it was done
    chances: Chances | None = None  # if it has `likely` or `detection`

    @property
    def work_done(self) -> float:
        return self.coverage

    @property
    def stopped_at(self) -> float | None:
        return self.coverage if self.stopped else None

    def summary(self) -> str:
        share = f"{'stopped at' if self.stopped else 'coverage'} {percent(self.coverage):.1f}%"
        parts = [share + (f" ({percent(self.earlier):.1f}% earlier)" if self.earlier else "")]
        if self.chances:
            parts.append(f"probability of success {self.chances.pos:.0%}")
        if self.finds:
            parts.append(f"finds {len(self.finds)}")
        if self.looks:
            parts.append(f"looks {len(self.looks) - self.looks.count(None)} of {len(self.looks)}")
        if self.again:
            parts.append(f"searched again {sum(share >= COVERED for share in self.again)} of {len(self.again)}")
        return ", ".join(parts)


class SearchJudge(Judge[Search]):
    def __init__(self, mission: Mission, task: Search) -> None:
        super().__init__(mission, task)
        self._frame = Frame(*mission.origin)
        self._reach = max([VISIT.horizontal, *(vehicle.airframe.tube.horizontal for vehicle in mission.vehicles)])
        zones = mission.airspace.zones
        self._area = _less(outline_of(task.shape), (*task.holes, *zones.keep_outs))
        if zones.fence:
            self._area = self._area.intersection(shapely.Polygon(zones.fence))
        self._canvas = Canvas(self._area) if self._area.area else None
        self._trails: dict[str, list[XY]] = {}  # not yet painted
        self._earlier = 0.0
        if self._canvas and task.searched:
            self._canvas.mark_seen(as_ground(task.searched))
            self._earlier = round(self._canvas.share_seen(self._area), 4)
        for earlier in task.earlier_passes:
            if self._canvas:
                self._canvas.add_pass(as_ground(earlier))
        self._segments = [(each.name, as_ground(each.ground), each.probability) for each in task.segments]
        if not task.segments and task.detection is not None and self._canvas:
            self._segments = [(task.id, self._area, 1.0)]
        self._heard: list[Event] = []
        self._looks: list[_Look] = []
        self._to_forget: list[SearchAgain] = []
        self._forgotten: list[Ring] = []

    def hear(self, event: Event) -> None:
        super().hear(event)
        match event:
            case ZoneEvent() | Lift() | AddTask() | TaskEvent() if not isinstance(event, LookHere | SearchAgain):
                self._heard.append(event)
            case LookHere(task=self.task.id):
                self._looks.append(_Look(event))
            case SearchAgain(task=self.task.id):
                self._to_forget.append(event)

    def sample(self, second: int, sky: Sky) -> None:
        for event in [event for event in self._to_forget if event.at <= second]:
            self._forget(event)
        if not self.task.start <= second <= self.cancelled:
            return
        ended, self._trails = self._trails, {}
        for aircraft in sky.at(self.task.altitude):
            trail = self._trails[aircraft.id] = ended.pop(aircraft.id, [])
            trail.append(flat(aircraft.position))
            if len(trail) > _BATCH:
                self._paint(trail)
                del trail[:-1]
        for trail in ended.values():
            self._paint(trail)
        for look in self._looks:
            if look.done is None and look.event.at <= second:
                is_over = any(across(trail[-1], look.event.point) <= self._reach for trail in self._trails.values())
                look.stay = look.stay + 1 if is_over else 0
                look.done = second if look.stay >= floor(look.event.dwell) else None

    def standing(self) -> Standing:
        return Standing(share=self._share_seen(self._area))

    def figures(self, now: float) -> SearchFigures:
        for trail in self._trails.values():
            self._paint(trail)
        end = min(now, self.cancelled)
        heard = sorted((event for event in self._heard if event.at <= now), key=lambda event: event.at)
        closures = (each for each in zones_of(heard) if isinstance(each, NewKeepOut) and each.at <= end < each.ends)
        closed = [each.zone for each in closures if each.reaches(self.task.altitude)]
        area = _less(self._area, closed)
        coverage = self._share_seen(area)
        again = tuple(self._share_seen(area.intersection(shapely.Polygon(ring))) for ring in self._forgotten)
        looks = tuple(look.done for look in self._looks if look.event.at <= now)
        marks = marks_of(self.mission.tasks, heard)
        own = ((event, mark) for event, mark in marks if mark.number and event.task == self.task.id)
        finds = tuple(self._found(event.at, mark) for event, mark in own if not isinstance(event, CarriedOver))
        is_done = min((coverage, *again)) >= COVERED and None not in looks
        is_stopped = now >= self.cancelled and not is_done
        served, odds = is_done or is_stopped, self._chances()
        return SearchFigures(coverage, self._earlier, finds, looks, again, is_stopped, odds, served=served)

    def _chances(self) -> Chances | None:
        """What lies outside the area, or in a keep-out, counts as unsearched."""
        if not (self._segments and self._canvas):
            return None
        segments = []
        for name, ground, probability in self._segments:
            part = ground.intersection(self._area)
            shares = [share * part.area / ground.area for share in self._canvas.shares_by_passes(part)]
            segments.append(Searched(name, probability, shares))
        return chances(segments, self.task.pass_detects)

    def _found(self, t: float, mark: Mark) -> Found:
        lat, lon = self._frame.to_global(*mark.points[0])
        return Found(round(t, 1), round(lat, 7), round(lon, 7), mark.note, mark.number)

    def _share_seen(self, part: shapely.Geometry) -> float:
        return round(self._canvas.share_seen(part), 4) if self._canvas else 1.0

    def _forget(self, event: SearchAgain) -> None:
        for trail in self._trails.values():
            self._paint(trail)
            del trail[:-1]
        if self._canvas:
            self._canvas.forget(shapely.Polygon(event.area))
        self._to_forget.remove(event)
        self._forgotten.append(event.area)

    def _paint(self, trail: list[XY]) -> None:
        if self._canvas and len(trail) > 1:
            line = shapely.simplify(shapely.linestrings(trail), _STRAIGHT * self.task.swath, preserve_topology=False)
            for start, end in pairwise(shapely.get_coordinates(line).tolist()):
                self._canvas.paint(start, end, self.task.swath / 2)


def _less(area: shapely.Geometry, rings: Iterable[Ring]) -> shapely.Geometry:
    for ring in rings:
        area = area.difference(shapely.Polygon(ring))
    return area
