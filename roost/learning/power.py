"""Fits the power of level flight, climb and sink. Each flight has its own hover, since payloads and sensors differ."""

from collections.abc import Sequence

import numpy as np

from roost.learning.flights import Flight, Floats
from roost_protocol.flight.power import STATED_CLIMB, STATED_SINK, USUAL_POWER, Power

_KNOT_EVERY = 2.0  # m/s
_LEAST_SECONDS = 30  # at a speed or above, for that speed to be fitted
_ENDS = 5  # s of spooling up and down
_WINDOW, _WINDOW_BY_COUNT = 5, 30  # s
_PRIOR = 2.0  # windows' worth of belief in the usual model
_ROUNDS = 20


def fit_power(flights: Sequence[Flight]) -> Power | None:
    """None if nothing tells the load: the gauge goes by voltage, and there is no current."""
    speeds = np.sort(np.concatenate([flight.speed for flight in flights]))
    knots = np.arange(0.0, speeds[-_LEAST_SECONDS] + _KNOT_EVERY / 4, _KNOT_EVERY)
    samples = [(_means(_features(each, knots), load[1]), load[0]) for each in flights if (load := measured(each))]
    if not samples:
        return None
    prior = np.array([*np.zeros(len(knots) - 1), USUAL_POWER.climb, 0.0])
    features, terms = np.vstack([each for each, _ in samples]), prior
    normal = features.T @ features + _PRIOR * np.eye(len(prior))
    for _ in range(_ROUNDS):
        loads = np.concatenate([load * (1 + each @ terms).mean() / load.mean() for each, load in samples])
        terms = np.linalg.solve(normal, features.T @ (loads - 1) + _PRIOR * prior)
    *level, climb, sink = terms.tolist()
    points = tuple((speed, _plausible(1 + more)) for speed, more in zip(knots[1:].tolist(), level, strict=True))
    climbing, sinking = max(1.0, _plausible(1 + climb * STATED_CLIMB)), _plausible(1 + sink * STATED_SINK)
    return Power(points, (climbing - 1) / STATED_CLIMB, (sinking - 1) / STATED_SINK)


def loads(flight: Flight, power: Power | None) -> Floats:
    """For each second, as a multiple of a hover."""
    if power is None:
        return np.ones(len(flight.speed))
    return np.array([power.load(*each) for each in zip(flight.speed.tolist(), flight.up.tolist(), strict=True)])


def misses(flight: Flight, power: Power | None) -> Floats:
    """By what share the model misses the load in each window, once it has been given the flight's mean."""
    if (found := measured(flight)) is None:
        return np.empty(0)
    load, modelled = found[0], _means(loads(flight, power), found[1])
    missed: Floats = load / load.mean() - modelled / modelled.mean()
    return missed


def measured(flight: Flight) -> tuple[Floats, int] | None:
    """The load in each window, in any unit, and the seconds of a window."""
    if np.isfinite(flight.amps).all() and flight.amps.mean() > 0:
        return _means(flight.amps, _WINDOW), _WINDOW
    load = _means(-np.diff(flight.reading, append=flight.reading[-1]), _WINDOW_BY_COUNT)
    return None if flight.follows_load or load.mean() <= 0 else (load, _WINDOW_BY_COUNT)


def _features(flight: Flight, knots: Floats) -> Floats:
    nearness = [np.interp(flight.speed, knots, peak) for peak in np.eye(len(knots))[1:]]
    return np.column_stack([*nearness, flight.up.clip(min=0), (-flight.up).clip(min=0)])


def _means(rows: Floats, window: int) -> Floats:
    count = (len(rows) - 2 * _ENDS) // window
    means: Floats = rows[_ENDS : _ENDS + count * window].reshape(count, window, *rows.shape[1:]).mean(axis=1)
    return means


def _plausible(multiple: float) -> float:
    return round(min(5.0, max(0.5, multiple)), 3)
