"""Finds the aircraft that a fault has left with too little charge, whatever they do next."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from roost_mission.model import AgentCrash, Drain, Fault, Pilot, Wind
from roost_sim.referee.way_home import cost_home
from roost_sim.report import Rule
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.world import World

TIME_TO_NOTICE = 15.0


class _Blow(NamedTuple):
    at: float
    aircraft: Aircraft
    fault: Fault | None  # None: it took off with a false pack


class Shortfalls:
    def __init__(self, world: World, piloted: Collection[Aircraft]) -> None:
        self._world, self._piloted = world, piloted
        self._active: Sequence[Fault] = ()
        self._to_weigh: list[_Blow] = []
        self._doomed: dict[Aircraft, dict[Rule, str]] = {}

    def suffer(self, active: Sequence[Fault], begun: Sequence[Fault]) -> None:
        self._active, fleet = active, self._world.aircraft
        for fault in begun:
            if isinstance(fault, Wind | Drain | AgentCrash | Pilot):
                exposed = fleet.values() if isinstance(fault, Wind) else [fleet[fault.vehicle]]
                self._to_weigh += (_Blow(fault.at, aircraft, fault) for aircraft in exposed if aircraft.flying)

    def advance(self, now: float, flown: Sequence[Aircraft]) -> None:
        for aircraft in flown:
            if aircraft.overstated and aircraft.before[2] == aircraft.level_before:
                self._to_weigh.append(_Blow(now, aircraft, None))
        while self._to_weigh and self._to_weigh[0].at + TIME_TO_NOTICE <= now:
            self._weigh(self._to_weigh.pop(0), now)

    def reason(self, rule: Rule, aircraft: Aircraft) -> str | None:
        return self._doomed.get(aircraft, {}).get(rule)

    def end_flight(self, aircraft: Aircraft) -> None:
        self._doomed.pop(aircraft, None)
        self._to_weigh = [blow for blow in self._to_weigh if blow.aircraft is not aircraft]

    def left_at_home(self, aircraft: Aircraft, now: float) -> float:
        return self._left(aircraft, self._active, now)

    def _left(self, aircraft: Aircraft, faults: Sequence[Fault], now: float) -> float:
        felt = [fault for fault in faults if not isinstance(fault, Pilot) or aircraft in self._piloted]
        return aircraft.charge - cost_home(aircraft, self._world.pads.all, felt, now)

    def _weigh(self, blow: _Blow, now: float) -> None:
        """Excuses a rule that it can no longer keep, unless it could not have kept it without this fault either."""
        aircraft = blow.aircraft
        known = [fault for fault in self._active if fault.at + TIME_TO_NOTICE <= blow.at]
        left, spared = self.left_at_home(aircraft, now), self._left(aircraft, known, now) + _taken(blow, now)
        least: dict[Rule, float] = {"reserve": aircraft.airframe.reserve, "empty": 0.0, "pad": 0.0}
        cause = f"the fault at {blow.at:g} s" if blow.fault else "it took off with a false pack"
        reason = f"{TIME_TO_NOTICE:g} s after {cause} its charge was too little for the way home"
        for rule, charge in least.items():
            if left < charge <= spared:
                self._doomed.setdefault(aircraft, {})[rule] = reason


def _taken(blow: _Blow, now: float) -> float:
    """The charge that the fault has cost so far."""
    fault, aircraft = blow.fault, blow.aircraft
    if fault is None:
        return aircraft.overstated
    rate = fault.factor - 1 if isinstance(fault, Drain) else 0.0 if isinstance(fault, Wind) else aircraft.drain
    return rate * (min(now, fault.ends) - fault.at) / aircraft.airframe.endurance
