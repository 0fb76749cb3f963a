"""A track at whole seconds, and the times at which telemetry has nothing to say of it."""

from math import floor

import numpy as np
from numpy.typing import NDArray

from roost.plots.flown import LONGEST_HOLE
from roost.plots.paths import runs
from roost.records.record import Record, Track

Period = tuple[float, float]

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
