"""The alarm for an aircraft that has been taken over, since its agent then no longer guards its reserve."""

from roost_coordinator.ground.console.alerts import Trouble
from roost_coordinator.ground.console.wording import about
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.site import Site
from roost_mission.times import roughly
from roost_protocol.flight.energy import GAUGE_STEP, time_left
from roost_protocol.flight.vectors import XY, Vec, across, raised

_TIME_TO_ACT = 60.0  # s to hear the alarm, reach the pilot and hand back
_ALOFT = 1.0  # m


def near_its_reserve(aircraft: Aircraft, site: Site, now: float) -> Trouble | None:
    report = aircraft.report
    position, charge = report.position, report.charge
    if report.state != "pilot" or not aircraft.is_heard(now) or position is None or charge is None:
        return None
    if position[2] < _ALOFT and not aircraft.flight:
        return None
    left = time_left(aircraft.spec.airframe, charge - GAUGE_STEP, report.drain) - (now - aircraft.heard)
    way_home = _way_home(aircraft, site, position)
    spare = left - way_home
    if spare > _TIME_TO_ACT * (1 + _receding(aircraft, position) / aircraft.navigator.cruise):
        return None
    if spare > 0:
        text = f"is taken over and nears its reserve, with {charge:.0%} left"
        action = f"Within {roughly(spare)}, have the pilot fly it home, or take it back (handback) so that roost does."
    else:
        text = f"is taken over and may not get home above its reserve, with {charge:.0%} left"
        action = "Have the pilot land it or fly it home now, or take it back (handback) so that roost does."
    action = f"{action} The way home takes {roughly(way_home)}."
    return about(aircraft.id, "are taken over and low", "alarm", text, action)._replace(alarm="low_charge")


def _way_home(aircraft: Aircraft, site: Site, position: Vec) -> float:
    """In seconds of flight. Where no way leads round the zones, a pilot would fly straight."""
    navigator, pad, height = aircraft.navigator, _pad_of(aircraft), max(position[2], site.layers.floor)
    if across(position, pad) <= aircraft.spec.airframe.on_pad:
        height = position[2]
    way = navigator.home(position, pad, height) or navigator.paced([position, raised(pad, height), raised(pad, 0.0)])
    return navigator.cost(way)


def _receding(aircraft: Aircraft, position: Vec) -> float:
    """Its speed away from its pad."""
    pad, (east, north, _) = _pad_of(aircraft), aircraft.report.velocity
    return max(0.0, across((position[0] + east, position[1] + north), pad) - across(position, pad))


def _pad_of(aircraft: Aircraft) -> XY:
    return (aircraft.flight or aircraft).pad.at
