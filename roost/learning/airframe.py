"""Fits an airframe's endurance and gauge, and tries the fit on flights that it was not given."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from roost.learning.flights import Flight, Floats
from roost.learning.power import fit_power, loads, misses
from roost_protocol.flight.curves import Curve, on_curve
from roost_protocol.flight.power import Power

_WEAK = 10  # the percentile of flights that is planned on
_LEVELS = np.arange(100, -1, -5) / 100
_SMOOTHING = 21  # s
_SAG_LASTS, _FULL = 30.0, 0.95
_UNSEEN_WORTH = 0.25  # of a point that was seen, since the knee may lie anywhere below
_KNEE, _KNEE_WITHIN, _KNEE_AFTER, _EARLY_KNEE = 0.08, 20, 60, 25  # a fall; its seconds; s of flight; a percentile
_FOLDS = 5


class Fit(NamedTuple):
    endurance: float  # in a hover
    power: Power | None
    gauge: Curve  # the share of it that is left at each reading; empty for a gauge that counts
    lowest: float  # the reading down to which it was seen
    longest: float | None = None  # the hover after which a pack may give out, whatever such a gauge reads

    def between(self, high: float, low: float) -> float:
        """The seconds of hover from one reading to another."""
        share = on_curve(self.gauge, high) - on_curve(self.gauge, low) if self.gauge else high - low
        return share * self.endurance


class Trial(NamedTuple):
    """Of flights that were left out."""

    lengths: Floats  # each one's effort, as a share of what the fit allowed it
    power_error: float | None  # root mean square
    flat_error: float | None  # the same, with no power model


def fit(flights: Sequence[Flight]) -> Fit:
    power = fit_power(flights)
    if 2 * sum(flight.follows_load for flight in flights) >= len(flights) and (found := _by_voltage(flights, power)):
        return found
    falls = np.array([flight.reading[0] - flight.reading[-1] for flight in flights])
    endurances = np.array([loads(flight, power).sum() for flight in flights]) / falls
    weak = np.quantile(endurances, _WEAK / 100, weights=falls, method="inverted_cdf")
    return Fit(float(weak), power, (), min(float(flight.reading[-1]) for flight in flights))


def tried(flights: Sequence[Flight]) -> Trial | None:
    """Each flight is left out of one of several fits. None if there is only one."""
    if (folds := min(_FOLDS, len(flights))) < 2:
        return None
    lengths, missed, missed_flat = [], [], []
    for fold in range(folds):
        found = fit([flight for number, flight in enumerate(flights) if number % folds != fold])
        for flight in flights[fold::folds]:
            reading, effort = smoothed(flight), loads(flight, found.power).cumsum()
            low = max(found.lowest, float(reading[-1]))
            if (allowed := found.between(float(flight.reading[0]), low)) > 0:
                lengths.append(effort[np.argmax(reading <= low)] / allowed)
            missed.append(misses(flight, found.power))
            missed_flat.append(misses(flight, None))
    return Trial(np.array(lengths), _root_mean_square(missed), _root_mean_square(missed_flat))


def smoothed(flight: Flight) -> Floats:
    """It never rises."""
    return np.minimum.accumulate(median_filter(flight.reading, _SMOOTHING, mode="nearest"))


def _by_voltage(flights: Sequence[Flight], power: Power | None) -> Fit | None:
    spans = np.array([_spans(flight, power) for flight in flights])
    counts = np.isfinite(spans).sum(axis=0)
    seen = np.flatnonzero(2 * counts >= len(flights))  # lower down, most flights are those that met a knee
    if not seen.size:
        return None
    known = [np.nanpercentile(spans[:, n], _WEAK) if counts[n] else 0.0 for n in range(seen[-1] + 1)]
    unseen = [_UNSEEN_WORTH * known[-1]] * (len(counts) - len(known))
    seconds = np.maximum(known + unseen, max(1.0, sum(known) / 400))
    left = np.append(seconds[::-1].cumsum()[::-1], 0.0)
    gauge = tuple(zip(_LEVELS[::-1].tolist(), (left[::-1] / left[0]).round(3).tolist(), strict=True))
    longest = max(float(left[0]), _longest(flights, power))
    return Fit(float(left[0]), power, gauge, float(_LEVELS[len(known)]), longest)


def _longest(flights: Sequence[Flight], power: Power | None) -> float:
    """A pack that sags little reads high until its knee. If none was flown to that, it is the longest flight."""
    knees, ends = [], []
    for flight in flights:
        reading, effort = smoothed(flight)[_KNEE_AFTER:], loads(flight, power).cumsum()
        steep = np.flatnonzero(reading[:-_KNEE_WITHIN] - reading[_KNEE_WITHIN:] >= _KNEE)
        knees += effort[_KNEE_AFTER + steep[:1]].tolist()
        ends.append(effort[-1])
    return float(np.percentile(knees, _EARLY_KNEE) if len(knees) > 1 else max(ends))


def _spans(flight: Flight, power: Power | None) -> Floats:
    """The effort from each level of the gauge to the next. A part-charged pack's sag is no such step."""
    reading, effort = smoothed(flight), loads(flight, power).cumsum()
    crossed = np.array([effort[np.argmax(reading <= level)] if reading[-1] <= level else np.nan for level in _LEVELS])
    if flight.reading[0] < _FULL:
        crossed[crossed < _SAG_LASTS] = np.nan
    return np.diff(crossed)


def _root_mean_square(parts: Sequence[Floats]) -> float | None:
    values = np.concatenate(parts)
    return float(np.sqrt(np.mean(values**2))) if values.size else None
