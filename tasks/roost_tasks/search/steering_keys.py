"""The events that steer a search, as they are written or sent."""

from typing import Annotated

from pydantic import Field

from roost_mission.geometry import Clearance
from roost_mission.mistakes import quoted
from roost_mission.model import Mission
from roost_mission.schema import places
from roost_mission.schema.entry import Scope, optional, read_by
from roost_mission.schema.tasks import TaskEventEntry
from roost_mission.schema.values import amount, text, whole
from roost_mission.units import TIME
from roost_protocol.flight.energy import time_to_plan
from roost_protocol.flight.vectors import across
from roost_protocol.flight.zones import Ring
from roost_tasks.search.spec import CorrectFind, Find, LookHere, SearchAgain, SearchFirst, WithdrawFind

_LONGEST_NOTE = 500

FindNumber = Annotated[int, read_by(whole(1, 1_000_000)), Field(description="Its number, as the console shows it")]


def _note(value: object, scope: Scope) -> str:
    note = text(value, scope)
    if len(note) > _LONGEST_NOTE:
        raise ValueError(f"expected at most {_LONGEST_NOTE} characters, found {len(note):,}")
    return note


class SteeringEntry(TaskEventEntry):
    task_kind = "search"


class FoundEntry(SteeringEntry):
    point: places.Point = Field(description="Where it was found")
    note: Annotated[str | None, read_by(optional(_note))] = Field(default=None, description="What was found")


class FindEntry(FoundEntry):
    builds = Find


class WithdrawFindEntry(SteeringEntry):
    builds = WithdrawFind

    find: FindNumber


class CorrectFindEntry(FoundEntry):
    builds = CorrectFind

    find: FindNumber


class LookEntry(SteeringEntry):
    builds = LookHere

    point: places.Point = Field(description="An aircraft hovers over it, ahead of the lanes")
    dwell: Annotated[float, read_by(amount(TIME, 1, 3600))] = Field(default=30.0, description="How long it hovers")

    def objection(self, mission: Mission) -> tuple[str, str] | None:
        return ("point", cause) if (cause := _unreachable(self, mission)) else None


class PartEntry(SteeringEntry):
    area: Ring

    def objection(self, mission: Mission) -> tuple[str, str] | None:
        from roost_mission.shapes.patches import as_ground, ground_of_area  # it loads Shapely

        searches = (task.shape for task in mission.all_tasks if task.id == self.task and task.kind == self.task_kind)
        if any(not ground_of_area(shape).intersection(as_ground([(self.area,)])).area for shape in searches):
            return "area", f"it has no ground in common with the search {quoted(self.task)}"
        return None


class SearchFirstEntry(PartEntry):
    builds = SearchFirst

    area: Annotated[Ring, read_by(places.part)] = Field(description="The part to search before the rest")


class SearchAgainEntry(PartEntry):
    builds = SearchAgain

    area: Annotated[Ring, read_by(places.part)] = Field(description="The part whose coverage is forgotten")


def _unreachable(look: LookEntry, mission: Mission) -> str | None:
    """What is plain from the map. The coordinator has the last word, since it knows the way there."""
    if obstacle := Clearance(mission.airspace.zones).obstacle(look.point, 0.0):
        return f"it is {obstacle}; expected a place where aircraft may fly"
    distance = min(across(pad, look.point) for station in mission.stations for pad in station.pads)
    airframes = {vehicle.airframe for vehicle in mission.vehicles}
    if all(2 * distance / each.cruise(mission.wind_limit) + look.dwell > time_to_plan(each, 1.0) for each in airframes):
        return f"it is out of range: no aircraft can fly {distance:,.0f} m, stay for {look.dwell:g} s and come back"
    return None
