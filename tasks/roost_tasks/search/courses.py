"""The first lanes: along a corridor, along the contours of a slope, round a last known point, or else straight.

Curved lanes are lines of equal distance from one guide, so they are evenly spaced however it bends.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from roost_mission.shapes.patches import outline_of
from roost_protocol.flight.boundary import Points
from roost_protocol.flight.hills import Hills
from roost_protocol.flight.paths import Roadmap
from roost_protocol.flight.terrain import Ground
from roost_tasks.search.grid import Grid, Mask, outline
from roost_tasks.search.spec import Search
from roost_tasks.search.strokes import Stroke, flyable, lanes, useful

_SLOPING = 0.08  # the climb or descent for each metre of straight lanes, above which contours are tried
_LEVEL_ENOUGH = 0.7  # of that, which lanes along the contours must get down to
_GUIDE_HEIGHTS = 0.25, 0.5, 0.75  # the shares of the area that lie below the contours that are tried as guides
_SAMPLES_ACROSS = 120  # of the terrain, to find a contour
_MARGIN = 0.25  # of the area's size, by which a guide goes on beyond it
_STRAIGHT = 0.5  # m by which a lane may be straightened
_STEP = 4.0  # m between the points that are averaged to smooth a line
_SMOOTHINGS = 8, 4, 2, 1  # steps to each side, the smoothest first
_DETOUR = 3.0  # radii
_MOST_LANES = 200
_MOST_STROKES = 4000
_FEWEST_TURNS = 4  # to a quarter of a circle


def first_lanes(spec: Search, grid: Grid, cells: Mask, radius: float, ways: Roadmap, ground: Ground) -> list[Stroke]:
    straight = lanes(grid, radius, ways)
    spacing = max(radius, 2 * radius - _STRAIGHT)
    area = outline_of(spec.shape).buffer(radius)

    def trimmed(lines: Iterable[shapely.Geometry]) -> list[Stroke]:
        strokes = [stroke for line in lines for stroke in _strokes(line)]
        return list(useful(flyable(strokes, grid.cell, ways), grid, cells, radius)) if _are_few(strokes) else []

    plain = list(useful(straight, grid, cells, radius))
    curved: list[Stroke] = []
    if spec.corridor:
        curved = trimmed(_along(shapely.LineString(spec.corridor.line), spec.corridor.width, spacing))
    elif isinstance(ground, Hills) and (climb := _steepness(plain, ground)) > _SLOPING:
        drafts = (trimmed(_round(guide, area, spacing)) for guide in _contours(area, ground, spacing))
        curved = min(filter(None, drafts), key=lambda draft: _steepness(draft, ground), default=[])
        curved = curved if _steepness(curved, ground) < _LEVEL_ENOUGH * climb else []
    elif spec.last_known:
        curved = trimmed(_round(shapely.Point(spec.last_known), area, spacing))
    if not curved:
        return plain
    passed = grid.blank()
    for stroke in curved:
        grid.paint(passed, np.array(stroke), radius + _STRAIGHT / 2)
    return _with_detours(curved, list(useful(straight, grid, cells & ~passed, radius)), radius)  # inside sharp bends


def _are_few(strokes: list[Stroke]) -> bool:
    return len(strokes) <= _MOST_STROKES


def _along(line: shapely.LineString, width: float, spacing: float) -> Iterator[shapely.Geometry]:
    """What the lanes see beyond the corridor's edges is spent on straightening them, since each bend slows them."""
    count = math.ceil(width / spacing)
    slack = min(count * spacing - width, spacing) / 2
    line, off = _smoothed(line, slack)
    width += off  # only a few corners are that far off, and lanes that bend need some overlap too
    corridor = line.buffer(width / 2, cap_style="flat")
    if count % 2:
        yield line
    for lane in range(count // 2 if count <= _MOST_LANES else 0):
        aside = (lane + (1 + count % 2) / 2) * width / count
        yield line.buffer(aside, quad_segs=_FEWEST_TURNS).boundary.intersection(corridor)


def _smoothed(line: shapely.LineString, slack: float) -> tuple[shapely.LineString, float]:
    """With fewer bends if the slack allows that, as a recorded track needs; and by how much it is then off."""
    steps = np.linspace(0, line.length, math.ceil(line.length / _STEP) + 1)
    corners = shapely.get_coordinates(line) @ np.array([1, 1j])
    points = np.interp(steps, np.append(0, abs(np.diff(corners)).cumsum()), corners)
    for half in _SMOOTHINGS:
        padded = np.pad(points, half, "reflect", reflect_type="odd")
        means = np.convolve(padded, np.full(2 * half + 1, 1 / (2 * half + 1)), "valid")
        smooth = shapely.linestrings(means.real, means.imag).simplify(2 * _STRAIGHT, preserve_topology=False)
        if len(smooth.coords) >= len(corners):
            break
        shapely.prepare(smooth)
        off = next((each for each in (slack / 2, slack) if shapely.dwithin(smooth, _points(corners), each).all()), None)
        if off is not None:
            return smooth, off
    return line, 0.0


def _points(places: Points) -> NDArray[np.object_]:
    return np.asarray(shapely.points(places.real, places.imag))


def _with_detours(curved: list[Stroke], scraps: list[Stroke], radius: float) -> list[Stroke]:
    """A scrap near a bend is flown from there, since coming back for it would take far longer."""
    ends = np.array([end for _, end in curved])
    detours: dict[int, list[Stroke]] = defaultdict(list)
    for start, end in scraps:
        nearest = int(abs(ends - start).argmin())
        bend = curved[nearest][1]
        if max(abs(start - bend), abs(end - bend)) <= _DETOUR * radius:
            detours[nearest] += (bend, start), (start, end), (end, bend)
        else:
            detours[len(curved)].append((start, end))
    return [each for n, stroke in enumerate(curved) for each in (stroke, *detours[n])] + detours[len(curved)]


def _round(guide: shapely.Geometry, area: shapely.Geometry, spacing: float) -> Iterator[shapely.Geometry]:
    """On both sides of a line, or round a point, until the area is left behind."""
    first = int(guide.distance(area) / spacing)
    if guide.distance(shapely.points(shapely.get_coordinates(area))).max() > (first + _MOST_LANES) * spacing:
        return
    for lane in range(first, first + _MOST_LANES + 1):
        within = guide.buffer((lane + 0.5) * spacing, quad_segs=_FEWEST_TURNS + 2)
        yield within.boundary.intersection(area)
        if within.covers(area):
            return


def _contours(area: shapely.Geometry, ground: Hills, spacing: float) -> Iterator[shapely.Geometry]:
    """Smoothed, since a lane that followed every gully would be all turns."""
    west, south, east, north = area.bounds
    size = max(east - west, north - south)
    side, corner = size * (1 + 2 * _MARGIN) / _SAMPLES_ACROSS, complex(west, south) - size * _MARGIN * (1 + 1j)
    rows, columns = np.indices((_SAMPLES_ACROSS, _SAMPLES_ACROSS))
    places = corner + (columns + 0.5 + 1j * (rows + 0.5)) * side
    blur = max(1, round(spacing / side))
    padded = np.pad(ground.under(places), blur, "reflect", reflect_type="odd")
    heights = np.lib.stride_tricks.sliding_window_view(padded, (2 * blur + 1,) * 2).mean(axis=(2, 3))
    inside = heights[shapely.contains_xy(area, places.real, places.imag)]
    for level in np.quantile(inside, _GUIDE_HEIGHTS) if inside.size else ():
        if (higher := heights > level).any():
            steps = outline(higher).boundary.intersection(shapely.box(0.5, 0.5, *[_SAMPLES_ACROSS - 0.5] * 2))
            if steps.length:
                line = shapely.line_merge(steps).simplify(1.2)
                yield shapely.transform(line, lambda points: points * side + (corner.real, corner.imag))


def _strokes(lines: shapely.Geometry) -> Iterator[Stroke]:
    parts = [part for part in shapely.get_parts(lines) if part.length]
    for line in shapely.get_parts(shapely.line_merge(shapely.MultiLineString(parts))) if parts else ():
        yield from pairwise(complex(*point) for point in line.simplify(_STRAIGHT, preserve_topology=False).coords)


def _steepness(strokes: list[Stroke], ground: Ground) -> float:
    """The climb and descent for each metre."""
    rises = (rise for a, b in strokes for rise in ground.rises((a.real, a.imag), (b.real, b.imag)))
    return sum(map(abs, rises)) / max(1.0, sum(abs(b - a) for a, b in strokes))
