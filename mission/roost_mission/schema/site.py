"""The airspace, the stations and the fleet."""

from collections.abc import Collection, Iterator
from typing import Annotated, Literal, Self
from urllib.parse import quote

from msgspec.structs import replace
from pydantic import ConfigDict, Field, ValidationInfo, field_validator, model_validator

from roost_mission.model import Airspace, Battery, Burden, Station, Vehicle
from roost_mission.schema import places, regulator, written
from roost_mission.schema.airframes import AirframeEntry, AirframeFile, BatteryEntry, airframe_file
from roost_mission.schema.entry import Entry, Scope, expected, optional, read_by
from roost_mission.schema.map_files import Area, MapFile, names_file
from roost_mission.schema.values import (
    FASTEST,
    Fraction,
    Id,
    Lasts,
    StationName,
    Time,
    Weight,
    amount,
    equipment,
    one_of,
    tanker_name,
    video_address,
    web_address,
    whole,
)
from roost_mission.units import FRACTION, LENGTH, MASS, SPEED, TIME
from roost_protocol.clock import TICK
from roost_protocol.flight.config import LAND_HEIGHT, Airframe, Extent
from roost_protocol.flight.power import share_in_cold, share_with_payload
from roost_protocol.flight.vectors import XY
from roost_protocol.flight.zones import Hazard, Ring, Zones

MOST_VEHICLES = 5000
MOST_PADS = 10_000
MOST_PACKS = 100_000
MOST_CORNERS = 15_000  # of the fence and keep-outs together, so that a briefing fits one frame
HIGHEST = 10_000.0

_AIRSPACE = Airspace()
_ACCURACY = Airframe(speed=0.0, endurance=0.0, reserve=0.0).accuracy

height = amount(LENGTH, LAND_HEIGHT, HIGHEST)
elevation = amount(LENGTH, -500, 9000)
report_interval = amount(TIME, TICK, 2.0)
_pad_count = whole(1, MOST_PADS)


def _altitude(value: object, scope: Scope) -> float:
    altitude = height(value, scope)
    if (air := scope.airspace) is not None and not air.floor <= altitude <= air.ceiling:
        raise expected(
            f"a height from the airspace's floor ({air.floor:g} m) to its ceiling ({air.ceiling:g} m)", value
        )
    return altitude


Altitude = Annotated[float, read_by(_altitude), Field(description="Above the ground, from `floor` to `ceiling`")]
SomeHeight = Annotated[float | None, read_by(optional(amount(LENGTH, 0, HIGHEST)))]


class Separation(Entry):
    horizontal: Annotated[float, read_by(amount(LENGTH, 0, 1000, above=True))] = _AIRSPACE.separation.horizontal
    vertical: Annotated[float, read_by(amount(LENGTH, 0, 1000, above=True))] = _AIRSPACE.separation.vertical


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


_KeepOuts = list[written.Shape | LimitedKeepOut | places.ZoneFile] | places.ZoneFile


class AirspaceEntry(Entry):
    fence: Annotated[Area | None, read_by(optional(places.fence))] = Field(
        default=None, description="The area to stay inside"
    )
    keep_out: Annotated[tuple[Ring, ...], read_by(places.keep_outs, _KeepOuts)] = Field(
        default=(), description="Areas to stay out of"
    )
    hazards: Annotated[tuple[Hazard, ...], read_by(places.hazards)] = Field(
        default=(), description="Circles that may be crossed, at a cost"
    )
    floor: Annotated[float, read_by(height)] = Field(
        default=_AIRSPACE.floor, description="The lowest cruising height above the ground"
    )
    ceiling: Annotated[float, read_by(height)] = Field(
        default=_AIRSPACE.ceiling, description="The greatest height above the ground"
    )
    separation: Annotated[Separation | None, read_by(Separation.read)] = Field(
        default=None, description="Two aircraft are never inside both distances"
    )

    @model_validator(mode="after")
    def _floor_is_below_ceiling(self) -> Self:
        if self.floor >= self.ceiling:
            raise ValueError(f"expected the floor ({self.floor:g} m) below the ceiling ({self.ceiling:g} m)")
        return self


def airspace(value: object, scope: Scope) -> Airspace:
    entry = AirspaceEntry.read({} if value is None else value, scope)
    apart = Extent(entry.separation.horizontal, entry.separation.vertical) if entry.separation else _AIRSPACE.separation
    return Airspace(_zones(entry), entry.floor, entry.ceiling, apart)


def _zones(entry: AirspaceEntry) -> Zones:
    """What a fence's file leaves out of it is kept out of, whether or not `keep_out` names the file too."""
    fence, gaps, _ = entry.fence or (None, (), ())
    listed = set(entry.keep_out)
    keep_outs = (*entry.keep_out, *(gap for gap in gaps if gap not in listed))
    return Zones(keep_outs, fence, entry.hazards)


def check_size(zones: Zones, limited: Collection[Ring]) -> None:
    if (count := len(zones.keep_outs) + len(limited)) > places.MOST_ZONES:
        raise ValueError(
            f"expected at most {places.MOST_ZONES:,} keep-outs, found {count:,}; a `fence` leaves out those beyond it"
        )
    if (corners := len(zones.fence or ()) + sum(map(len, (*zones.keep_outs, *limited)))) > MOST_CORNERS:
        raise ValueError(
            f"expected at most {MOST_CORNERS:,} corners in the fence and keep-outs together, found {corners:,}; "
            "simplify their outlines"
        )


def _pads(value: object, scope: Scope) -> int | tuple[XY, ...]:
    if names_file(value):
        return places.spots_in_file(value, scope)
    if isinstance(value, list):
        return places.points(value, scope)
    if not isinstance(value, str | int | float):
        raise expected("a count or a list of points", value)
    return _pad_count(value, scope)


def _how_many(pads: int | tuple[XY, ...]) -> int:
    return pads if isinstance(pads, int) else len(pads)


class LandingSiteEntry(Entry):
    id: Id
    at: places.Point


class StationEntry(Entry):
    id: Id
    at: places.Point
    pads: Annotated[int | tuple[XY, ...], read_by(_pads, written.Count | written.Some[written.Point] | MapFile)] = (
        Field(description="A count, laid out round `at`, or the points")
    )
    service: Annotated[Literal["automatic", "manual"], read_by(one_of("service", ["automatic", "manual"]))] = Field(
        default="automatic", description="`manual`: a person swaps packs, and each launch waits for their `ready`"
    )
    packs: Annotated[int | None, read_by(whole(1, MOST_PACKS))] = Field(
        default=None, description="All that it has, those in its aircraft too"
    )
    chargers: Annotated[int | None, read_by(_pad_count)] = Field(
        default=None, description="Pads served at once, or with `packs`, packs charged at once; by default one a pad"
    )
    full_charge: Time = Field(description="From empty to full, and in proportion for less; 0 for a battery swap")
    setup: Time = Field(default=0.0, description="Added to every service; for a swap, its hands-on time")
    crew: Annotated[int | None, read_by(_pad_count)] = Field(
        default=None, description="Swaps at once; by default any number"
    )
    cooling: Time = Field(default=0.0, description="Before a used pack may go on a charger")
    dock: Annotated[str | None, read_by(optional(web_address))] = Field(
        default=None, description="The URL of a dock, which is told to open and close, and asked if it has"
    )

    @field_validator("crew", "cooling")
    @classmethod
    def _is_for_swaps(cls, value: float, info: ValidationInfo) -> float:
        if value and info.data.get("service") == "automatic" and info.data.get("packs", 0) is None:
            raise ValueError("this is for a station that swaps packs; expected `packs` or `service: manual` beside it")
        return value

    @field_validator("chargers")
    @classmethod
    def _each_has_a_pad(cls, chargers: int, info: ValidationInfo) -> int:
        charges_pads = "pads" in info.data and info.data.get("packs", 0) is None
        if charges_pads and chargers > (pads := _how_many(info.data["pads"])):
            raise ValueError(f"expected at most one for each pad ({pads}), found {chargers}")
        return chargers

    def build(self, pads: tuple[XY, ...]) -> Station:
        figures = self.chargers or len(pads), self.full_charge, self.setup
        return Station(self.id, self.at, pads, *figures, self.service, self.packs, self.crew, self.cooling, self.dock)

    @property
    def pad_count(self) -> int:
        return _how_many(self.pads)


def _airspeed(value: object, scope: Scope) -> float:
    speed = amount(SPEED, 0, FASTEST, above=True)(value, scope)
    if scope.wind_limit is not None and speed <= scope.wind_limit:
        raise expected(f"more than the wind_limit ({SPEED.show(scope.wind_limit)}), to make headway against it", value)
    return speed


class Accuracy(Entry):
    horizontal: Annotated[float, read_by(amount(LENGTH, 0, 100))] = _ACCURACY.horizontal
    vertical: Annotated[float, read_by(amount(LENGTH, 0, 100))] = _ACCURACY.vertical


class FleetEntry(AirframeEntry):
    model_config = ConfigDict(json_schema_extra={"if": {"required": ["airframe"]}, "else": {"required": ["endurance"]}})

    id: Id
    count: Annotated[int | None, read_by(whole(1, MOST_VEHICLES))] = Field(
        default=None, description="With 3, the id `uav` gives uav1, uav2 and uav3"
    )
    station: StationName = Field(description="Where it starts")
    speed: Annotated[float, read_by(_airspeed)] = Field(description="The greatest airspeed to use")
    airframe: Annotated[AirframeFile | None, read_by(airframe_file, written.File)] = Field(
        default=None, description="A file from `roost learn`; keys beside it take the place of its own"
    )
    payload: Annotated[float, read_by(amount(MASS, 0, 10_000))] = Field(default=0.0, description="On top of `mass`")
    battery: Annotated[BatteryEntry | None, read_by(BatteryEntry.read)] = Field(
        default=None, description="Its packs, in simulation"
    )
    reserve: Annotated[float, read_by(amount(FRACTION, 0, 0.99))] = Field(
        description="Charge left at landing, at least"
    )
    charge: Fraction = Field(default=1.0, description="At the start, in simulation")
    firmware: Annotated[Literal["ardupilot", "px4"], read_by(one_of("firmware", ["ardupilot", "px4"]))] = Field(
        default="ardupilot", description="What its autopilot runs"
    )
    take_over: Annotated[
        Literal["radio", "ground_station"], read_by(one_of("way to take over", ["radio", "ground_station"]))
    ] = Field(
        default="radio",
        description="`radio`: a pilot has sticks. `ground_station`: a person only changes modes from a ground station",
    )
    accuracy: Annotated[Accuracy | None, read_by(Accuracy.read)] = Field(
        default=None, description="The greatest error of its position"
    )
    tanker: Annotated[str | None, read_by(optional(tanker_name))] = Field(
        default=None, description="Where it refuels in the air"
    )
    priority: Weight = 1.0
    carries: Annotated[tuple[str, ...], read_by(equipment, str | list[str])] = Field(
        default=(), description="Names of your own, such as `thermal`, for the `needs` of tasks"
    )
    video: Annotated[str | None, read_by(optional(video_address))] = Field(
        default=None, description="Where its camera can be seen; `{id}` stands for the vehicle's id"
    )
    registration: Annotated[
        regulator.Registrations, read_by(regulator.registrations, str | float | list[str | float])
    ] = Field(default=None, description="For the flight log: one for each aircraft, or a pattern with `{id}`")
    size: Annotated[float | None, read_by(regulator.size)] = Field(
        default=None, description="Its greatest dimension, rotors included, for `roost volumes`"
    )

    @field_validator("registration")
    @classmethod
    def _goes_round(cls, stated: regulator.Registrations, info: ValidationInfo) -> regulator.Registrations:
        if "count" in info.data:
            regulator.one_each(stated, [""] * (info.data["count"] or 1))
        return stated

    @property
    def ids(self) -> list[str]:
        return [self.id] if self.count is None else [f"{self.id}{n + 1}" for n in range(self.count)]

    @classmethod
    def also_required(cls, keys: Collection[str]) -> list[str]:
        return [] if "airframe" in keys else ["endurance"]

    @model_validator(mode="after")
    def _payload_has_a_mass(self) -> Self:
        if self.payload and self.over(self.airframe).mass is None:
            raise ValueError("expected `mass` beside `payload`: what the aircraft weighs when it has its `endurance`")
        return self

    def build(self, first_pad: int, temperature: float | None) -> Iterator[Vehicle]:
        stated = self.over(self.airframe)
        unladen, mass = stated.flown(self.speed, self.reserve), stated.mass or 1.0
        endurance, usable = unladen.endurance, 1.0 if temperature is None else share_in_cold(temperature)
        airframe = replace(
            unladen,
            endurance=endurance * usable * share_with_payload(mass, self.payload),
            accuracy=Extent(self.accuracy.horizontal, self.accuracy.vertical) if self.accuracy else _ACCURACY,
            radio=self.take_over == "radio",
            usable=usable,
        )
        battery = Battery(self.battery.gauge, self.battery.wear) if self.battery else None
        burden = None if airframe.endurance == endurance else Burden(endurance, 1 + self.payload / mass, temperature)
        marks = regulator.one_each(self.registration, self.ids)
        for pad, (name, mark) in enumerate(zip(self.ids, marks, strict=True), first_pad):
            video = self.video and self.video.replace("{id}", quote(name, safe=""))
            traits = self.charge, self.firmware, self.tanker, self.priority, video, battery, burden
            yield Vehicle(name, self.station, pad, airframe, *traits, self.carries, mark, self.size)
