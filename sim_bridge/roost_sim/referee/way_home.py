"""The least charge with which any system could fly an aircraft to a pad, and land it there."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import hypot, inf

from roost_mission.faults import Drain, Fault, Wind
from roost_mission.model import Mission
from roost_protocol.flight.vectors import XY, across, flat
from roost_protocol.flight.wind import air_velocity
from roost_sim.world.aircraft import ACCELERATION, CLIMB, DESCENT, Aircraft, ground_speed
from roost_sim.world.ground import Ground
from roost_sim.world.pack import CLIMB_LOAD

_SLOW_HEIGHT = 10.0  # the last of a landing is flown at the slow speed
_SLOW_DESCENT = 0.5
_PADS_TRIED = 3  # the nearest


class WaysHome:
    def __init__(self, mission: Mission) -> None:
        self._pads = [pad for station in mission.all_stations for pad in station.pads]
        self._floor, zones = mission.airspace.floor, mission.airspace.zones
        self._detours = None
        if zones.keep_outs or zones.fence:
            from roost_sim.referee.detours import Detours

            self._detours = Detours(zones)

    def cost(self, aircraft: Aircraft, faults: Sequence[Fault], now: float, leaves: float) -> float:
        """Of a hover until it `leaves`, and then the quickest flight: round the zones, and no lower than the floor."""
        if leaves == inf:
            return inf
        wind = next((fault for fault in reversed(faults) if isinstance(fault, Wind) and fault.ends > leaves), None)
        pads = sorted(self._pads, key=lambda pad: across(pad, aircraft.position))[:_PADS_TRIED]
        transits = [(self._transit(aircraft, pad, wind, leaves, at_rest=leaves > now), pad) for pad in pads]
        slow, low = min(aircraft.height, _SLOW_HEIGHT), min(aircraft.height, max(_SLOW_HEIGHT, self._floor))
        if aircraft.ground is None:
            flight = max(min(transits)[0], (aircraft.height - low) / DESCENT) + (low - slow) / DESCENT
        else:
            flight = _over_hills(aircraft, aircraft.ground, transits, low) + (low - slow) / DESCENT
        seconds = leaves - now + flight + slow / _SLOW_DESCENT
        if seconds == inf:
            return inf
        drains = [fault for fault in faults if isinstance(fault, Drain) and fault.vehicle == aircraft.id]
        extra = sum((fault.factor - 1) * min(seconds, max(0.0, fault.ends - now)) for fault in drains)
        return (seconds + extra) / aircraft.pack.endurance

    def _transit(self, aircraft: Aircraft, pad: XY, wind: Wind | None, leaves: float, *, at_rest: bool) -> float:
        """With the time that it loses in turning, in gathering speed and in braking."""
        here, airspeed = flat(aircraft.position), aircraft.airframe.speed
        if across(here, pad) <= aircraft.airframe.accuracy.horizontal:
            return 0.0
        turns = self._detours.way(here, pad, aircraft.airframe.accuracy.horizontal) if self._detours else (here, pad)
        t = leaves
        for start, end in pairwise(turns):
            t += _leg(start, end, airspeed, wind, t)
        top = min(airspeed, (ACCELERATION * across(here, pad)) ** 0.5)
        share = top / max(across(*turns[:2]), 1e-9)
        east, north = (0.0, 0.0) if at_rest else aircraft.velocity[:2]
        change = hypot((turns[1][0] - here[0]) * share - east, (turns[1][1] - here[1]) * share - north)
        return t - leaves + (change**2 + top**2) / (2 * ACCELERATION * top)


def _over_hills(aircraft: Aircraft, ground: Ground, transits: Iterable[tuple[float, XY]], clearance: float) -> float:
    """The least seconds of flight to `clearance` above a pad, passing as far above the highest ground on the way."""
    here, least = aircraft.position, inf
    for transit, pad in sorted(transits):
        if transit >= least:
            break
        climb = max(0.0, ground.crest(here, pad) + clearance - here[2])
        descent = here[2] + climb - ground.level(*pad) - clearance
        least = min(least, max(transit, climb / CLIMB + descent / DESCENT) + CLIMB_LOAD * climb)
    return least


def _leg(start: XY, end: XY, airspeed: float, wind: Wind | None, now: float) -> float:
    distance = across(start, end)
    if wind is None or distance == 0 or wind.ends <= now:
        return distance / airspeed
    heading = (end[0] - start[0]) / distance, (end[1] - start[1]) / distance
    speed, windy = ground_speed(heading, air_velocity(wind.speed, wind.bearing), airspeed), wind.ends - now
    if speed == 0:
        return windy + distance / airspeed
    return distance / speed if distance <= speed * windy else windy + (distance - speed * windy) / airspeed
