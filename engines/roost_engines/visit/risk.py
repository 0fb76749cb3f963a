"""The paper's field of risk, and what a straight line through it costs: section II and (2.2).

Points are complex numbers. Hazards act independently, so the risk where they overlap is 1 - Π(1 - risk).
"""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from msgspec import Meta, Struct
from numpy.typing import NDArray

from roost_engines.base import NonNegative, Point, Positive

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]
Share = Annotated[float, Meta(ge=0, le=1)]

KAPPA = 0.2

_BLIND_CORE = 0.1  # of a hazard's radius
_FEWEST_SAMPLES = 3
_NEARLY_SURE = 1 - 1e-13  # certainty has no logarithm
_ROUNDING = 1e-9  # of a risk


class Hazard(Struct, frozen=True, forbid_unknown_fields=True):
    at: Point
    radius: Positive
    risk: Share = 1.0


class Field(Struct, frozen=True, forbid_unknown_fields=True):
    """How a hazard fades. The defaults are the paper's, in kilometres and radians."""

    altitude: NonNegative = 2.0
    outer_softness: Positive = 5.0  # k1
    inner_softness: Positive = 1.0  # k2
    lowest_angle: Annotated[float, Meta(ge=-2, le=2)] = 0.17  # gamma
    angle_softness: Positive = 0.1  # k3
    spacing: Annotated[float, Meta(ge=1e-9, le=1e12)] = 1.0  # of the samples along a line

    def strength(self, across: Floats, radius: float) -> Floats:
        """From 0 to 1, at these distances over the ground from a hazard's centre."""
        slant = np.sqrt(across**2 + self.altitude**2)
        within_range = 1 - _step(slant - radius, self.outer_softness)
        beyond_the_core = _step(slant - _BLIND_CORE * radius, self.inner_softness)
        high_enough = _step(np.arctan2(self.altitude, across) - self.lowest_angle, self.angle_softness)
        return within_range * beyond_the_core * high_enough


class Risk:
    """With no `field`, each hazard is a sharp disc, through which a line is measured exactly."""

    def __init__(self, hazards: Sequence[Hazard], field: Field | None = None, kappa: float = KAPPA) -> None:
        self._field, self._kappa = field, kappa
        self._centres = np.array([complex(*hazard.at) for hazard in hazards], complex)
        self._radii = np.array([hazard.radius for hazard in hazards], float)
        self._risks = np.array([hazard.risk for hazard in hazards], float)

    @property
    def corners(self) -> Points:
        """Of the smallest upright square round each hazard."""
        squares: Points = self._centres[:, None] + np.outer(self._radii, [1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j])
        return squares.ravel()

    def costs(self, point: complex, others: Points) -> Floats:
        """Of the lines from one point to others: length * (κ + (1 - κ) * mean risk)."""
        return self._kappa * abs(others - point) + (1 - self._kappa) * self._exposure(point, others)

    def safe_lengths(self, point: complex, others: Points) -> Floats:
        """The same costs, each as the length of a line with no risk that costs as much."""
        return abs(others - point) + (1 - self._kappa) / self._kappa * self._exposure(point, others)

    def _exposure(self, point: complex, others: Points) -> Floats:
        """The integral of the risk along each line."""
        if not len(self._centres) or not len(others):
            return np.zeros(len(others))
        return self._sampled(self._field, point, others) if self._field else self._through_discs(point, others)

    def _through_discs(self, point: complex, others: Points) -> Floats:
        """Between one rim and the next the risk is constant, so walk the rims that each line crosses in turn."""
        seen = (self._centres - point) * np.exp(-1j * np.angle(others - point))[:, None]  # along and across each line
        line, disc = np.nonzero(abs(seen.imag) < self._radii)
        middles = seen[line, disc]
        sides = np.array([[-1], [1]])  # in, and out
        rims = middles.real + sides * np.sqrt(self._radii[disc] ** 2 - middles.imag**2)
        rims = rims.clip(0, abs(others - point)[line]).ravel()
        changes = (-sides * np.log1p(-np.minimum(self._risks[disc], _NEARLY_SURE))).ravel()
        order = np.lexsort((rims, np.tile(line, 2)))
        line, risks = np.tile(line, 2)[order], -np.expm1(changes[order].cumsum()[:-1])
        counted = (line[1:] == line[:-1]) & (risks > _ROUNDING)
        exposure = np.zeros(len(others))
        np.add.at(exposure, line[1:][counted], (risks * np.diff(rims[order]))[counted])
        return exposure

    def _sampled(self, field: Field, point: complex, others: Points) -> Floats:
        """By the trapezium rule. (2.2) leaves out the division by the number of steps."""
        lengths = abs(others - point)
        counts = np.maximum(_FEWEST_SAMPLES, np.ceil(lengths / field.spacing)).astype(np.int64)
        firsts = counts.cumsum() - counts
        steps = np.arange(counts.sum()) - firsts.repeat(counts)
        samples = point + ((others - point) / (counts - 1)).repeat(counts) * steps
        safety = np.ones(len(samples))
        for centre, radius, risk in zip(self._centres, self._radii, self._risks, strict=True):
            safety *= 1 - risk * field.strength(abs(samples - centre), radius)
        risks = 1 - safety
        sums = np.add.reduceat(risks, firsts) - (risks[firsts] + risks[firsts + counts - 1]) / 2
        exposure: Floats = sums / (counts - 1) * lengths
        return exposure


def _step(excess: Floats, softness: float) -> Floats:
    return (1 + excess / np.hypot(softness, excess)) / 2
