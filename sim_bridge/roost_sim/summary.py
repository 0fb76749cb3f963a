"""What a run has to show. `msgspec.to_builtins` of a `RunSummary` is report.json."""

from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from roost_mission.faults import Fault
from roost_mission.judging.judge import Figures
from roost_mission.model import Refusal
from roost_sim.world.aircraft import State

FORMAT = 1

_NAMES_SHOWN = 6

Rule = Literal["empty", "reserve", "collision", "separation", "keep_out", "fence", "ceiling", "terrain", "pad", "pilot"]


class Breach(Struct, frozen=True):
    t: float
    rule: Rule
    vehicles: tuple[str, ...]
    detail: str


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


class PhotoFigures(Struct, frozen=True):
    """Of one task, by the coordinator's count."""

    taken: int
    missed: int  # whether or not it was taken later
    is_short: bool  # the coordinator has said that the task falls short

    def summary(self) -> str:
        return f"photos taken {self.taken}, missed {self.missed}"


class RunSummary(Struct, frozen=True, kw_only=True):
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
    tasks: dict[str, Figures]
    tankers: dict[str, TankerFigures]
    photos: dict[str, PhotoFigures] = {}

    def with_photos(self, photos: dict[str, PhotoFigures]) -> "RunSummary":
        """A track shows no photo, so a task that was flown whole may yet not be served."""
        short = {name for name, each in photos.items() if each.is_short}
        tasks = {name: replace(each, served=False) if name in short else each for name, each in self.tasks.items()}
        return replace(self, served=self.served and not short, tasks=tasks, photos=photos)

    @property
    def cancelled(self) -> dict[str, float]:
        """The share that was done of each task that was cancelled before it was."""
        return {name: each.stopped_at for name, each in self.tasks.items() if each.stopped_at is not None}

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
