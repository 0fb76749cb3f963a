"""Decides which breaches no system could have prevented."""

from collections import deque
from collections.abc import Iterable
from math import inf

from roost_mission.model import Drain, Fault, Wind
from roost_protocol.vectors import XY, across
from roost_sim.report import Rule
from roost_sim.world.aircraft import DESCENT, Aircraft, ground_speed
from roost_sim.world.weather import air_velocity
from roost_sim.world.world import World

TIME_TO_NOTICE = 15.0

_SLOW_HEIGHT = 10.0  # the last of a landing is flown at the slow speed
_SLOW_DESCENT = 0.5


class Excuses:
    def __init__(self, world: World, faults: Iterable[Fault]) -> None:
        self.piloted: dict[Aircraft, float] = {}  # since when
        self._world = world
        self._hardships = sorted((f for f in faults if isinstance(f, Drain | Wind)), key=lambda fault: fault.at)
        self._to_weigh = deque(self._hardships)
        self._struck: dict[Drain | Wind, list[Aircraft]] = {}  # those that were in the air as it began
        self._to_strike = deque(self._hardships)
        self._doomed: dict[Aircraft, dict[Rule, str]] = {}

    def advance(self, now: float) -> None:
        while self._to_strike and self._to_strike[0].at <= now:
            fault = self._to_strike.popleft()
            fleet = self._world.aircraft
            exposed = [fleet[fault.vehicle]] if isinstance(fault, Drain) else fleet.values()
            self._struck[fault] = [aircraft for aircraft in exposed if aircraft.flying]
        while self._to_weigh and self._to_weigh[0].at + TIME_TO_NOTICE <= now:
            fault = self._to_weigh.popleft()
            for aircraft in self._struck.pop(fault, ()):
                self._weigh(aircraft, fault, now)

    def reason(self, rule: Rule, aircraft: Aircraft) -> str | None:
        if rule != "pilot" and aircraft in self.piloted:
            return f"a pilot had control of {aircraft.id}"
        return self._doomed.get(aircraft, {}).get(rule)

    def end_flight(self, aircraft: Aircraft) -> None:
        self._doomed.pop(aircraft, None)
        for struck in self._struck.values():
            if aircraft in struck:
                struck.remove(aircraft)

    def _weigh(self, aircraft: Aircraft, fault: Drain | Wind, now: float) -> None:
        """Excuses a rule that it can no longer keep, unless it could not have kept it without the faults either."""
        active = [hardship for hardship in self._hardships if hardship.at <= now < hardship.ends]
        left = aircraft.charge - self._cost_home(aircraft, active, now)
        overdrawn = (fault.factor - 1) * (min(now, fault.ends) - fault.at) if isinstance(fault, Drain) else 0.0
        spared = aircraft.charge + overdrawn / aircraft.airframe.endurance - self._cost_home(aircraft, [], now)
        least: dict[Rule, float] = {"reserve": aircraft.airframe.reserve, "empty": 0.0, "pad": 0.0}
        reason = f"{TIME_TO_NOTICE:g} s after the fault at {fault.at:g} s its charge was too little for the way home"
        for rule, charge in least.items():
            if left < charge <= spared:
                self._doomed.setdefault(aircraft, {})[rule] = reason

    def _cost_home(self, aircraft: Aircraft, faults: list[Drain | Wind], now: float) -> float:
        """The charge that the quickest straight flight to any pad takes."""
        wind = next((fault for fault in reversed(faults) if isinstance(fault, Wind)), None)
        transit = min(_transit(aircraft, pad.at, wind, now) for pad in self._world.pads.all)
        slow = min(aircraft.position[2], _SLOW_HEIGHT)
        seconds = max(transit, (aircraft.position[2] - slow) / DESCENT) + slow / _SLOW_DESCENT
        if seconds == inf:
            return inf
        drains = [fault for fault in faults if isinstance(fault, Drain) and fault.vehicle == aircraft.id]
        extra = sum((fault.factor - 1) * min(seconds, fault.ends - now) for fault in drains)
        return (seconds + extra) / aircraft.airframe.endurance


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
