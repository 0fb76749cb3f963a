"""A track at whole seconds, and the times at which telemetry has nothing to say of it."""

from collections import defaultdict
from collections.abc import Iterator
from math import floor

import numpy as np
from numpy.typing import NDArray

from roost.records.record import Record, Track
from roost_mission.judging.sky import Seen, Sky
from roost_protocol.flight.runs import runs

Period = tuple[float, float]

LONGEST_HOLE = 3.5  # s between two positions that may still be joined by a line
_BATCH = 600  # seconds whose positions are in memory at once
_LONGEST_HOLE_ON_THE_GROUND = 13.0  # s; there the journal keeps a sample every 10 s


def aloft_at(track: Track, seconds: NDArray[np.float64]) -> Track:
    """Those of the seconds at which it is known to be in the air, and where. No hole is bridged."""
    if not len(track.t):
        return track
    before = np.searchsorted(track.t, seconds, side="right") - 1
    after = np.searchsorted(track.t, seconds)
    inside = (before >= 0) & (after < len(track.t))
    seconds, before, after = seconds[inside], before[inside], after[inside]
    hole = track.t[after] - track.t[before]
    share = (seconds - track.t[before]) / np.maximum(hole, 1e-9)
    position = track.position[before] + (track.position[after] - track.position[before]) * share[:, None]
    known = track.flying[before] & track.flying[after] & (hole <= LONGEST_HOLE) & ~np.isnan(position).any(axis=1)
    return Track(seconds[known], position[known], track.charge[before[known]], known[known])


def all_seconds(record: Record) -> NDArray[np.float64]:
    return np.arange(floor(record.ended) + 1.0)


def skies(record: Record) -> Iterator[tuple[int, Sky]]:
    """At each whole second."""
    last = floor(record.ended)
    for first in range(0, last + 1, _BATCH):
        seen: dict[int, list[Seen]] = defaultdict(list)
        for name, track in record.vehicles.items():
            aloft = aloft_at(track, np.arange(first - 1.0, first + _BATCH + 1))
            velocity = np.gradient(aloft.position, aloft.t, axis=0) if len(aloft.t) > 1 else 0 * aloft.position
            for t, (x, y, z), (vx, vy, vz) in zip(
                aloft.t.tolist(), aloft.position.tolist(), velocity.tolist(), strict=True
            ):
                seen[int(t)].append(Seen(name, (x, y, z), (vx, vy, vz)))
        yield from ((second, Sky(seen[second])) for second in range(first, min(first + _BATCH, last + 1)))


def silences(record: Record) -> dict[str, list[Period]]:
    """For each aircraft, when it may have been in the air with no position heard. The truth has no such times."""
    return {name: [] if record.report else _silences(track, record.ended) for name, track in record.vehicles.items()}


def _silences(track: Track, ended: float) -> list[Period]:
    if not len(track.t):
        return []
    until, flying = np.append(track.t[1:], max(ended, track.t[-1])), track.flying
    hole, launched = until - track.t, np.append(flying[1:], False)
    silent = flying & ((hole > LONGEST_HOLE) | np.isnan(track.position[:, 0]))
    silent |= launched & (hole > _LONGEST_HOLE_ON_THE_GROUND)
    periods = [(max(0.0, float(track.t[start])), float(until[stop - 1])) for start, stop in runs(silent)]
    return [(begins, ends) for begins, ends in periods if ends > begins]
