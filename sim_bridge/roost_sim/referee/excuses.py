"""Decides which breaches no system could have prevented."""

from collections.abc import Sequence
from itertools import permutations
from math import hypot

from roost_mission.faults import Fault, Traffic
from roost_mission.model import Mission
from roost_sim.referee.outages import Outages
from roost_sim.referee.separation import NEAR_MISS
from roost_sim.referee.shortfalls import Shortfalls
from roost_sim.referee.strays import Strays
from roost_sim.summary import Rule
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.world import World

_TIME_TO_STOP = 10.0  # s in touch: to learn of a stray, get an order through, and brake
_TIME_TO_PART = 10.0  # s more, for one that is too near already
_NEED_A_POSITION = ("pad", "keep_out", "fence")
_A_PILOTS_DOING = (*_NEED_A_POSITION, "ceiling", "terrain")


class Excuses:
    def __init__(self, world: World, mission: Mission) -> None:
        self.piloted: dict[Aircraft, float] = {}  # since when
        self.left_hovering: set[Aircraft] = set()  # by a pilot, and not yet handed back
        self.outages = Outages()
        self._shortfalls = Shortfalls(world, mission, self.piloted, self.left_hovering, self.outages)
        self._strays = Strays(mission.wind_limit, self.piloted, self.left_hovering, self.outages, self._shortfalls)
        self._blinded: set[Aircraft] = set()  # in this flight
        self._any_fault = False

    def suffer(self, active: Sequence[Fault], begun: Sequence[Fault]) -> None:
        self._any_fault |= bool(begun)
        self.outages.note(begun)
        self._shortfalls.suffer(active, begun)
        self._strays.suffer(active)

    def advance(self, now: float, flown: Sequence[Aircraft]) -> None:
        if self._any_fault or self.piloted:
            self._shortfalls.advance(now, flown)
            self._strays.advance(now, flown)
            self._blinded.update(aircraft for aircraft in flown if aircraft.is_blind)

    def reason(self, rule: Rule, aircraft: Aircraft) -> str | None:
        if rule in _A_PILOTS_DOING and aircraft in self.piloted:
            return f"a pilot had control of {aircraft.id}"
        if rule in _NEED_A_POSITION and aircraft in self._blinded:
            return f"{aircraft.id} had lost its position"
        if rule == "terrain" and aircraft in self._blinded and (aircraft.ground or aircraft.is_blind):
            return f"{aircraft.id} had lost its position, so its autopilot knew neither its drift nor the ground"
        return self._shortfalls.reason(rule, aircraft)

    def for_diversion(self, aircraft: Aircraft) -> str | None:
        return self._shortfalls.cause(aircraft)

    def for_taken_pad(self, standing: Aircraft) -> str | None:
        return None if standing.has_gps else f"{standing.id} had no position, so nobody could know where it stood"

    def for_meeting(self, involved: Sequence[Aircraft], now: float, *, goes_on: bool) -> str | None:
        """With one aircraft involved, the other party is a tanker."""
        if all(map(self._strays.is_helpless, involved)):
            return "neither could be steered"
        for stray, other in permutations(involved, 2):
            if (strayed := self._strays.since(stray, now)) is not None:
                told = max(strayed, self.outages.last_out_of_touch(other.id, now), self._strays.last_helpless(other))
                if now <= told + _TIME_TO_STOP + _TIME_TO_PART * goes_on:
                    return f"{stray.id} was off its route, and no order could have reached {other.id} in time"
        return None

    def for_passer(self, aircraft: Aircraft, traffic: Traffic, now: float) -> str | None:
        speed = aircraft.airframe.speed - hypot(*aircraft.wind)
        free_since = max(traffic.at, self._strays.last_helpless(aircraft))
        needs = _TIME_TO_STOP + NEAR_MISS.horizontal / max(speed, 1.0)
        if traffic.loss == 1 or now < free_since + needs:
            return f"{aircraft.id} could not have heard of it and got clear in time"
        return None

    def end_flight(self, aircraft: Aircraft) -> None:
        self.piloted.pop(aircraft, None)
        self._blinded.discard(aircraft)
        self._shortfalls.end_flight(aircraft)
        self._strays.end_flight(aircraft)
