"""Lays a mission's grid over its terrain files. Importing this loads rasterio."""

import dataclasses
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from math import ceil, floor, isnan
from pathlib import Path

import numpy as np

from roost_mission.terrain.files import HeightFile, opened
from roost_mission.terrain.mosaic import Mosaic, UnfitError
from roost_mission.terrain.patch import Floats
from roost_mission.terrain.site import LEAST_MARGIN, Box
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.terrain import HEIGHT_STEP, MOST_POSTS, Terrain
from roost_protocol.flight.vectors import XY

FINEST_SPACING = 5.0

_COARSER = 1.01
_MOST_STEPS = 2**15 - 1


def read_terrain(
    paths: Sequence[Path],
    frame: Frame,
    places: Sequence[XY],
    fence: Sequence[XY] | None,
    first_station: XY,
    voids: float | None = None,
) -> Terrain:
    """Raises ValueError with the cause."""
    with ExitStack() as stack:
        files = [stack.enter_context(opened(path)) for path in paths]
        files[-1] = dataclasses.replace(files[-1], voids=voids)  # a later file fills the voids of an earlier one
        if fence:
            with suppress(UnfitError):
                return _terrain(files, frame, Box.round([*places, *fence]), first_station)
        return _terrain(files, frame, Box.round(places), first_station)


def _terrain(files: Sequence[HeightFile], frame: Frame, site: Box, first_station: XY) -> Terrain:
    mosaic = Mosaic(files, frame, site)
    known = mosaic.known_box()
    spacing, easts, norths = _lattice(known, site.grown(LEAST_MARGIN), max(FINEST_SPACING, mosaic.resolution / 2))
    east, north = np.meshgrid(np.clip(easts, known.west, known.east), np.clip(norths, known.south, known.north))
    heights = mosaic.heights_at(east.ravel(), north.ravel()).reshape(east.shape)
    if (gaps := np.isnan(heights)).any():
        raise mosaic.gap_at((float(east[gaps][0]), float(north[gaps][0])))
    box = Box(float(easts[0]), float(norths[0]), float(easts[-1]), float(norths[-1]))
    elevation = _elevation(files, frame, heights, box, first_station)
    steps = np.rint((heights - elevation) / HEIGHT_STEP)
    if (farthest := np.abs(steps).max()) > _MOST_STEPS:
        raise UnfitError(
            f"the site has ground {farthest * HEIGHT_STEP:,.0f} m above or below the origin's; expected at most "
            f"{_MOST_STEPS * HEIGHT_STEP:,.0f} m, so put the origin halfway up"
        )
    roughness = _roughness(mosaic, steps * HEIGHT_STEP + elevation, box)
    return Terrain((box.west, box.south), spacing, len(easts), steps.astype("<i2").tobytes(), elevation, roughness)


def _lattice(known: Box, needed: Box, spacing: float) -> tuple[float, Floats, Floats]:
    while True:
        easts = _posts(known.west, known.east, needed.west, needed.east, spacing)
        norths = _posts(known.south, known.north, needed.south, needed.north, spacing)
        if len(easts) * len(norths) <= MOST_POSTS:
            return spacing, easts, norths
        spacing *= _COARSER


def _posts(low: float, high: float, needed_low: float, needed_high: float, spacing: float) -> Floats:
    """They span what is needed, and stay between `low` and `high` unless the spacing is too coarse for both."""
    gaps = max(floor((high - low) / spacing), ceil((needed_high - needed_low) / spacing))
    length = gaps * spacing
    first = max(needed_high - length, min((low + high - length) / 2, needed_low))
    return first + spacing * np.arange(gaps + 1, dtype=float)


def _elevation(files: Sequence[HeightFile], frame: Frame, heights: Floats, box: Box, first_station: XY) -> float:
    origin = np.zeros(1)
    if box.holds((0.0, 0.0)):
        return float(_surface(heights, box, origin, origin)[0])
    at_origin = float(Mosaic(files, frame, Box(0, 0, 0, 0), LEAST_MARGIN).heights_at(origin, origin)[0])
    if isnan(at_origin):
        return float(_surface(heights, box, np.array(first_station[:1]), np.array(first_station[1:]))[0])
    return at_origin


def _roughness(mosaic: Mosaic, heights: Floats, box: Box) -> float:
    worst = 0.0
    for east, north, height in mosaic.cells():
        under = (east >= box.west) & (east <= box.east) & (north >= box.south) & (north <= box.north)
        errors = np.abs(_surface(heights, box, east[under], north[under]) - height[under])
        worst = max(worst, float(errors.max(initial=0.0)))
    return ceil(worst * 100) / 100


def _surface(heights: Floats, box: Box, east: Floats, north: Floats) -> Floats:
    rows, columns = heights.shape
    x = np.clip((east - box.west) / (box.east - box.west), 0, 1) * (columns - 1)
    y = np.clip((north - box.south) / (box.north - box.south), 0, 1) * (rows - 1)
    column, row = np.minimum(x.astype(int), columns - 2), np.minimum(y.astype(int), rows - 2)
    x, y, first = x - column, y - row, row * columns + column
    below = heights.take(first) * (1 - x) + heights.take(first + 1) * x
    above = heights.take(first + columns) * (1 - x) + heights.take(first + columns + 1) * x
    return np.asarray(below * (1 - y) + above * y)
