"""Which aircraft a fault has put off their routes. The referee knows no route, so it goes by the causes."""

from collections.abc import Collection, Sequence
from math import hypot

from roost_mission.model import AgentCrash, Drain, Fault, Wind
from roost_protocol.wind import air_velocity
from roost_sim.referee.outages import Outages
from roost_sim.referee.shortfalls import Shortfalls
from roost_sim.world.aircraft import Aircraft

TIME_TO_REJOIN = 60.0  # s in touch and unhindered, by when it can have been given a new route

_LAST_CALL = 60.0  # s of flight above its reserve on the quickest way home, at which it has to turn back


class Strays:
    def __init__(
        self, wind_limit: float, piloted: Collection[Aircraft], outages: Outages, shortfalls: Shortfalls
    ) -> None:
        self._wind_limit, self._piloted, self._outages, self._shortfalls = wind_limit, piloted, outages, shortfalls
        self._gale: Wind | None = None
        self._agentless: set[str] = set()
        self._drained: set[str] = set()
        self._hindered: dict[Aircraft, float] = {}  # when it last was, in this flight

    def suffer(self, active: Sequence[Fault]) -> None:
        wind = next((fault for fault in reversed(active) if isinstance(fault, Wind)), None)
        self._gale = wind if wind and wind.speed > self._wind_limit else None
        self._agentless = {fault.vehicle for fault in active if isinstance(fault, AgentCrash)}
        self._drained = {fault.vehicle for fault in active if isinstance(fault, Drain) and fault.factor > 1}

    def advance(self, now: float, flown: Sequence[Aircraft]) -> None:
        for aircraft in flown:
            if self.is_helpless(aircraft) or (self._gale and _is_held_back(aircraft, self._gale)):
                self._hindered[aircraft] = now
            elif aircraft in self._hindered:
                free_since = max(self._hindered[aircraft], self._outages.last_out_of_touch(aircraft.id, now))
                if now >= free_since + TIME_TO_REJOIN:
                    del self._hindered[aircraft]

    def is_helpless(self, aircraft: Aircraft) -> bool:
        """No order can move it."""
        return not aircraft.has_gps or aircraft in self._piloted or aircraft.id in self._agentless

    def is_off_route(self, aircraft: Aircraft, now: float) -> bool:
        if aircraft in self._hindered:
            return True
        if not (self._gale or aircraft.overstated or aircraft.id in self._drained):
            return False
        airframe = aircraft.airframe
        spare = self._shortfalls.left_at_home(aircraft, now) - airframe.reserve
        return spare < _LAST_CALL * aircraft.drain / airframe.endurance

    def end_flight(self, aircraft: Aircraft) -> None:
        self._hindered.pop(aircraft, None)


def _is_held_back(aircraft: Aircraft, wind: Wind) -> bool:
    east, north = air_velocity(wind.speed, wind.bearing)
    return hypot(aircraft.demand[0] - east, aircraft.demand[1] - north) > aircraft.airframe.speed
