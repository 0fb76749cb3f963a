"""The paper's mixed integer program, (3) to (22), on HiGHS.

Jobs start at fixed times, so (16) fixes their C. That leaves one take-off time for each flight, and (12) rules out
the legs between jobs that cannot be flown in time. The legs from the initial positions count in cost, time and fuel.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import dist, inf
from typing import Any, NamedTuple

import highspy

from roost_engines.base import ProblemError, Result
from roost_engines.budget import Budget
from roost_engines.escort.model import Answer, Job, Problem, Station, Vehicle, require_at_most, require_paper_rules
from roost_engines.escort.rules import SLACK, brought_home, order_is_forced

FEWEST_FLIGHTS = 2
SMALL_MODEL = 3_000  # legs
LARGEST_MODEL = 200_000
# HiGHS cannot be stopped by a count within its root node, so a root is begun only if the work limit can pay for it.
WORK_PER_LEG = 0.02  # to build the model
ROOT_WORK = 3e-4  # by the square of the number of legs
NODE_WORK = 0.005  # by the number of legs

Terms = list[tuple[int, float]]


class Leg(NamedTuple):
    """One X of the paper."""

    column: int
    source: Job | Station | Vehicle
    target: Job | Station
    duration: float


def solve(problem: Problem, budget: Budget) -> Result[Answer]:
    require_paper_rules("milp", problem)
    require_at_most("milp", problem, jobs=60, vehicles=20, stations=10)
    if not problem.vehicles:
        return Result("infeasible") if problem.jobs else Result("optimal", Answer({}))
    enough = _enough_flights(problem)
    legs_per_flight = len(problem.vehicles) * (len(problem.jobs) + len(problem.stations)) ** 2
    flights = min(enough, max(FEWEST_FLIGHTS, SMALL_MODEL // legs_per_flight))
    while True:
        result = Model(problem, flights).solve(budget)
        if flights == enough and order_is_forced(problem):
            return result
        if result.answer is not None:
            return Result("feasible", result.answer)
        flights += 1
        if result.status == "unknown" or flights > min(enough, LARGEST_MODEL // legs_per_flight):
            return Result("unknown")


def _enough_flights(problem: Problem) -> int:
    """No best answer needs more. It uses no station twice between two jobs, and each stop takes its `setup`."""
    stops = len(problem.jobs) * len(problem.stations)
    if stops and problem.setup > 2 * SLACK:
        span = max(job.start for job in problem.jobs) - min(vehicle.ready for vehicle in problem.vehicles)
        stops = min(stops, int(max(0.0, span + 2 * SLACK) / problem.setup))
    return stops + 1


class Model:
    def __init__(self, problem: Problem, flights: int) -> None:
        self._problem, self._jobs = problem, problem.jobs_in_order()
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.silent()
        self._columns = 0
        self._rows: list[tuple[float, float, Terms]] = []
        self._flights = {vehicle.id: self._add_vehicle(vehicle, flights) for vehicle in problem.vehicles}
        self._legs = [leg for flights in self._flights.values() for legs in flights for leg in legs]
        arrivals = defaultdict(list)
        for leg in self._legs:
            arrivals[leg.target.id].append((leg.column, 1.0))
        self._rows += [(1, 1, arrivals[job.id]) for job in self._jobs]  # (9)

    def solve(self, budget: Budget) -> Result[Answer]:
        highs = self._highs
        self._load_rows()
        legs = len(self._legs)
        budget.spend(WORK_PER_LEG * legs + ROOT_WORK * legs**2)
        if budget.spent:
            return Result("unknown")
        node_work = NODE_WORK * (100 + legs)
        if budget.limits.work:
            nodes = 1 + (budget.limits.work - budget.work_done) / node_work
            highs.setOptionValue("mip_max_nodes", int(min(nodes, 1e9)))
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
        highs.setOptionValue("random_seed", budget.limits.seed % 2**31)
        if budget.limits.seconds:
            highs.setOptionValue("time_limit", max(0.0, budget.limits.seconds - budget.elapsed))
        highs.run()
        budget.spend(node_work * max(0, highs.getInfo().mip_node_count))
        return self._result()

    def _load_rows(self) -> None:
        lower, upper, starts, values = [], [], [], []
        columns: list[int] = []
        for least, most, terms in self._rows:
            lower.append(least)
            upper.append(most)
            starts.append(len(columns))
            columns += [column for column, _ in terms]
            values += [value for _, value in terms]
        added = self._highs.addRows(len(lower), lower, upper, len(columns), starts, columns, values)
        if added == highspy.HighsStatus.kError:
            raise ProblemError("the times and distances of this problem are too large for `milp`")
        binaries = [leg.column for leg in self._legs]
        self._highs.changeColsIntegrality(len(binaries), binaries, [highspy.HighsVarType.kInteger] * len(binaries))

    def _result(self) -> Result[Answer]:
        status, solution = self._highs.getModelStatus(), self._highs.getSolution()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Result("infeasible")
        if not solution.value_valid:
            return Result("unknown")
        values = solution.col_value
        result = brought_home(self._problem, {name: _route(each, values) for name, each in self._flights.items()})
        proven = result.answer is not None and status == highspy.HighsModelStatus.kOptimal
        return Result("optimal", result.answer) if proven else result

    def _column(self, cost: float, most: float) -> int:
        self._highs.addCol(cost, 0.0, most, 0, [], [])
        self._columns += 1
        return self._columns - 1

    def _add_vehicle(self, vehicle: Vehicle, count: int) -> list[list[Leg]]:
        problem = self._problem
        flights = [list(self._possible_legs(vehicle, first=flight == 0)) for flight in range(count)]
        self._add_flow(flights)
        longest_turn = vehicle.endurance + problem.setup + problem.full_charge + 1
        never = max([0.0, *(job.end - vehicle.ready for job in self._jobs)]) + count * longest_turn
        takeoffs = [self._column(0.0, never if flight else 0.0) for flight in range(count)]  # counted from `ready`
        for flight, legs in enumerate(flights):
            fuel = vehicle.endurance if flight else vehicle.first_fuel
            self._rows.append((-inf, fuel + SLACK, [(leg.column, _burn(leg)) for leg in legs]))  # (17) to (19)
            self._add_deadline(vehicle, legs, takeoffs[flight], never)
            if flight + 1 < count:
                self._add_charging(vehicle, legs, fuel, takeoffs[flight], takeoffs[flight + 1])
        return flights

    def _possible_legs(self, vehicle: Vehicle, *, first: bool) -> Iterator[Leg]:
        sources: list[Job | Station | Vehicle] = [vehicle] if first else [*self._problem.stations]
        pairs = [(source, self._jobs) for source in sources]
        pairs += [(job, self._jobs[index + 1 :]) for index, job in enumerate(self._jobs)]
        for source, jobs in pairs:
            at, free = (source.to, source.end) if isinstance(source, Job) else (source.at, vehicle.ready)
            targets: list[Job | Station] = [*jobs, *self._problem.stations]
            for target in targets:
                length = dist(at, target.origin if isinstance(target, Job) else target.at)
                duration = length / vehicle.speed
                in_time = isinstance(target, Station) or free + duration <= target.start + SLACK
                if in_time and duration <= vehicle.endurance + SLACK:
                    yield Leg(self._column(length, 1.0), source, target, duration)

    def _add_flow(self, flights: list[list[Leg]]) -> None:
        """(4) to (7), (10) and (11): one path, on which each flight leaves from where the last one landed."""
        self._rows.append((1, 1, [(leg.column, 1.0) for leg in flights[0] if isinstance(leg.source, Vehicle)]))
        balances: dict[tuple[str, int], Terms] = defaultdict(list)
        for flight, legs in enumerate(flights):
            for leg in legs:
                if not isinstance(leg.source, Vehicle):
                    balances[leg.source.id, flight].append((leg.column, -1.0))
                leaves_on = flight + isinstance(leg.target, Station)
                if leaves_on < len(flights):
                    balances[leg.target.id, leaves_on].append((leg.column, 1.0))
        self._rows += [(0, 0, terms) for terms in balances.values()]

    def _add_deadline(self, vehicle: Vehicle, legs: list[Leg], takeoff: int, never: float) -> None:
        """(12): a flight takes off in time for its first job."""
        latest = [
            (leg.column, leg.target.start - vehicle.ready - leg.duration if isinstance(leg.target, Job) else never)
            for leg in legs
            if not isinstance(leg.source, Job)
        ]
        self._rows.append((-SLACK, inf, [*latest, (takeoff, -1.0)]))

    def _add_charging(self, vehicle: Vehicle, legs: list[Leg], fuel: float, takeoff: int, next_takeoff: int) -> None:
        """(8), (14) and (15): the next flight waits for the landing, and for the charge of (1) or (2)."""
        rate = self._problem.full_charge / vehicle.endurance
        fixed = self._problem.setup + rate * (vehicle.endurance - fuel)
        after_job = [(leg.column, -rate * _burn(leg) - _landing(vehicle, leg)) for leg in legs]
        after_takeoff = [(leg.column, -(1 + rate) * _burn(leg)) for leg in legs]
        self._rows.append((fixed, inf, [(next_takeoff, 1.0), *after_job]))
        self._rows.append((fixed, inf, [(next_takeoff, 1.0), (takeoff, -1.0), *after_takeoff]))


def _burn(leg: Leg) -> float:
    return leg.duration + (leg.target.end - leg.target.start if isinstance(leg.target, Job) else 0.0)


def _landing(vehicle: Vehicle, leg: Leg) -> float:
    if isinstance(leg.source, Job) and isinstance(leg.target, Station):
        return leg.source.end - vehicle.ready + leg.duration
    return 0.0


def _route(flights: list[list[Leg]], values: list[float]) -> list[str]:
    """The stops up to the last job, less the empty flights that only fill up the model."""
    flown = [leg for legs in flights for leg in legs if values[leg.column] > 0.5 and leg.source is not leg.target]
    while flown and isinstance(flown[-1].target, Station):
        flown.pop()
    return [leg.target.id for leg in flown]
