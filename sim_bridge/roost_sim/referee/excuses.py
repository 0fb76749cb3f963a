"""Decides which breaches no system could have prevented."""

from collections.abc import Sequence
from itertools import permutations

from roost_mission.model import Fault
from roost_sim.referee.outages import Outages
from roost_sim.referee.shortfalls import TIME_TO_NOTICE, Shortfalls
from roost_sim.referee.strays import Strays
from roost_sim.report import Rule
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.world import World

_TIME_TO_BE_TOLD = 5.0  # s from the end of an outage until an order can have moved it
_NEED_A_POSITION = ("pad", "keep_out", "fence")


class Excuses:
    def __init__(self, world: World, wind_limit: float) -> None:
        self.piloted: dict[Aircraft, float] = {}  # since when
        self.outages = Outages()
        self._shortfalls = Shortfalls(world, self.piloted)
        self._strays = Strays(wind_limit, self.piloted, self.outages, self._shortfalls)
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
            self._blinded.update(aircraft for aircraft in flown if not aircraft.has_gps)

    def reason(self, rule: Rule, involved: Sequence[Aircraft], now: float) -> str | None:
        if rule == "separation":
            return self._for_meeting(involved, now)
        (aircraft,) = involved
        if rule != "pilot" and aircraft in self.piloted:
            return f"a pilot had control of {aircraft.id}"
        if rule in _NEED_A_POSITION and aircraft in self._blinded:
            return f"{aircraft.id} had lost its position"
        if rule == "terrain" and aircraft.ground and aircraft in self._blinded:
            return f"{aircraft.id} had lost its position, and its autopilot did not know how high the ground was"
        return self._shortfalls.reason(rule, aircraft)

    def end_flight(self, aircraft: Aircraft) -> None:
        self.piloted.pop(aircraft, None)
        self._blinded.discard(aircraft)
        self._shortfalls.end_flight(aircraft)
        self._strays.end_flight(aircraft)

    def _for_meeting(self, involved: Sequence[Aircraft], now: float) -> str | None:
        """With one aircraft involved, the other party is a tanker."""
        for aircraft in involved:
            # Later on the pilot only hovers, and it is for the others to keep clear.
            if aircraft in self.piloted and now <= self.piloted[aircraft] + TIME_TO_NOTICE:
                return f"a pilot had just taken control of {aircraft.id}"
        if len(involved) == 1 and self._strays.is_helpless(involved[0]):
            return f"{involved[0].id} could not be steered, and a tanker takes no orders"
        for stray, other in permutations(involved, 2):
            if self._strays.is_off_route(stray, now) and self._is_out_of_touch(other, now):
                return f"{stray.id} was off its route, and {other.id} out of touch"
        return None

    def _is_out_of_touch(self, aircraft: Aircraft, now: float) -> bool:
        unheard = self.outages.last_out_of_touch(aircraft.id, now)
        return self._strays.is_helpless(aircraft) or now <= unheard + _TIME_TO_BE_TOLD
