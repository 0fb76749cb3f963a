"""The least charge with which any system could bring an aircraft down on a pad."""

from collections.abc import Iterable, Sequence
from math import inf

from roost_mission.model import AgentCrash, Drain, Fault, Pilot, Wind
from roost_protocol.terrain import CLIMB_COST
from roost_protocol.vectors import XY, across
from roost_protocol.wind import air_velocity
from roost_sim.world.aircraft import CLIMB, DESCENT, Aircraft, ground_speed
from roost_sim.world.ground import Ground
from roost_sim.world.pads import Pad

_SLOW_HEIGHT = 10.0  # the last of a landing is flown at the slow speed
_SLOW_DESCENT = 0.5
_FAILSAFE_DELAY = 45.0  # s of hovering with no agent, before the autopilot returns by itself


def cost_home(aircraft: Aircraft, pads: Iterable[Pad], faults: Sequence[Fault], now: float) -> float:
    """Of the hover that `faults` still force on it, and then the quickest straight flight to any pad."""
    leaves = max([now, *(_holds_until(fault, aircraft) for fault in faults)])
    if leaves == inf:
        return inf
    wind = next((fault for fault in reversed(faults) if isinstance(fault, Wind) and fault.ends > leaves), None)
    transits = [(_transit(aircraft, pad.at, wind, leaves), pad.at) for pad in pads]
    slow = min(aircraft.height, _SLOW_HEIGHT)
    if aircraft.ground is None:
        flight = max(min(transits)[0], (aircraft.height - slow) / DESCENT)
    else:
        flight = _over_hills(aircraft, aircraft.ground, transits, slow)
    seconds = leaves - now + flight + slow / _SLOW_DESCENT
    if seconds == inf:
        return inf
    drains = [fault for fault in faults if isinstance(fault, Drain) and fault.vehicle == aircraft.id]
    extra = sum((fault.factor - 1) * min(seconds, max(0.0, fault.ends - now)) for fault in drains)
    return (seconds + extra) / aircraft.airframe.endurance


def _over_hills(aircraft: Aircraft, ground: Ground, transits: Iterable[tuple[float, XY]], clearance: float) -> float:
    """The least seconds of flight to `clearance` above a pad, passing as far above the highest ground on the way."""
    here, least = aircraft.position, inf
    for transit, pad in sorted(transits):
        if transit >= least:
            break
        climb = max(0.0, ground.crest(here, pad) + clearance - here[2])
        descent = here[2] + climb - ground.level(*pad) - clearance
        least = min(least, max(transit, climb / CLIMB + descent / DESCENT) + CLIMB_COST * climb)
    return least


def _holds_until(fault: Fault, aircraft: Aircraft) -> float:
    if not isinstance(fault, Pilot | AgentCrash) or fault.vehicle != aircraft.id:
        return -inf
    return fault.ends if isinstance(fault, Pilot) else min(fault.ends, fault.at + _FAILSAFE_DELAY)


def _transit(aircraft: Aircraft, pad: XY, wind: Wind | None, now: float) -> float:
    here, airspeed = aircraft.position, aircraft.airframe.speed
    distance = across(here, pad)
    if wind is None or distance == 0:
        return distance / airspeed
    heading = (pad[0] - here[0]) / distance, (pad[1] - here[1]) / distance
    speed, windy = ground_speed(heading, air_velocity(wind.speed, wind.bearing), airspeed), wind.ends - now
    if speed == 0:
        return windy + distance / airspeed
    return distance / speed if distance <= speed * windy else windy + (distance - speed * windy) / airspeed
