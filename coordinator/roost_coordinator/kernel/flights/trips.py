"""Estimates, for choosing aircraft and sizing work. What is flown is worked out exactly, in `sortie`."""

from functools import lru_cache

from msgspec import Struct

from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.stations.shelf import service_times
from roost_mission.model import Station
from roost_protocol.flight.config import (
    ACCELERATION,
    CLIMB,
    DESCENT,
    LAND_HEIGHT,
    LAND_TIME,
    LAUNCH_HEIGHT,
    LAUNCH_TIME,
)
from roost_protocol.flight.energy import time_left, time_to_plan
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import XY, Vec, across, raised

_MOST_SAG = 0.25  # of a full charge


class Trip(Struct, frozen=True):
    """Seconds, for a full aircraft that goes from a station to a point and back."""

    out: float
    stay: float  # the longest
    back: float
    recharge: float  # after the longest stay
    toll: float = 0.0  # in seconds of hover, beyond the time of both ways
    by_tanker: bool = False  # then `recharge` is what the tanker adds to the two ways, and takes no charger
    kept: float = 0.0  # of flight after the stay, beyond the way back, for getting to the tanker

    def extra_aircraft(self, lacking: float) -> float:
        """How many more it takes to hold the point, if each stay is shorter by so many seconds."""
        travel = self.out + self.back
        overhead = travel * (1 + self.recharge / (travel + self.stay))
        return overhead / max(self.stay - lacking, self.stay / 4) - overhead / self.stay


def trip(navigator: Navigator, station: Station, point: Vec, floor: float) -> Trip | None:
    return _trip(navigator, station.pads[0], *service_times(station), point, floor)


@lru_cache(maxsize=16384)
def _trip(navigator: Navigator, pad: XY, setup: float, full_charge: float, point: Vec, floor: float) -> Trip | None:
    pad = navigator.roadmap.nearest_free(pad) or pad
    height, airframe = max(point[2], floor), navigator.airframe
    out, back = navigator.transit(raised(pad, LAUNCH_HEIGHT), point, height), navigator.home(point, pad, height)
    if out is None or back is None:
        return None
    flight, there = time_to_plan(airframe, 1.0), LAUNCH_TIME + out.duration
    toll, recharge = (
        navigator.toll(out) + navigator.toll(back),
        setup + full_charge * flight / airframe.endurance,
    )
    return Trip(there, flight - there - back.duration - toll, back.duration, recharge, toll)


def pad_detour(navigator: Navigator, station: Station, pad: XY, point: XY | Vec) -> float:
    """Seconds to add to a `Trip`, which is from the station's first pad, for going from this one and back to it."""
    return 2 * (across(pad, point) - across(station.pads[0], point)) / navigator.cruise


def straight(start: Vec, goal: Vec, cruise: float) -> float:
    """Seconds from rest to rest, with nothing in the way."""
    rise = goal[2] - start[2]
    return across(start, goal) / cruise + cruise / ACCELERATION + max(rise / CLIMB, -rise / DESCENT)


def straight_home(start: Vec, pad: XY, cruise: float) -> float:
    return straight(start, raised(pad, LAND_HEIGHT), cruise) + LAND_TIME


def flight_left(aircraft: Aircraft) -> float:
    """The longest route that may be planned on its present charge."""
    return time_to_plan(aircraft.spec.airframe, aircraft.charge, aircraft.report.drain)


def sure_flight(aircraft: Aircraft) -> float:
    """For one on its pad. A gauge that goes by voltage reads lower in flight, and so brings it home sooner."""
    sag = _MOST_SAG if aircraft.report.gauge_sags and not aircraft.is_full else 0.0
    return flight_left(aircraft) - sag * aircraft.spec.airframe.endurance


def above_reserve(aircraft: Aircraft, *, evades: bool = False) -> float:
    """The seconds of flight that it has before its reserve, part of which an evasion may spend."""
    return time_left(aircraft.spec.airframe, aircraft.charge, aircraft.report.drain, evades=evades)


def spare_time(now: float, aircraft: Aircraft, route: Route) -> float:
    """The seconds of flight above its reserve that it will have left, at the end of the route."""
    return above_reserve(aircraft) - aircraft.navigator.cost_from(route, now - aircraft.report.late)
