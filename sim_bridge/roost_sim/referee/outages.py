"""When an aircraft could not be told anything, or could not act on it, going by the faults alone."""

from collections.abc import Iterable
from math import inf

from roost_mission.faults import AgentCrash, CoordinatorCrash, Fault, LinkDown, LinkNoise, Pilot

Spell = tuple[float, float]


class Outages:
    def __init__(self) -> None:
        self._faults: list[Fault] = []

    def note(self, begun: Iterable[Fault]) -> None:
        self._faults += begun

    def next_in_touch(self, vehicle: str, t: float) -> float:
        """The first moment from `t` on at which word from the ground can reach its agent."""
        return _first_gap(self._silences(vehicle), t)

    def last_out_of_touch(self, vehicle: str, now: float) -> float:
        return max((min(ends, now) for _, ends in self._silences(vehicle)), default=-inf)

    def after_flying_for(self, vehicle: str, seconds: float, since: float) -> float:
        """When its agent has had the controls for that long."""
        faults = (each for each in self._faults if isinstance(each, AgentCrash | Pilot) and each.vehicle == vehicle)
        for begins, ends in sorted((fault.at, fault.ends) for fault in faults):
            if ends > since and begins < since + seconds:
                seconds, since = seconds - max(0.0, begins - since), ends
        return since + seconds

    def _silences(self, vehicle: str) -> list[Spell]:
        silences = []
        for fault in self._faults:
            match fault:
                case CoordinatorCrash():
                    silences.append((fault.at, fault.ends))
                case LinkDown() | AgentCrash() | LinkNoise(loss=1.0) if fault.vehicle in (None, vehicle):
                    silences.append((fault.at, fault.ends))
        return silences


def _first_gap(spells: Iterable[Spell], t: float) -> float:
    for begins, ends in sorted(spells):
        if begins <= t < ends:
            t = ends
    return t
