"""The fleet's state part of the way through a plan, as a new problem."""

from msgspec.structs import replace

from roost_engines.base import Point
from roost_engines.escort.model import Answer, Job, Problem, Station, Vehicle
from roost_engines.escort.rules import State, first_state


def advance(problem: Problem, answer: Answer, time: float) -> tuple[Problem, Answer]:
    """What is left of a problem, and of a valid answer to it, once that answer has been flown until `time`.

    A job or a charge that has begun is finished, so its vehicle is `ready` later than `time`. A vehicle leaves a
    station for a job at the last moment, and flies every other leg at once.
    """
    stops = {stop.id: stop for stop in problem.stops()}
    vehicles, routes = [], {}
    for vehicle in problem.vehicles:
        route = answer.routes.get(vehicle.id, [])
        moved, made = _fly_until(first_state(problem, vehicle), [stops[stop] for stop in route], time)
        vehicles.append(moved)
        routes[vehicle.id] = route[made:]
    jobs = [job for job in problem.jobs if job.start >= time]
    return replace(problem, vehicles=vehicles, jobs=jobs), Answer(routes)


def _fly_until(state: State, route: list[Job | Station], time: float) -> tuple[Vehicle, int]:
    """The vehicle at that time, and how many of its stops it has made."""
    for made, stop in enumerate(route):
        begins = stop.start if isinstance(stop, Job) else state.now + state.time_to(stop.at)
        if begins >= time and not _passes_a_job(route[made:], time):
            return _on_the_way(state, stop, time), made
        state = state.after(stop)
    return _placed(state, state.at, 0.0, time), len(route)


def _passes_a_job(route: list[Job | Station], time: float) -> bool:
    """Within the tolerance, a stop may come a little after the start of the job that follows it."""
    return any(isinstance(stop, Job) and stop.start < time for stop in route)


def _on_the_way(state: State, stop: Job | Station, time: float) -> Vehicle:
    goal = stop.origin if isinstance(stop, Job) else stop.at
    leg = state.time_to(goal)
    leaves = max(state.now, stop.start - leg) if isinstance(stop, Job) and state.landed else state.now
    aloft = max(0.0, time - leaves)
    flying = min(aloft, leg)
    share = flying / leg if leg else 0.0
    at = state.at[0] + share * (goal[0] - state.at[0]), state.at[1] + share * (goal[1] - state.at[1])
    return _placed(state, at, aloft if state.problem.hover else flying, time)


def _placed(state: State, at: Point, burnt: float, time: float) -> Vehicle:
    fuel = min(max(0.0, state.fuel - burnt), state.vehicle.endurance)
    return replace(state.vehicle, at=at, fuel=fuel, ready=max(state.now, time))
