"""Finds the aircraft that a fault has left with too little charge, whatever they do next, and by how much."""

from collections.abc import Collection, Sequence
from math import inf
from typing import NamedTuple

from roost_mission.faults import AgentCrash, CoordinatorCrash, Drain, Fault, LinkDown, Pilot, Wind
from roost_mission.model import Mission
from roost_sim.referee.outages import Outages
from roost_sim.referee.way_home import WaysHome
from roost_sim.summary import Rule
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.world import World

TIME_TO_NOTICE = 15.0
SLACK = 0.02  # of a full charge, by which a landing may be below the best that could be flown

_FAILSAFE_DELAY = 45.0  # s of hovering with no agent, before the autopilot returns by itself
_HAND_BACK = 3.0  # s in touch, for the operator's word to arrive


class _Blow(NamedTuple):
    at: float
    aircraft: Aircraft
    fault: Fault | None  # None: it took off with a false pack
    had: float  # what it could have brought home just before


class _Doom(NamedTuple):
    left: float  # the most that it can now bring home
    cause: str


class Shortfalls:
    def __init__(
        self,
        world: World,
        mission: Mission,
        piloted: Collection[Aircraft],
        left_hovering: Collection[Aircraft],
        outages: Outages,
    ) -> None:
        self._world, self._piloted, self._left_hovering, self._outages = world, piloted, left_hovering, outages
        self._ways = WaysHome(mission)
        self._active: Sequence[Fault] = ()
        self._to_weigh: list[_Blow] = []
        self._doomed: dict[Aircraft, _Doom] = {}

    def suffer(self, active: Sequence[Fault], begun: Sequence[Fault]) -> None:
        self._active, fleet = active, self._world.aircraft
        for fault in begun:
            exposed: Collection[Aircraft] = ()
            if isinstance(fault, Wind):
                exposed = fleet.values()
            elif isinstance(fault, Drain | AgentCrash | Pilot):
                exposed = [fleet[fault.vehicle]]
            elif isinstance(fault, LinkDown | CoordinatorCrash):  # it may keep a hand-back from arriving
                exposed = [*self._piloted, *self._left_hovering]
            known = [other for other in active if other.at + TIME_TO_NOTICE <= fault.at]
            for aircraft in filter(lambda each: each.flying, exposed):
                self._to_weigh.append(
                    _Blow(fault.at, aircraft, fault, self._left(aircraft, known, fault.at, held=False))
                )

    def advance(self, now: float, flown: Sequence[Aircraft]) -> None:
        for aircraft in flown:
            if aircraft.overstated and aircraft.before[2] == aircraft.level_before:
                self._to_weigh.append(_Blow(now, aircraft, None, aircraft.shown_charge))
        while self._to_weigh and self._to_weigh[0].at + TIME_TO_NOTICE <= now:
            self._weigh(self._to_weigh.pop(0), now)

    def reason(self, rule: Rule, aircraft: Aircraft) -> str | None:
        if (doom := self._doomed.get(aircraft)) is None:
            return None
        if rule == "reserve":
            return doom.cause if aircraft.charge >= doom.left - SLACK else None
        return doom.cause if rule in ("empty", "pad") and doom.left <= SLACK else None

    def cause(self, aircraft: Aircraft) -> str | None:
        """Why it could not reach a pad above its reserve, if so."""
        return doom.cause if (doom := self._doomed.get(aircraft)) else None

    def end_flight(self, aircraft: Aircraft) -> None:
        self._doomed.pop(aircraft, None)
        self._to_weigh = [blow for blow in self._to_weigh if blow.aircraft is not aircraft]

    def left_at_home(self, aircraft: Aircraft, now: float) -> float:
        return self._left(aircraft, self._active, now, held=True)

    def _left(self, aircraft: Aircraft, faults: Sequence[Fault], now: float, *, held: bool) -> float:
        """If it is `held`, after the hover that the faults still force on it."""
        leaves = self._free_at(aircraft, faults, now) if held else now
        return aircraft.charge - self._ways.cost(aircraft, faults, now, leaves)

    def _free_at(self, aircraft: Aircraft, faults: Sequence[Fault], now: float) -> float:
        own = [fault for fault in faults if isinstance(fault, Pilot | AgentCrash) and fault.vehicle == aircraft.id]
        free = max([now, *(min(each.ends, each.at + _FAILSAFE_DELAY) for each in own if isinstance(each, AgentCrash))])
        if aircraft in self._piloted or aircraft in self._left_hovering:
            let_go = max([now, *(each.ends for each in own if isinstance(each, Pilot))])
            free = max(free, self._outages.next_in_touch(aircraft.id, let_go) + _HAND_BACK)
        return free

    def _weigh(self, blow: _Blow, now: float) -> None:
        """Nothing is excused that was certain before the fault."""
        aircraft, earlier = blow.aircraft, self._doomed.get(blow.aircraft)
        left, reserve = self.left_at_home(aircraft, now), aircraft.airframe.reserve
        if left < reserve and (earlier or blow.had >= reserve):
            cause = f"the fault at {blow.at:g} s" if blow.fault else "it took off with a false pack"
            reason = f"{TIME_TO_NOTICE:g} s after {cause} its charge was too little for the way home"
            wasted = max(0.0, earlier.left - SLACK - blow.had) if earlier else 0.0
            self._doomed[aircraft] = _Doom(min(left + wasted, earlier.left if earlier else inf), reason)
