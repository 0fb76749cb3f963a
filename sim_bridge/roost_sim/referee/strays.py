"""Which aircraft a fault has put off their routes. The referee knows no route, so it goes by the causes."""

from collections.abc import Collection, Sequence
from math import hypot, inf

from roost_mission.faults import AgentCrash, Drain, Fault, Wind
from roost_protocol.flight.wind import air_velocity
from roost_sim.referee.outages import Outages
from roost_sim.referee.shortfalls import Shortfalls
from roost_sim.world.aircraft import Aircraft

TIME_TO_REJOIN = 60.0  # s in touch and unhindered, by when it can have been given a new route

_ONE_SPELL = 10.0  # s
_LAST_CALL = 60.0  # s of flight above its reserve on the quickest way home, at which it has to turn back


class Strays:
    def __init__(
        self,
        wind_limit: float,
        piloted: Collection[Aircraft],
        left_hovering: Collection[Aircraft],
        outages: Outages,
        shortfalls: Shortfalls,
    ) -> None:
        self._wind_limit, self._outages, self._shortfalls = wind_limit, outages, shortfalls
        self._piloted, self._left_hovering = piloted, left_hovering
        self._gale: Wind | None = None
        self._agentless: set[str] = set()
        self._drained: set[str] = set()
        self._hindered: dict[Aircraft, float] = {}  # when it last was, in this flight
        self._helpless: dict[Aircraft, float] = {}  # likewise
        self._turned: dict[Aircraft, tuple[object, float]] = {}  # what last hindered it, and since when

    def suffer(self, active: Sequence[Fault]) -> None:
        wind = next((fault for fault in reversed(active) if isinstance(fault, Wind)), None)
        self._gale = wind if wind and wind.speed > self._wind_limit else None
        self._agentless = {fault.vehicle for fault in active if isinstance(fault, AgentCrash)}
        self._drained = {fault.vehicle for fault in active if isinstance(fault, Drain) and fault.factor > 1}

    def advance(self, now: float, flown: Sequence[Aircraft]) -> None:
        for aircraft in flown:
            is_helpless = self.is_helpless(aircraft)
            if is_helpless or (self._gale and _is_held_back(aircraft, self._gale)):
                was_free = now > self._hindered.get(aircraft, -inf) + _ONE_SPELL
                self._hindered[aircraft] = now
                if is_helpless:
                    self._helpless[aircraft] = now
                manner = is_helpless, aircraft.is_blind, aircraft in self._piloted
                if self._turned.get(aircraft, (None,))[0] != manner or was_free:
                    self._turned[aircraft] = manner, now
            elif aircraft in self._hindered:
                free_since = max(self._hindered[aircraft], self._outages.last_out_of_touch(aircraft.id, now))
                if now >= free_since + TIME_TO_REJOIN:
                    del self._hindered[aircraft]

    def is_helpless(self, aircraft: Aircraft) -> bool:
        """No order can move it."""
        is_taken = aircraft in self._piloted or aircraft in self._left_hovering
        return aircraft.is_blind or is_taken or aircraft.id in self._agentless

    def last_helpless(self, aircraft: Aircraft) -> float:
        return self._helpless.get(aircraft, -inf)

    def since(self, aircraft: Aircraft, now: float) -> float | None:
        """When a fault last changed its course, if it is off its route."""
        if aircraft in self._hindered:
            return self._turned[aircraft][1]
        if not (self._gale or aircraft.overstated or aircraft.id in self._drained):
            return None
        airframe = aircraft.airframe
        spare = self._shortfalls.left_at_home(aircraft, now) - airframe.reserve
        return -inf if spare < _LAST_CALL * aircraft.drain / aircraft.pack.endurance else None

    def end_flight(self, aircraft: Aircraft) -> None:
        for record in (self._hindered, self._helpless, self._turned):
            record.pop(aircraft, None)


def _is_held_back(aircraft: Aircraft, wind: Wind) -> bool:
    east, north = air_velocity(wind.speed, wind.bearing)
    return hypot(aircraft.demand[0] - east, aircraft.demand[1] - north) > aircraft.airframe.speed
