"""Which vehicles faults take away for good, and whether the rest are enough."""

import math
from collections import Counter
from collections.abc import Collection, Iterable

from msgspec.structs import replace

from roost.feasibility.assessment import problems
from roost.feasibility.spare import kind_of
from roost_mission.faults import FalseFull, Fault, GpsLost, LateSwap, VehicleLost
from roost_mission.model import Event, LandNow, Mission
from roost_sim.summary import RunSummary

_WEAK_PACK = 0.7


def vehicle_of(fault: Fault) -> str | None:
    name: str | None = getattr(fault, "vehicle", None)
    return name


def gone(faults: Iterable[Fault]) -> set[str]:
    """One that lands where it is reaches no charger, and one whose fault never ends cannot be counted on."""
    return {
        name
        for fault in faults
        if not isinstance(fault, LateSwap)
        if (name := vehicle_of(fault)) and (isinstance(fault, VehicleLost | GpsLost) or fault.ends == math.inf)
    }


def left_with_a_bad_pack(faults: Iterable[Fault], report: RunSummary) -> set[str]:
    """A pack is changed only after a flight, so one that is too weak for any stays until a person comes."""
    packs = (fault for fault in faults if isinstance(fault, FalseFull) and fault.charge < _WEAK_PACK)
    return {fault.vehicle for fault in packs if abs(report.vehicles[fault.vehicle].charge - fault.charge) < 1e-3}


def run_empty(report: RunSummary) -> set[str]:
    """Those that a fault left no way to save. No simulated crew fetches them."""
    return {name for each in report.excused if each.rule == "empty" for name in each.vehicles}


def left_at_a_landing_site(events: Iterable[Event]) -> set[str]:
    """No simulated crew fetches it."""
    return {event.vehicle for event in events if isinstance(event, LandNow) and event.site and event.vehicle}


class Spares:
    def __init__(self, mission: Mission, *, known_to_serve: bool = True) -> None:
        self._mission = mission
        self._enough: dict[frozenset[str], bool] = {frozenset(): True} if known_to_serve else {}

    def enough_without(self, names: Collection[str]) -> bool:
        missing = self._last_of_their_kinds(names)
        if missing not in self._enough:
            mission = self._mission
            vehicles = tuple(vehicle for vehicle in mission.vehicles if vehicle.id not in missing)
            events = tuple(event for event in mission.events if getattr(event, "vehicle", None) not in missing)
            self._enough[missing] = bool(vehicles) and not problems(replace(mission, vehicles=vehicles, events=events))
        return self._enough[missing]

    def _last_of_their_kinds(self, names: Collection[str]) -> frozenset[str]:
        """Like vehicles stand in for each other, so that a whole campaign needs only a few dry runs."""
        wanted = Counter(kind_of(vehicle) for vehicle in self._mission.vehicles if vehicle.id in names)
        chosen = []
        for vehicle in reversed(self._mission.vehicles):
            if wanted[kind_of(vehicle)]:
                wanted[kind_of(vehicle)] -= 1
                chosen.append(vehicle.id)
        return frozenset(chosen)
