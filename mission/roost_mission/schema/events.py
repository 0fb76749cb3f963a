"""Events. A new type is one entry class with the fields of its struct, named in `TYPES`."""

from dataclasses import replace
from typing import Annotated, ClassVar, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from roost_mission import model
from roost_mission.mistakes import quoted
from roost_mission.schema import places, tasks
from roost_mission.schema.entry import Entry, Scope, expected, optional, read_by
from roost_mission.schema.site import HIGHEST
from roost_mission.schema.values import (
    Flag,
    GroundSpeed,
    Id,
    Lasts,
    Moment,
    TaskName,
    VehicleName,
    VehicleOrAll,
    Weight,
    amount,
    ground_speed,
    landing_site_name,
    station_name,
    tagged,
    text,
    vehicle_name,
    weight,
    whole,
)
from roost_mission.schema.wind import WindEntry, wind_speed
from roost_mission.units import FRACTION, LENGTH, SPEED, TIME
from roost_protocol.vectors import XY
from roost_protocol.zones import Hazard, Ring

_LONGEST_NOTE = 500
_LAST_TURN = 10**12


def _tanker_user(value: object, scope: Scope) -> str:
    name = vehicle_name(value, scope)
    if name in scope.without_tanker:
        raise ValueError(f"the vehicle {quoted(name)} has no `tanker`; expected one that refuels in the air")
    return name


def _note(value: object, scope: Scope) -> str:
    note = text(value, scope)
    if len(note) > _LONGEST_NOTE:
        raise ValueError(f"expected at most {_LONGEST_NOTE} characters, found {len(note):,}")
    return note


def _wind_limit(value: object, scope: Scope) -> float:
    limit = wind_speed(value, scope)
    if scope.slowest is not None and limit >= scope.slowest:
        raise expected(f"less than the slowest aircraft's speed ({SPEED.show(scope.slowest)})", value)
    return limit


SomeHeight = Annotated[float | None, read_by(optional(amount(LENGTH, 0, HIGHEST)))]
TankerUser = Annotated[str, read_by(_tanker_user)]


class EventEntry(Entry):
    builds: ClassVar[type[model.Event]]

    at: Moment

    def build(self) -> model.Event:
        return self.builds(**dict(self))


class AddTaskEntry(EventEntry):
    task: tasks.TaskEntry

    @field_validator("task", mode="plain")
    @classmethod
    def _starts_no_earlier(cls, value: object, info: ValidationInfo) -> tasks.TaskEntry:
        assert isinstance(info.context, Scope)
        at = info.data.get("at", 0.0)
        task = tasks.task(value, replace(info.context, now=at))
        return task if "start" in task.model_fields_set else task.model_copy(update={"start": at})

    def build(self) -> model.AddTask:
        return model.AddTask(at=self.at, task=self.task.build())


class TaskEventEntry(EventEntry):
    """Whether its task exists by then depends on the other events, so `timeline` checks that."""

    task_kind: ClassVar[str | None] = None  # None: any

    task: TaskName


class CancelTaskEntry(TaskEventEntry):
    builds = model.CancelTask


class IntruderEntry(TaskEventEntry):
    builds = model.Intruder
    task_kind = "perimeter"

    track: Annotated[tuple[XY, ...], read_by(places.track)]
    speed: GroundSpeed
    live: Flag = Field(default=False, description="In simulation: tell the coordinator only its position, each second")


class PositionEntry(TaskEventEntry):
    builds = model.Position

    point: places.Point = Field(description="Where the customer or the intruder is now")
    subject: Id = Field(default="intruder", description="Tells a perimeter's intruders apart")


class RerouteEntry(TaskEventEntry):
    builds = model.Reroute
    task_kind = "escort"

    track: Annotated[tuple[XY, ...], read_by(places.waypoints)]
    speed: Annotated[float | None, read_by(optional(ground_speed))] = None


class SteeringEntry(TaskEventEntry):
    task_kind = "search"


class FindEntry(SteeringEntry):
    builds = model.Find

    point: places.Point = Field(description="Where it was found")
    note: Annotated[str | None, read_by(optional(_note))] = Field(default=None, description="What was found")


class LookEntry(SteeringEntry):
    builds = model.LookHere

    point: places.Point = Field(description="An aircraft hovers over it, ahead of the lanes")
    dwell: Annotated[float, read_by(amount(TIME, 1, 3600))] = Field(default=30.0, description="How long it hovers")


class SearchFirstEntry(SteeringEntry):
    builds = model.SearchFirst

    area: Annotated[Ring, read_by(places.part)] = Field(description="The part to search before the rest")


class SearchAgainEntry(SteeringEntry):
    builds = model.SearchAgain

    area: Annotated[Ring, read_by(places.part)] = Field(description="The part whose coverage is forgotten")


class LimitedKeepOut(Entry):
    """One with heights or an end."""

    zone: Annotated[Ring, read_by(places.keep_out)]
    above: SomeHeight = Field(default=None, description="It is closed only above this height")
    below: SomeHeight = Field(default=None, description="It is closed only below this height")
    lasts: Lasts = Field(default=None, alias="for")

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.above is not None and self.below is not None and self.above >= self.below:
            raise ValueError(
                f"it would be closed above {self.above:g} m and below {self.below:g} m at once, which is nowhere; "
                "expected `above` less than `below`, or two keep-outs"
            )
        return self


class KeepOutEntry(LimitedKeepOut, EventEntry):
    builds = model.NewKeepOut


class HazardEntry(EventEntry):
    builds = model.NewHazard

    zone: Annotated[Hazard, read_by(places.hazard)]
    lasts: Lasts = Field(default=None, alias="for")


class NewWindEntry(WindEntry, EventEntry):
    def build(self) -> model.NewWind:
        return model.NewWind(at=self.at, wind=self.wind)


class WindLimitEntry(EventEntry):
    builds = model.NewWindLimit

    speed: Annotated[float, read_by(_wind_limit)]


class EnduranceEntry(EventEntry):
    builds = model.NewEndurance

    factor: Annotated[float, read_by(amount(FRACTION, 0.1, 1))] = Field(description="Of the fleet's `endurance`")
    vehicle: VehicleOrAll = None


class ClearSkyEntry(EventEntry):
    builds = model.ClearSky

    below: SomeHeight = Field(default=None, description="The height to keep under; left out, all come home")


class RefuelEntry(EventEntry):
    builds = model.Refuel

    vehicle: TankerUser
    priority: Annotated[float | None, read_by(optional(weight))] = None


class LeaveQueueEntry(EventEntry):
    builds = model.LeaveQueue

    vehicle: TankerUser


class PriorityEntry(EventEntry):
    builds = model.NewPriority

    vehicle: TankerUser
    priority: Weight


class FleetEventEntry(EventEntry):
    vehicle: VehicleOrAll = None


class HoldEntry(FleetEventEntry):
    builds = model.Hold


class ResumeEntry(FleetEventEntry):
    builds = model.Resume


class RecallEntry(FleetEventEntry):
    builds = model.Recall


class LandEntry(EventEntry):
    builds = model.LandNow

    # A name left empty by accident must not bring the whole fleet down.
    vehicle: Annotated[str | None, read_by(vehicle_name)] = None
    site: Annotated[str | None, read_by(landing_site_name)] = Field(
        default=None, description="A landing site; left out, it comes down where it is"
    )

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.site is not None and self.vehicle is None:
            raise ValueError("a landing site takes one aircraft; expected a `vehicle` beside `site`")
        return self


class HandbackEntry(EventEntry):
    builds = model.Handback

    vehicle: VehicleName


class ReadyEntry(EventEntry):
    builds = model.Ready

    vehicle: VehicleName
    turn: Annotated[int | None, read_by(optional(whole(0, _LAST_TURN)))] = Field(
        default=None, description="The stay on the ground that it is for, as `/api/crew` numbers them"
    )


class NotReadyEntry(EventEntry):
    builds = model.NotReady

    vehicle: VehicleName


class ReleaseEntry(EventEntry):
    builds = model.Release

    vehicle: VehicleName


class ServiceEventEntry(EventEntry):
    vehicle: Annotated[str | None, read_by(optional(vehicle_name))] = None
    station: Annotated[str | None, read_by(optional(station_name))] = None

    @model_validator(mode="after")
    def _names_one(self) -> Self:
        if (self.vehicle is None) == (self.station is None):
            raise ValueError(f"expected a `vehicle` or a `station`, found {'both' if self.vehicle else 'neither'}")
        return self


class OutOfServiceEntry(ServiceEventEntry):
    builds = model.OutOfService


class InServiceEntry(ServiceEventEntry):
    builds = model.InService


TYPES: dict[str, type[EventEntry]] = {
    "add_task": AddTaskEntry,
    "cancel_task": CancelTaskEntry,
    "intruder": IntruderEntry,
    "position": PositionEntry,
    "reroute": RerouteEntry,
    "find": FindEntry,
    "look": LookEntry,
    "search_first": SearchFirstEntry,
    "search_again": SearchAgainEntry,
    "keep_out": KeepOutEntry,
    "hazard": HazardEntry,
    "wind": NewWindEntry,
    "wind_limit": WindLimitEntry,
    "endurance": EnduranceEntry,
    "clear_sky": ClearSkyEntry,
    "refuel": RefuelEntry,
    "leave_queue": LeaveQueueEntry,
    "priority": PriorityEntry,
    "hold": HoldEntry,
    "resume": ResumeEntry,
    "recall": RecallEntry,
    "land": LandEntry,
    "handback": HandbackEntry,
    "ready": ReadyEntry,
    "not_ready": NotReadyEntry,
    "release": ReleaseEntry,
    "out_of_service": OutOfServiceEntry,
    "in_service": InServiceEntry,
}

event = tagged("type", "event type", TYPES)
