"""Two short flights by the clock, measured by what the driver sees, so that a recording can stand in for firmware."""

from math import dist
from typing import NamedTuple

from roost_agent.drivers.base import Idle, Setpoint
from roost_mission.faults import GpsLost
from roost_protocol.flight.config import LAUNCH_HEIGHT
from tests.firmware.flight import HEIGHT, along_leg
from tests.missions import at, built, yard

_LAUNCH, _CLIMB, _LEG, _LAND, _RELAUNCH, _BLIND = 30, 45, 55, 75, 115, 140  # s
_LENGTH = 50.0  # m


class Figures(NamedTuple):
    take_off: float  # s from the wish until it takes setpoints, at the height where routes begin
    tracking: float  # m from its setpoint, at most
    landing: float  # s from 12 m until it is disarmed
    coasting: float  # s from the loss of GPS until it admits to having no position
    blind_landing: float  # s from the loss of GPS, at 12 m, until it is disarmed


def mission_for(firmware):
    return built(yard(count=1, station={"pads": [at(0, 0)]}, fleet={"firmware": firmware}, wind_limit=0))


async def flown(flight):
    async def keep(want, until):
        while flight.now < until:
            await flight.tick(lambda now: want)

    def over(north, speed=0.0):
        return Setpoint(*flight.frame.to_global(0, north), HEIGHT, (0.0, speed, 0.0))

    await flight.preflight()
    await keep(Idle(), _LAUNCH)
    take_off = await flight.launch(LAUNCH_HEIGHT)
    await keep(Setpoint(*flight.frame.to_global(0, 0), LAUNCH_HEIGHT, (0.0, 0.0, 0.0)), _CLIMB)
    await keep(over(0), _LEG)
    errors = []
    while flight.now < _LAND:
        await flight.tick(lambda now: over(*along_leg(now - _LEG, _LENGTH)))
        errors.append(dist(flight.frame.to_local(*flight.state.fix), (0, along_leg(flight.now - _LEG, _LENGTH)[0])))
    landing = await flight.land()
    await keep(Idle(), _RELAUNCH)
    await flight.launch(LAUNCH_HEIGHT)
    await keep(over(_LENGTH), _BLIND)
    flight.inject(GpsLost(at=flight.now, vehicle="uav1"))
    coasting = await flight.until("loss of position", over(_LENGTH), lambda state: state.fix is None, 30)
    down = await flight.until("blind landing", over(_LENGTH), lambda state: not state.armed, 90)
    return Figures(take_off, max(errors), landing, coasting, coasting + down)
