"""Faults. A new type is one entry class with the fields of its struct, named in `TYPES`."""

from typing import Annotated, ClassVar

from pydantic import Field

from roost_mission import faults, model
from roost_mission.schema.entry import Entry, building, read_by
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
from roost_mission.schema.wind import Bearing, wind_speed
from roost_mission.units import DATA_RATE, FACTOR, LENGTH, SPEED, TIME

_LONGEST_SKEW = 3600.0


class FaultEntry(Entry):
    builds: ClassVar[type[faults.Fault]]

    at: Time
    lasts: Lasts = Field(default=None, alias="for")

    def build(self) -> faults.Fault:
        return self.builds(**dict(self))


class VehicleFaultEntry(FaultEntry):
    vehicle: VehicleName


class LinkDownEntry(FaultEntry):
    builds = faults.LinkDown

    vehicle: VehicleOrAll = None


class LinkNoiseEntry(FaultEntry):
    builds = faults.LinkNoise

    vehicle: VehicleOrAll = None
    loss: Fraction = Field(default=0.0, description="The share of messages dropped each way")
    delay: Time = Field(default=0.0, description="The longest delay")


class LinkLimitEntry(FaultEntry):
    builds = faults.LinkLimit

    vehicle: VehicleOrAll = None
    rate: Annotated[float, read_by(amount(DATA_RATE, 1, 1e9))] = Field(
        description="What the link carries, both ways together"
    )


class DrainEntry(VehicleFaultEntry):
    builds = faults.Drain

    factor: Annotated[float, read_by(amount(FACTOR, 0, 100, above=True))]


class WindEntry(FaultEntry):
    builds = faults.Wind

    speed: Annotated[float, read_by(wind_speed)]
    bearing: Bearing = Field(alias="from", description="Where it blows from, clockwise from north")


class ChargerDownEntry(FaultEntry):
    builds = faults.ChargerDown

    station: StationName


class LateSwapEntry(FaultEntry):
    builds = faults.LateSwap

    vehicle: VehicleOrAll = None
    delay: Time = Field(description="How much longer its next swap takes")


class ClockSkewEntry(VehicleFaultEntry):
    builds = faults.ClockSkew

    offset: Annotated[float, read_by(amount(TIME, -_LONGEST_SKEW, _LONGEST_SKEW))]


class FalseFullEntry(VehicleFaultEntry):
    builds = faults.FalseFull

    charge: Fraction = Field(description="What its next pack really holds")


class CameraFailsEntry(VehicleFaultEntry):
    builds = faults.CameraFails

    loss: Fraction = Field(default=1.0, description="The share of its photos that it misses")


class TrafficEntry(VehicleFaultEntry):
    builds = faults.Traffic

    bearing: Bearing = Field(alias="from", description="Where it comes from, clockwise from north")
    speed: Annotated[float, read_by(amount(SPEED, 1, 300))] = Field(description="Over the ground")
    altitude: Annotated[float, read_by(amount(LENGTH, 0, 10_000))] = Field(
        description="Above the ground below the vehicle"
    )
    warning: Annotated[float, read_by(amount(TIME, 1, 600))] = Field(
        default=90.0, description="The time until it is over the vehicle"
    )
    loss: Fraction = Field(default=0.0, description="The share of messages that each receiver misses")


class PeersEntry(Entry):
    reach: Annotated[float, read_by(amount(LENGTH, 0, 100_000))] = Field(
        default=model.Peers().reach, description="How far one agent hears another"
    )
    loss: Fraction = Field(default=0.0, description="The share of messages that each receiver misses")


TYPES: dict[str, type[FaultEntry]] = {
    "link_down": LinkDownEntry,
    "link_noise": LinkNoiseEntry,
    "link_limit": LinkLimitEntry,
    "vehicle_lost": building(faults.VehicleLost, VehicleFaultEntry),
    "drain": DrainEntry,
    "wind": WindEntry,
    "charger_down": ChargerDownEntry,
    "late_swap": LateSwapEntry,
    "coordinator_crash": building(faults.CoordinatorCrash, FaultEntry),
    "disk_full": building(faults.DiskFull, FaultEntry),
    "agent_crash": building(faults.AgentCrash, VehicleFaultEntry),
    "pilot": building(faults.Pilot, VehicleFaultEntry),
    "clock_skew": ClockSkewEntry,
    "gps_lost": building(faults.GpsLost, VehicleFaultEntry),
    "false_full": FalseFullEntry,
    "camera_fails": CameraFailsEntry,
    "traffic": TrafficEntry,
}

fault = tagged("type", "fault type", TYPES)
