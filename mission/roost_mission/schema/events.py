"""Events. A new type is one entry class with the fields of its struct, named in `_OWN` or by a kind of task."""

from dataclasses import replace
from functools import cache
from typing import Annotated, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from roost_mission import model
from roost_mission.mistakes import quoted
from roost_mission.schema import places, tasks
from roost_mission.schema.entry import Reader, Scope, building, expected, optional, read_by
from roost_mission.schema.site import LimitedKeepOut, SomeHeight
from roost_mission.schema.site_events import AddStationEntry, AddVehicleEntry, MoveStationEntry
from roost_mission.schema.tasks import EventEntry, TaskEventEntry
from roost_mission.schema.values import (
    Id,
    Lasts,
    VehicleName,
    VehicleOrAll,
    Weight,
    amount,
    landing_site_name,
    station_name,
    tagged,
    text,
    vehicle_name,
    weight,
    whole,
)
from roost_mission.schema.wind import WindEntry, wind_speed
from roost_mission.units import FRACTION, SPEED
from roost_protocol.flight.zones import Hazard

_LAST_TURN = 10**12


def _tanker_user(value: object, scope: Scope) -> str:
    name = vehicle_name(value, scope)
    if name in scope.without_tanker:
        raise ValueError(f"the vehicle {quoted(name)} has no `tanker`; expected one that refuels in the air")
    return name


def _wind_limit(value: object, scope: Scope) -> float:
    limit = wind_speed(value, scope)
    if scope.slowest is not None and limit >= scope.slowest:
        raise expected(f"less than the slowest aircraft's speed ({SPEED.show(scope.slowest)})", value)
    return limit


ZoneName = Annotated[Id | None, Field(description="Its name, for `lift`. It takes the place of a zone of that name")]
TankerUser = Annotated[str, read_by(_tanker_user)]


class AddTaskEntry(EventEntry):
    builds = model.AddTask

    task: tasks.TaskEntry

    @field_validator("task", mode="plain", json_schema_input_type=tasks.Task)
    @classmethod
    def _starts_no_earlier(cls, value: object, info: ValidationInfo) -> tasks.TaskEntry:
        assert isinstance(info.context, Scope)
        at = info.data.get("at", 0.0)
        task = tasks.task(value, replace(info.context, now=at))
        return task if "start" in task.model_fields_set else task.model_copy(update={"start": at})

    def build(self) -> model.AddTask:
        return model.AddTask(at=self.at, task=self.task.build())


class CancelTaskEntry(TaskEventEntry):
    builds = model.CancelTask


class TaskPriorityEntry(TaskEventEntry):
    builds = model.TaskPriority

    priority: tasks.Priority = Field(description="The task's new priority. The higher wins")


class PositionEntry(TaskEventEntry):
    builds = model.Position

    point: places.Point = Field(description="Where the one who is followed is now")
    subject: Id = Field(default="intruder", description="Tells a task's subjects apart")


class KeepOutEntry(LimitedKeepOut, EventEntry):
    builds = model.NewKeepOut

    id: ZoneName = None


class HazardEntry(EventEntry):
    builds = model.NewHazard

    zone: Annotated[Hazard, read_by(places.hazard)]
    lasts: Lasts = Field(default=None, alias="for")
    id: ZoneName = None


class LiftEntry(EventEntry):
    builds = model.Lift

    id: Id = Field(description="The keep-out or hazard that ends now")


class NewWindEntry(WindEntry, EventEntry):
    builds = model.NewWind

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


class OnDutyEntry(EventEntry):
    builds = model.OnDuty

    pilot: Annotated[str, read_by(text)] = Field(description="The remote pilot from now on, for the flight log")


class RefuelEntry(EventEntry):
    builds = model.Refuel

    vehicle: TankerUser
    priority: Annotated[float | None, read_by(optional(weight))] = Field(
        None, description="Its weight in the tanker's queue"
    )


class LeaveQueueEntry(EventEntry):
    builds = model.LeaveQueue

    vehicle: TankerUser


class PriorityEntry(EventEntry):
    builds = model.NewPriority

    vehicle: TankerUser
    priority: Weight


class FleetEventEntry(EventEntry):
    vehicle: VehicleOrAll = None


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


class VehicleEventEntry(EventEntry):
    vehicle: VehicleName


class ReadyEntry(VehicleEventEntry):
    builds = model.Ready

    turn: Annotated[int | None, read_by(optional(whole(0, _LAST_TURN)))] = Field(
        default=None, description="The stay on the ground that it is for, as `/api/crew` numbers them"
    )


class ServiceEventEntry(EventEntry):
    vehicle: Annotated[str | None, read_by(optional(vehicle_name))] = None
    station: Annotated[str | None, read_by(optional(station_name))] = None

    @model_validator(mode="after")
    def _names_one(self) -> Self:
        if (self.vehicle is None) == (self.station is None):
            raise ValueError(f"expected a `vehicle` or a `station`, found {'both' if self.vehicle else 'neither'}")
        return self


_OWN: tuple[type[EventEntry], ...] = (
    AddTaskEntry,
    CancelTaskEntry,
    TaskPriorityEntry,
    AddVehicleEntry,
    AddStationEntry,
    MoveStationEntry,
    PositionEntry,
    KeepOutEntry,
    HazardEntry,
    LiftEntry,
    NewWindEntry,
    WindLimitEntry,
    EnduranceEntry,
    ClearSkyEntry,
    OnDutyEntry,
    RefuelEntry,
    LeaveQueueEntry,
    PriorityEntry,
    building(model.Hold, FleetEventEntry),
    building(model.Resume, FleetEventEntry),
    building(model.Recall, FleetEventEntry),
    LandEntry,
    building(model.Handback, VehicleEventEntry),
    ReadyEntry,
    building(model.NotReady, VehicleEventEntry),
    building(model.Release, VehicleEventEntry),
    building(model.OutOfService, ServiceEventEntry),
    building(model.InService, ServiceEventEntry),
)


@cache
def types() -> dict[str, type[EventEntry]]:
    of_kinds = (entry for kind in tasks.entries().values() for entry in kind.events)
    return {str(entry.builds.__struct_config__.tag): entry for entry in (*_OWN, *of_kinds)}


@cache
def _reader() -> Reader[EventEntry]:
    return tagged("type", "event type", types())


def event(value: object, scope: Scope) -> EventEntry:
    return _reader()(value, scope)
