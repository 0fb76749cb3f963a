"""What a run has to show. `msgspec.to_builtins` of a `Report` is report.json."""

from typing import Literal

from msgspec import Struct

from roost_mission.model import Fault
from roost_mission.service import COVERED
from roost_sim.world.aircraft import State

FORMAT = 1

_NAMES_SHOWN = 6

Rule = Literal["empty", "reserve", "collision", "separation", "keep_out", "fence", "ceiling", "terrain", "pad", "pilot"]


class Breach(Struct, frozen=True):
    t: float
    rule: Rule
    vehicles: tuple[str, ...]
    detail: str


class Refusal(Struct, frozen=True):
    t: float
    event: str  # its type
    reason: str

    def turns_away(self, task: str) -> bool:
        return self.event == "add_task" and self.reason.startswith(f"{task}: ")


class VehicleFigures(Struct, frozen=True):
    state: State
    charge: float
    lowest_charge: float
    flights: int
    landings: int
    dockings: int
    flight_time: float
    distance: float

    def summary(self) -> str:
        return f"flights {self.flights}, dockings {self.dockings}, lowest charge {self.lowest_charge:.0%}"


class TankerFigures(Struct, frozen=True):
    dockings: int
    order: tuple[str, ...]

    def summary(self) -> str:
        shown = [*self.order[:_NAMES_SHOWN], "..."] if len(self.order) > _NAMES_SHOWN else self.order
        return f"dockings {self.dockings}" + (f" ({', '.join(shown)})" if shown else "")


class PerimeterFigures(Struct, frozen=True, tag_field="kind", tag="perimeter"):
    gap: int
    gap_for_intruders: int
    unfollowed: int
    reliefs: int
    served: bool

    def summary(self) -> str:
        allowed = f" ({self.gap_for_intruders} s for intruders)" if self.gap_for_intruders else ""
        unfollowed = f", unfollowed {self.unfollowed} s" if self.unfollowed else ""
        return f"gap {self.gap} s{allowed}, reliefs {self.reliefs}{unfollowed}"


class EscortFigures(Struct, frozen=True, tag_field="kind", tag="escort"):
    gap: int
    handovers: int
    served: bool

    def summary(self) -> str:
        return f"gap {self.gap} s, handovers {self.handovers}"


class VisitFigures(Struct, frozen=True, tag_field="kind", tag="visit"):
    sites: int
    visited: int
    finished: int | None
    rounds: int | None  # None: the task has no `every`
    served: bool
    stopped: bool = False  # it was cancelled before it was done

    def summary(self) -> str:
        finished = "" if self.finished is None else f" by {self.finished} s"
        rounds = "" if self.rounds is None else f", rounds {self.rounds}"
        return "stopped, having " * self.stopped + f"visited {self.visited} of {self.sites}{finished}{rounds}"


class Found(Struct, frozen=True):
    t: float
    lat: float
    lon: float
    note: str | None


class SearchFigures(Struct, frozen=True, tag_field="kind", tag="search"):
    coverage: float
    served: bool
    earlier: float = 0.0  # the share that was searched before the mission
    finds: tuple[Found, ...] = ()
    looks: tuple[int | None, ...] = ()  # when each was done, if it was
    again: tuple[float, ...] = ()  # the coverage of each area that was to be searched again
    stopped: bool = False  # it was cancelled before it was done

    def summary(self) -> str:
        share = f"{'stopped at' if self.stopped else 'coverage'} {self.coverage:.1%}"
        parts = [share + (f" ({self.earlier:.1%} earlier)" if self.earlier else "")]
        if self.finds:
            parts.append(f"finds {len(self.finds)}")
        if self.looks:
            parts.append(f"looks {len(self.looks) - self.looks.count(None)} of {len(self.looks)}")
        if self.again:
            parts.append(f"searched again {sum(share >= COVERED for share in self.again)} of {len(self.again)}")
        return ", ".join(parts)


TaskFigures = PerimeterFigures | EscortFigures | VisitFigures | SearchFigures


class Report(Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    mission: str
    seed: int
    verdict: Literal["pass", "fail"]
    served: bool
    ended: float
    stopped: bool = False  # before its end
    lowest_charge: float
    closest_approach: float | None
    breaches: tuple[Breach, ...]
    excused: tuple[Breach, ...]
    refused: tuple[Refusal, ...] = ()
    faults: tuple[Fault, ...]
    vehicles: dict[str, VehicleFigures]
    tasks: dict[str, TaskFigures]
    tankers: dict[str, TankerFigures]

    @property
    def cancelled(self) -> dict[str, float]:
        """The share that was done of each task that was cancelled before it was."""
        return {
            name: each.coverage if isinstance(each, SearchFigures) else each.visited / each.sites
            for name, each in self.tasks.items()
            if isinstance(each, SearchFigures | VisitFigures) and each.stopped
        }

    @property
    def collisions(self) -> int:
        return sum(breach.rule == "collision" for breach in self.breaches)


class VehicleProgress(Struct, frozen=True):
    state: State
    charge: float
    height: float


class Progress(Struct, frozen=True, kw_only=True):
    t: float
    gap: int
    lowest_charge: float
    closest_approach: float | None
    reliefs: int
    landings: int
    breaches: int
    vehicles: dict[str, VehicleProgress]
