"""A response and its call-outs, in a mission file."""

from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from roost_mission.mistakes import quoted, unknown
from roost_mission.model import Mission, Task
from roost_mission.schema import places, written
from roost_mission.schema.entry import Scope, list_of, optional, read_by
from roost_mission.schema.map_files import MapFile, names_file
from roost_mission.schema.tasks import TaskEntry, TaskEventEntry, When
from roost_mission.schema.values import Time, text, time_span
from roost_mission.service import WATCH
from roost_protocol.flight.vectors import XY
from roost_tasks.response.spec import CallOut, Response

MOST_SITES = 1000


class _Sites(NamedTuple):
    places: tuple[XY, ...]
    names: tuple[str, ...]


class NamedLatLon(places.LatLon):
    name: Annotated[str, read_by(text)]


class NamedEastNorth(places.EastNorth):
    name: Annotated[str, read_by(text)]


def _site(value: object, scope: Scope) -> tuple[XY, str]:
    if isinstance(value, dict) and "name" in value and "file" not in value:
        place = {key: each for key, each in value.items() if key != "name"}
        return places.point(place, scope), _name(value["name"], scope)
    return places.point(value, scope), str(value.get("name") or "") if isinstance(value, dict) else ""


def _name(value: object, scope: Scope) -> str:
    return text(str(value) if type(value) is int else value, scope)


_listed = list_of(_site, "points", 1, MOST_SITES)


def _sites(value: object, scope: Scope) -> _Sites:
    if isinstance(value, list):
        found = _listed(value, scope)
    elif names_file(value):
        with MapFile.read(value, scope).opened(scope) as chart:
            found = chart.named_spots(MOST_SITES)
    else:
        found = tuple((place, "") for place in places.sites(value, scope))
    names = tuple(name for _, name in found)
    return _Sites(tuple(place for place, _ in found), names if any(names) else ())


class CallOutEntry(TaskEventEntry):
    builds = CallOut
    task_kind = "response"

    site: Annotated[str | None, read_by(optional(_name), str | int)] = Field(
        default=None, description="Its number from 1, or its name"
    )
    point: Annotated[XY | None, read_by(optional(places.point))] = Field(default=None, description="In place of a site")

    @model_validator(mode="after")
    def _names_one(self) -> Self:
        if (self.site is None) == (self.point is None):
            raise ValueError(f"expected a `site` or a `point`, found {'both' if self.site else 'neither'}")
        return self

    def misfit(self, task: Task) -> tuple[str, str] | None:
        assert isinstance(task, Response)
        if self.site is None or len(found := sorted(task.sites_called(self.site))) == 1:
            return None
        if found:
            numbers = " or ".join(str(n + 1) for n in found)
            return "site", f"{quoted(self.site)} could be site number {numbers}; give them names that differ"
        if task.names and not self.site.isdecimal():
            return "site", unknown("site", self.site, [name for name in task.names if name])
        return "site", f"expected a site's number from 1 to {len(task.sites)}, found {quoted(self.site)}"

    def objection(self, mission: Mission) -> tuple[str, str] | None:
        import shapely

        fence = mission.airspace.zones.fence
        if self.point and fence and not shapely.Polygon(fence).dwithin(shapely.Point(self.point), WATCH.horizontal):
            return "point", "it is outside the fence; expected a place where aircraft may fly"
        return None


class ResponseEntry(TaskEntry):
    builds = Response
    events = (CallOutEntry,)

    sites: Annotated[
        _Sites, read_by(_sites, written.Some[written.Point | NamedLatLon | NamedEastNorth] | places.Circle | MapFile)
    ] = Field(description="Where an aircraft may be called to. Each may have a `name`")
    within: Annotated[float, read_by(time_span)] = Field(description="From a call-out until an aircraft is there")
    dwell: Time = Field(default=0.0, description="The time to stay there")
    when: When = ()

    def build(self) -> Task:
        return Response(**{**dict(self), "sites": self.sites.places, "names": self.sites.names})
