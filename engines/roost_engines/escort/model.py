"""The problem and its answer."""

from msgspec import Struct, field

from roost_engines.base import (
    Coordinate,
    Id,
    NonNegative,
    Point,
    Positive,
    ProblemError,
    require_distinct,
    require_size,
)

SLOWEST = 1e-12


class Station(Struct, frozen=True, forbid_unknown_fields=True):
    id: Id
    at: Point


class Vehicle(Struct, frozen=True, forbid_unknown_fields=True):
    id: Id
    at: Point
    speed: Positive
    endurance: Positive
    fuel: NonNegative | None = None
    ready: Coordinate = 0.0

    def __post_init__(self) -> None:
        if self.first_fuel > self.endurance:
            raise ValueError(f"vehicle {self.id!r} has more `fuel` than `endurance`")
        if min(self.speed, self.endurance) < SLOWEST:
            raise ValueError(f"the `speed` and `endurance` of vehicle {self.id!r} must be at least {SLOWEST:g}")

    @property
    def first_fuel(self) -> float:
        return self.endurance if self.fuel is None else self.fuel


class Job(Struct, frozen=True, forbid_unknown_fields=True):
    id: Id
    customer: Id
    origin: Point = field(name="from")
    to: Point
    start: Coordinate
    end: Coordinate
    penalty: NonNegative | None = None

    def __post_init__(self) -> None:
        if self.end < self.start:
            raise ValueError(f"job {self.id!r} ends before it starts")


class Problem(Struct, frozen=True, forbid_unknown_fields=True):
    full_charge: NonNegative
    setup: NonNegative
    stations: list[Station]
    vehicles: list[Vehicle]
    jobs: list[Job]
    hover: bool = False

    def __post_init__(self) -> None:
        if not self.stations:
            raise ValueError("`stations` must not be empty, as every vehicle ends at one")
        require_distinct("vehicles", (vehicle.id for vehicle in self.vehicles))
        require_distinct("jobs and stations", (stop.id for stop in self.stops()))

    def stops(self) -> list[Job | Station]:
        return [*self.jobs, *self.stations]

    def jobs_in_order(self) -> list[Job]:
        return sorted(self.jobs, key=lambda job: (job.start, job.end))


class Answer(Struct, frozen=True):
    routes: dict[str, list[str]]  # by vehicle, the ids of its jobs and stations


def require_at_most(method: str, problem: Problem, *, jobs: int, vehicles: int, stations: int) -> None:
    require_size(method, "jobs", len(problem.jobs), jobs)
    require_size(method, "vehicles", len(problem.vehicles), vehicles)
    require_size(method, "stations", len(problem.stations), stations)


def require_paper_rules(method: str, problem: Problem) -> None:
    if problem.hover:
        raise ProblemError(f"`{method}` does not take `hover`; use the default method")
    if any(job.penalty is not None for job in problem.jobs):
        raise ProblemError(f"`{method}` does not take jobs with a `penalty`; use the default method")
