"""What a vehicle can fly, and what an answer costs."""

from math import dist
from typing import NamedTuple

from roost_engines.base import TOLERANCE, InvalidAnswerError, Point, Result
from roost_engines.escort.model import Answer, Job, Problem, Station, Vehicle

# Methods that reckon in another order stay this side of the tolerance, so that rounding cannot carry them over it.
SLACK = 0.99 * TOLERANCE


class State(NamedTuple):
    """A vehicle, as it is when it may leave its last stop."""

    problem: Problem
    vehicle: Vehicle
    at: Point
    now: float
    fuel: float
    landed: bool
    flown: float = 0.0
    late: bool = False

    @property
    def valid(self) -> bool:
        return not self.late and self.fuel >= -TOLERANCE

    def time_to(self, point: Point) -> float:
        return dist(self.at, point) / self.vehicle.speed

    def reaches(self, point: Point) -> bool:
        return self.fuel - self.time_to(point) >= -TOLERANCE

    def after(self, stop: Job | Station) -> "State":
        """The result is not `valid` if the vehicle cannot make that stop."""
        return self._served(stop) if isinstance(stop, Job) else self._charged(stop)

    def _served(self, job: Job) -> "State":
        flying = self.time_to(job.origin)
        waiting = job.start - (self.now + flying)
        hovering = waiting if self.problem.hover and not self.landed else 0.0
        fuel = self.fuel - flying - hovering - (job.end - job.start)
        flown = self.flown + dist(self.at, job.origin)
        late = self.now + flying > job.start + TOLERANCE
        return State(self.problem, self.vehicle, job.to, job.end, fuel, False, flown, late)

    def _charged(self, station: Station) -> "State":
        problem, full, flying = self.problem, self.vehicle.endurance, self.time_to(station.at)
        left = self.fuel - flying
        now = self.now + flying + (problem.setup + problem.full_charge * (1 - left / full))
        fuel = full if self.reaches(station.at) else left
        return State(problem, self.vehicle, station.at, now, fuel, True, self.flown + dist(self.at, station.at))


def nearest_station(problem: Problem, point: Point) -> Station:
    return min(problem.stations, key=lambda station: dist(point, station.at))


def is_at_station(problem: Problem, point: Point) -> bool:
    return dist(point, nearest_station(problem, point).at) <= TOLERANCE


def first_state(problem: Problem, vehicle: Vehicle) -> State:
    return State(problem, vehicle, vehicle.at, vehicle.ready, vehicle.first_fuel, is_at_station(problem, vehicle.at))


def order_is_forced(problem: Problem) -> bool:
    """Whether every route must follow `jobs_in_order`. Only jobs that take no time can go against it."""
    fastest = max((vehicle.speed for vehicle in problem.vehicles), default=1.0)
    jobs = problem.jobs_in_order()
    return not any(
        job.end + dist(job.to, earlier.origin) / fastest <= earlier.start + TOLERANCE
        for index, job in enumerate(jobs)
        if job.end - job.start <= TOLERANCE
        for earlier in jobs[:index]
    )


def score(problem: Problem, answer: Answer) -> dict[str, float]:
    if strangers := answer.routes.keys() - {vehicle.id for vehicle in problem.vehicles}:
        raise InvalidAnswerError(f"there is no vehicle {min(strangers)!r}")
    open_stops = {stop.id: stop for stop in problem.stops()}
    distance = 0.0
    for vehicle in problem.vehicles:
        distance += _fly(first_state(problem, vehicle), answer.routes.get(vehicle.id, []), open_stops)
    dropped = [job for job in problem.jobs if job.id in open_stops]
    penalties = 0.0
    for job in dropped:
        if job.penalty is None:
            raise InvalidAnswerError(f"job {job.id!r} is left out, and has no `penalty`")
        penalties += job.penalty
    return {"cost": distance + penalties, "distance": distance, "dropped": len(dropped)}


def _fly(state: State, route: list[str], open_stops: dict[str, Job | Station]) -> float:
    """The route's length. Its jobs are taken out of `open_stops`."""
    name = state.vehicle.id
    for stop in route:
        if stop not in open_stops:
            raise InvalidAnswerError(f"the stop {stop!r} of {name!r} is unknown, or is served twice")
        state = state.after(open_stops[stop])
        if not state.valid:
            raise InvalidAnswerError(f"{name!r} {'is late for' if state.late else 'lacks the fuel for'} {stop!r}")
        if not state.landed:
            del open_stops[stop]
    if not state.landed:
        raise InvalidAnswerError(f"{name!r} does not end at a station")
    return state.flown


def brought_home(problem: Problem, routes: dict[str, list[str]]) -> Result[Answer]:
    """The routes, each ending at a station, or `unknown` if they then break a rule."""
    stops = {stop.id: stop for stop in problem.stops()}
    answer = Answer({vehicle.id: list(routes.get(vehicle.id, [])) for vehicle in problem.vehicles})
    for vehicle in problem.vehicles:
        route = answer.routes[vehicle.id]
        if not route:
            if not is_at_station(problem, vehicle.at):
                route.append(nearest_station(problem, vehicle.at).id)
        elif isinstance(last := stops[route[-1]], Job):
            route.append(nearest_station(problem, last.to).id)
    try:
        score(problem, answer)
    except InvalidAnswerError:
        return Result("unknown")
    return Result("feasible", answer)
