"""When each aircraft must leave its work for the tanker, so that all are served before any has to go home."""

import math
from collections.abc import Iterable, Iterator

from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.tanking import is_fresh
from roost_coordinator.kernel.flights.trips import flight_left, straight, straight_home
from roost_coordinator.kernel.refuelling.formation import Formation

_IN_HAND = 40.0  # s between docking and having to leave for a pad
_JOINING = 25.0


def longest_wait(aircraft: Aircraft, formation: Formation, now: float) -> float:
    """Until it must have docked, if it is still to reach a pad with no fuel."""
    left, pad, wait = flight_left(aircraft) - _IN_HAND, (aircraft.plan or aircraft).pad.at, 0.0
    for _ in range(3):
        wait = left - straight_home(formation.tanker_at(now + max(wait, 0.0)), pad, aircraft.navigator.cruise)
    return wait


def journey(aircraft: Aircraft, formation: Formation, now: float) -> float:
    """Seconds until it could be at the dock."""
    here, seconds = aircraft.report.position or formation.tanker_at(now), 0.0
    for _ in range(3):
        seconds = straight(here, formation.tanker_at(now + seconds), aircraft.navigator.cruise) + _JOINING
    return seconds + 2 * formation.step_time


def due(workers: Iterable[Aircraft], formation: Formation, now: float, cycle: float, busy: float) -> Iterator[Aircraft]:
    """Each gets the latest turn at the dock that it can wait for. The dock is taken for the next `busy` seconds."""
    waits = {aircraft: longest_wait(aircraft, formation, now) for aircraft in workers}
    turn, booked = math.inf, sorted((full - cycle - now for full in formation.track.fills.values()), reverse=True)
    for aircraft in sorted(waits, key=waits.__getitem__, reverse=True):
        way = journey(aircraft, formation, now)
        if waits[aircraft] >= max(way - _JOINING, busy):
            turn = min(waits[aircraft], turn - cycle)
            for other in booked:  # for timed work, whose aircraft cannot come sooner
                turn = other - cycle if abs(turn - other) < cycle else turn
            if turn <= max(way, busy + cycle / 2) + _JOINING and not is_fresh(aircraft):
                yield aircraft
