"""Suggests a lane for each cell, from rectangles round zones that are cut wherever that saves flying.

A band barely narrower than the swath takes one lane only at just the right angle, which trying angles would miss.
One that is a little wider is best flown once, weaving from side to side.
"""

from typing import NamedTuple

import numpy as np

from roost_engines.budget import Budget
from roost_engines.search.chance import Chance, uniform
from roost_engines.search.field import Field, Flags, Floats, Indices, Points
from roost_engines.search.zones import halved, lanes_across, rectangles_of

MOST_CUTS = 4
WIDEST_WEAVE = 1.7  # in swaths


class Guides(NamedTuple):
    """By cell."""

    angle: Floats
    aside: Floats  # how far to its left the lane passes
    weave: Flags  # whether to pass just one point of that lane


def guides_of(field: Field, zones: Indices, chance: Chance, budget: Budget, until: float) -> Guides:
    everything = np.arange(len(field.cells))
    guides = Guides(np.zeros(len(everything)), np.zeros(len(everything)), np.zeros(len(everything), bool))
    _guide(field, guides, everything, zones, MOST_CUTS, chance, budget, until)
    return guides


def _guide(
    field: Field,
    guides: Guides,
    members: Indices,
    zones: Indices,
    cuts: int,
    chance: Chance,
    budget: Budget,
    until: float,
) -> Floats:
    """Fills in the guides of these cells, and returns what each of their zones is thought to cost."""
    cells = field.cells[members]
    rectangles = rectangles_of(cells, zones, budget)
    lanes = lanes_across(field, rectangles[:, 2])
    wide, widths = lanes > 1, abs(rectangles[:, 2]) / field.swath
    weave = wide & (widths < 1 + (WIDEST_WEAVE - 1) * uniform(chance))
    lanes[weave] = 1
    whole: Floats = np.where(weave, widths, lanes) * (abs(rectangles[:, 1]) + field.swath)
    in_parts = np.full(len(whole), np.inf)
    if cuts and wide.any() and budget.used < until:
        inside, halves = halved(cells, zones, rectangles, wide, 0.3 + 0.4 * uniform(chance))
        costs = _guide(field, guides, members[inside], halves, cuts - 1, chance, budget, until)
        in_parts[wide] = costs[::2] + costs[1::2] + field.swath
    kept = (whole <= in_parts)[zones]
    guides.angle[members[kept]] = np.angle(rectangles[:, 1])[zones[kept]]
    guides.aside[members[kept]] = _asides(field, cells[kept], zones[kept], rectangles, lanes)
    guides.weave[members[kept]] = weave[zones[kept]]
    return np.where(whole <= in_parts, whole, in_parts)


def _asides(field: Field, cells: Points, zones: Indices, rectangles: Points, lanes: Indices) -> Floats:
    corner, along, across = rectangles.T
    unturn = np.exp(-1j * np.angle(along))
    width = (across * unturn).imag
    spacing = (np.maximum(abs(width), 1e-9 * field.swath) / lanes)[zones]
    inwards = ((cells - corner[zones]) * unturn[zones]).imag - np.minimum(width, 0)[zones]
    asides: Floats = (np.floor(inwards / spacing).clip(0, lanes[zones] - 1) + 0.5) * spacing - inwards
    return asides.clip(-field.swath / 2, field.swath / 2)
