"""What an operator might send in a bad hour, drawn for a seed. Each is undone again, or leaves the work as it was."""

import math
from collections.abc import Callable, Iterator
from operator import attrgetter
from random import Random
from typing import Any

from msgspec.structs import replace

from roost_mission.judging.judge import cancelled_at
from roost_mission.load import parse_event
from roost_mission.model import CancelTask, FleetEvent, Mission, StatedWind
from roost_mission.terrain.site import places_of
from roost_protocol.flight.vectors import XY, across

Written = dict[str, Any]  # an event as a mission file has it

_LATEST, _LONGEST = 0.5, 0.2  # shares of the mission's length
_MOST, _MOST_CALL_OUTS = 2, 4
_RADIUS = 40.0
_CLEAR_OF_PADS = 90.0


def drawn(mission: Mission, length: float, seed: int) -> tuple[Written, ...]:
    random = Random(f"{seed} events")
    events: list[Written] = []
    for kind in random.sample(_KINDS, random.randint(0, _MOST)):
        begins, lasts = random.uniform(0, _LATEST * length), random.uniform(0.1, 1) * _LONGEST * length
        times = round(begins, 1), round(begins + lasts, 1)
        events += ({"at": at, **event} for at, event in zip(times, kind(mission, random, lasts), strict=False))
    return (*events, *_call_outs(mission, Random(f"{seed} call-outs"), length))


def with_events(mission: Mission, written: tuple[Written, ...]) -> Mission:
    parsed = (parse_event({k: v for k, v in each.items() if k != "at"}, mission, each["at"]) for each in written)
    return replace(mission, events=tuple(sorted([*mission.events, *parsed], key=attrgetter("at"))))


def _call_outs(mission: Mission, random: Random, length: float) -> Iterator[Written]:
    for task in (task for task in mission.tasks if task.called_by):
        last = min(_LATEST * length, cancelled_at(mission, task) - 1)
        on_duty = [each for each in (mission.periods(task) if task.when else [(task.start, last)]) if each[0] < last]
        for _ in range(random.randint(1, _MOST_CALL_OUTS) if on_duty else 0):
            begins, ends = random.choice(on_duty)
            at, site = math.ceil(random.uniform(begins, min(ends - 1, last))), random.randrange(len(task.shape.points))
            yield {"at": at, "type": task.called_by, "task": task.id, "site": task.shape.address(site)}


def _helicopter(mission: Mission, random: Random, _: float) -> Iterator[Written]:
    if not any(isinstance(event, FleetEvent) for event in mission.events):  # `resume` would undo the mission's own
        below = round(random.uniform(mission.airspace.floor, mission.airspace.ceiling))
        yield {"type": "clear_sky", **random.choice([{}, {"below": below}])}
        yield {"type": "resume"}


def _cold(mission: Mission, random: Random, _: float) -> Iterator[Written]:
    yield {"type": "endurance", "factor": round(random.uniform(0.7, 0.95), 2)}
    yield {"type": "endurance", "factor": 1}


def _change_of_wind(mission: Mission, random: Random, _: float) -> Iterator[Written]:
    """No stronger than before, since the simulated wind follows it at once."""
    usual = mission.wind or StatedWind(0.0, 0.0, mission.wind_limit)
    bearing = (usual.bearing + random.uniform(-20, 20)) % 360 if usual.speed else random.uniform(0, 360)
    speed = max(usual.speed, round(random.uniform(0, 0.7) * usual.gusts, 1))
    yield {"type": "wind", "from": round(bearing), "speed": speed, "gusts": usual.gusts}
    yield {"type": "wind", "from": usual.bearing, "speed": usual.speed, "gusts": usual.gusts}


def _crane(mission: Mission, random: Random, lasts: float) -> Iterator[Written]:
    pads = list(places_of(mission.stations))
    places = [at for at in places_of(mission.tasks) if all(across(at, pad) > _CLEAR_OF_PADS for pad in pads)]
    if places:
        height = round(random.uniform(mission.airspace.floor, mission.airspace.ceiling))
        side = random.choice(["above", "below"])
        yield {"type": "keep_out", "zone": _circle(random.choice(places)), side: height, "for": round(lasts, 1)}


def _steering(mission: Mission, random: Random, _: float) -> Iterator[Written]:
    cancelled = {event.task for event in mission.events if isinstance(event, CancelTask)}
    steered = [task for task in mission.tasks if task.puts_first and task.id not in cancelled]
    if whole := [task for task in steered if not task.shape.holes]:
        task = random.choice(whole)
        yield {"type": task.puts_first, "task": task.id, "area": _circle(random.choice(task.shape.points))}


def _circle(centre: XY) -> Written:
    return {"at": {"east": round(centre[0], 1), "north": round(centre[1], 1)}, "radius": _RADIUS}


_KINDS: tuple[Callable[[Mission, Random, float], Iterator[Written]], ...] = (
    _helicopter,
    _cold,
    _change_of_wind,
    _crane,
    _steering,
)
