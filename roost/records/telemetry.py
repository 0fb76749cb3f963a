"""Judges a real flight: its telemetry is played to the referee and the tasks' judges, in place of the truth."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from math import floor, inf
from random import Random

import numpy as np
from msgspec.structs import replace

from roost.records.record import Record, Track
from roost.records.seconds import LONGEST_HOLE, aloft_at, skies
from roost_coordinator.kernel.fleet.states import State
from roost_coordinator.kernel.notices import Topic
from roost_mission.changes import as_of
from roost_mission.judging.judges import judge_for
from roost_protocol.flight.runs import runs
from roost_protocol.flight.vectors import Vec, sub
from roost_sim.referee.rules import Referee
from roost_sim.summary import PhotoFigures, RunSummary, TankerFigures, VehicleFigures
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.world import World

Fix = tuple[Aircraft, Vec, float]  # with its charge

_BATCH = 600  # seconds whose fixes are in memory at once
_LAST_WRITE = 6.0  # s by which a journal may end early
_FULL, _LEAST_FILL = 0.98, 0.03


def judged(record: Record) -> RunSummary:
    mission = record.mission
    # The journal holds where a tanker was meant to be, which is no ground for a breach.
    world = World(replace(mission, tankers=(), vehicles=as_of(mission, -inf).vehicles), Random(0))
    world.place(mission.all_stations)
    for vehicle in mission.vehicles[len(world.aircraft) :]:
        world.add(vehicle, (0.0, 0.0))
    for aircraft in world.aircraft.values():
        _forget(aircraft)
    referee = Referee(mission, world)
    piloted = [(world.aircraft[n], s) for n, spans in record.spans.items() for s in spans if s.activity == State.PILOT]
    earlier: set[Aircraft] = set()
    for second, fixes, landings in _moments(record, world.aircraft):
        airborne = [_moved(*fix, joined=fix[0] in earlier) for fix in fixes]
        earlier = set(airborne)
        landed = [_moved(*fix, joined=False) for fix in landings if fix[0] not in earlier]
        for aircraft in landed:
            aircraft.state = "ground"
        referee.piloted.clear()
        referee.piloted.update((each, span.begins) for each, span in piloted if span.begins <= second <= span.ends + 1)
        referee.judge(second, 1.0, airborne + landed)
        for aircraft in landed:
            _forget(aircraft)
    judges = {task.id: judge_for(mission, task) for task in mission.all_tasks}
    for second, sky in skies(record):
        for judge in judges.values():
            judge.watch(second, sky)
    tasks = {name: judge.figures(record.ended) for name, judge in judges.items()}
    fills = {each.id: _fills(record.vehicles[each.id]) if each.tanker else [] for each in mission.vehicles}
    vehicles = {name: _figures(track, len(fills[name])) for name, track in record.vehicles.items()}
    turns = sorted((t, each.id, each.tanker) for each in mission.vehicles for t in fills[each.id])
    orders = {tanker.id: tuple(name for _, name, by in turns if by == tanker.id) for tanker in mission.tankers}
    summary = RunSummary(
        mission=mission.name,
        seed=0,
        verdict="fail" if referee.breaches else "pass",
        served=all(figures.served for figures in tasks.values()),
        ended=record.ended,
        stopped=record.ended + _LAST_WRITE < (mission.duration or 0.0)
        or any(each.state == "air" for each in vehicles.values()),
        refused=record.refusals,
        lowest_charge=min((figures.lowest_charge for figures in vehicles.values()), default=1.0),
        closest_approach=None if referee.separation.closest == inf else referee.separation.closest,
        breaches=tuple(referee.breaches),
        excused=tuple(referee.excused),
        faults=(),
        vehicles=vehicles,
        tasks=tasks,
        tankers={name: TankerFigures(len(order), order) for name, order in orders.items()},
    )
    return summary.with_photos(_photos(record))


def _photos(record: Record) -> dict[str, PhotoFigures]:
    counts = Counter((capture.label, capture.taken) for _, capture in record.captures)
    short = {notice.subject for _, notice in record.notices if notice.topic is Topic.SHORTFALL}
    return {
        task: PhotoFigures(counts[task, True], counts[task, False], task in short)
        for task in record.mission.tasks_with_photos
    }


def _moments(record: Record, fleet: dict[str, Aircraft]) -> Iterator[tuple[int, list[Fix], list[Fix]]]:
    """Each second, those heard in the air, and those first heard on the ground again."""
    last, landings = floor(record.ended), defaultdict[int, list[Fix]](list)
    for name, track in record.vehicles.items():
        for row in (np.flatnonzero(track.flying[:-1] & ~track.flying[1:]) + 1).tolist():
            if not np.isnan(track.position[row]).any():
                east, north, _ = track.position[row].tolist()
                landings[min(last, floor(track.t[row]) + 1)].append(
                    (fleet[name], (east, north, 0.0), track.charge[row])
                )
    for first in range(0, last + 1, _BATCH):
        seconds, fixes = range(first, min(first + _BATCH, last + 1)), defaultdict[int, list[Fix]](list)
        for name, track in record.vehicles.items():
            aloft = aloft_at(track, np.array(seconds, float))
            for t, (x, y, z), charge in zip(
                aloft.t.tolist(), aloft.position.tolist(), aloft.charge.tolist(), strict=True
            ):
                fixes[int(t)].append((fleet[name], (x, y, z), charge))
        yield from ((second, fixes[second], landings.pop(second, [])) for second in seconds)


def _moved(aircraft: Aircraft, position: Vec, charge: float, *, joined: bool) -> Aircraft:
    """An unknown charge is NaN, which breaks no rule."""
    aircraft.put(*position, joined=joined)
    aircraft.charge, aircraft.state, aircraft.velocity = charge, "air", sub(aircraft.position, aircraft.before)
    return aircraft


def _forget(aircraft: Aircraft) -> None:
    """On the ground it may be carried off unheard, so it does not count as standing on a pad."""
    aircraft.state = "lost"


def _fills(track: Track) -> list[float]:
    """When its charge, having risen in the air, came to full."""
    known = track.flying & ~np.isnan(track.charge)
    t, charge, flight = track.t[known], track.charge[known], np.cumsum(~track.flying)[known]
    fills, earlier = [], 0
    for start, stop in runs(charge >= _FULL):
        since = max(earlier, int(np.searchsorted(flight, flight[start])))
        if charge[start:stop].max() - charge[since : start + 1].min() >= _LEAST_FILL:
            fills.append(float(t[start]))
        earlier = stop
    return fills


def _figures(track: Track, dockings: int) -> VehicleFigures:
    flying, flights = track.flying, runs(track.flying)
    landings = [stop for _, stop in flights if stop < len(flying)]
    charges, holes = track.charge[~np.isnan(track.charge)], np.diff(track.t)
    heard = flying[:-1] & (holes <= LONGEST_HOLE)
    return VehicleFigures(
        state="air" if flying[-1:].any() else "ground",
        charge=float(charges[-1]) if charges.size else np.nan,
        lowest_charge=float(np.nanmin(np.concatenate([track.charge[flying], track.charge[landings], [1.0]]))),
        flights=len(flights),
        landings=len(landings),
        dockings=dockings,
        flight_time=float(holes[heard].sum()),
        distance=float(np.nansum(np.linalg.norm(np.diff(track.position, axis=0), axis=1)[heard])),
    )
