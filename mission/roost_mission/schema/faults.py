"""Faults. A new type is one entry class with the fields of its struct, moved from `_PLANNED` to `_TYPES`."""

from typing import Annotated, ClassVar

from pydantic import Field

from roost_mission import model
from roost_mission.schema.entry import Entry, read_by
from roost_mission.schema.site import wind_speed
from roost_mission.schema.values import (
    Fraction,
    Lasts,
    StationName,
    Time,
    VehicleName,
    VehicleOrAll,
    amount,
    tagged,
)
from roost_mission.units import ANGLE, FACTOR


class FaultEntry(Entry):
    builds: ClassVar[type[model.Fault]]

    at: Time
    lasts: Lasts = Field(default=None, alias="for")

    def build(self) -> model.Fault:
        return self.builds(**dict(self))


class LinkDownEntry(FaultEntry):
    builds = model.LinkDown

    vehicle: VehicleOrAll = None


class LinkNoiseEntry(FaultEntry):
    builds = model.LinkNoise

    vehicle: VehicleOrAll = None
    loss: Fraction = 0.0
    delay: Time = 0.0


class VehicleLostEntry(FaultEntry):
    builds = model.VehicleLost

    vehicle: VehicleName


class DrainEntry(FaultEntry):
    builds = model.Drain

    vehicle: VehicleName
    factor: Annotated[float, read_by(amount(FACTOR, 0, 100, above=True))]


class WindEntry(FaultEntry):
    builds = model.Wind

    speed: Annotated[float, read_by(wind_speed)]
    bearing: Annotated[float, read_by(amount(ANGLE, 0, 360))] = Field(alias="from")


class ChargerDownEntry(FaultEntry):
    builds = model.ChargerDown

    station: StationName


_TYPES: dict[str, type[FaultEntry]] = {
    "link_down": LinkDownEntry,
    "link_noise": LinkNoiseEntry,
    "vehicle_lost": VehicleLostEntry,
    "drain": DrainEntry,
    "wind": WindEntry,
    "charger_down": ChargerDownEntry,
}
_PLANNED = ("coordinator_crash", "agent_crash", "pilot", "clock_skew", "gps_lost", "disk_full", "false_full")

fault = tagged("type", "fault type", _TYPES, _PLANNED)
