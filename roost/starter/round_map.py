"""Drafts a mission round what a map file holds."""

import math
import os
from collections.abc import Sequence
from pathlib import Path

import shapely

from roost.starter.draft import RESERVE, SPEED, Draft, as_text, starter_taking, starters
from roost_mission.geometry import FARTHEST, great_circle
from roost_mission.shapes import Feature, read_features
from roost_mission.shapes.choosing import Selection
from roost_mission.shapes.feature import Position
from roost_protocol.errors import InputError
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import XY

_OVER_AN_AREA = ("outline", "area", "boundary")
_ENDURANCES = (25, 40, 60)  # minutes; the first that suits the site is taken
_MOST_IN_TRANSIT = 0.6  # of a flight
_HEADWAY = SPEED - 2.0
_POST_SPACING = 400.0
_LEAST_POST_SPACING = 40.0
_MOST_POSTS = 6
_ROOM_FOR_PADS = 30.0


def draft_round(map_file: Path, name: str | None, job: str | None, mission_file: Path) -> Draft:
    if job and starters()[job].takes is None:
        others = ", ".join(each for each, starter in starters().items() if starter.takes)
        raise InputError(f"--template {job} takes no --map; with one, expected one of {others}")
    features = read_features(map_file)
    try:
        selection = Selection(features, name)
        job = job or starter_taking(_best_part(selection))
        chosen = _chosen(selection, takes := starters()[job].takes)
    except ValueError as error:
        raise InputError(f"{map_file}: {str(error).replace('`name`', '--name')}") from None
    places = [place for feature in chosen for place in feature.points]
    frame = _middle(places)
    if (spread := max(great_circle(frame, *place) for place in places)) > FARTHEST:
        raise InputError(
            f"{map_file}: the shape reaches {spread / 1000:,.0f} km from its middle, and a mission at most "
            f"{FARTHEST / 1000:g} km; pick a part of it with --name, or draw a smaller one"
        )
    points = _local(frame, places)
    exclusions = [each for each in features if each.role == "exclusion" and chosen[0].role != "exclusion"]
    barred = [_local(frame, ring) for ring in (*chosen[0].holes, *(each.points for each in exclusions))]
    station = _station(
        points, barred, inside=takes in _OVER_AN_AREA and (takes != "boundary" or chosen[0].kind == "polygon")
    )
    reach = max(math.dist(station, point) for point in points)
    file = as_text(_relative(map_file, mission_file))
    endurance = next((each for each in _ENDURANCES if reach <= _reach_of(each)), _ENDURANCES[-1])
    picked = "" if name is None else f", name: {as_text(name)}"
    return Draft(
        job=job,
        name="".join(filter(str.isprintable, name or map_file.stem)).strip()[:100] or job,
        shape=f"{{file: {file}{picked}}}",
        keep_out=f"{{file: {file}}}" if exclusions else None,
        count=2,
        origin=frame.to_global(*station),
        about_origin="a guess from the map; move it to where the aircraft can take off",
        reach=reach,
        duration="1 h" if starters()[job].sample.duration else None,
        posts=_posts(points),
        every="15 min",
        start_minutes=2 + math.ceil(math.dist(station, points[0]) / _HEADWAY / 60),
        endurance=f"{endurance} min",
        full_charge="0",
        setup="1 min",
        about_fleet="put in your own aircraft's figures; `roost check` then says how many it takes",
    )


def _best_part(selection: Selection) -> str:
    if selection.has_only_points:
        return "spots"
    return "outline" if selection.one_area(None).kind == "polygon" else "line"


def _chosen(selection: Selection, takes: str | None) -> list[Feature]:
    """What the task will take from the file when the mission is read."""
    if takes == "area":
        return selection.parts_of_one_area()
    if takes == "outline":
        return [selection.one_area(None)]
    return [selection.one_line()] if takes in ("line", "boundary") else selection.spots()


def _local(frame: Frame, places: Sequence[Position]) -> list[XY]:
    return [frame.to_local(*place) for place in places]


def _middle(places: Sequence[Position]) -> Frame:
    """Longitudes count from the first, since a site may lie across 180°."""
    first = places[0][1]
    lats, turns = [lat for lat, _ in places], [(lon - first + 180) % 360 - 180 for _, lon in places]
    return Frame((min(lats) + max(lats)) / 2, (first + (min(turns) + max(turns)) / 2 + 180) % 360 - 180)


def _station(points: Sequence[XY], barred: Sequence[Sequence[XY]], *, inside: bool) -> XY:
    """As near as can be to the middle of the work, with room for pads. An area is likely the user's own ground."""
    middle = shapely.Point(0, 0)
    free = _polygon(points) if inside and len(points) > 2 else middle.buffer(FARTHEST)
    free = free.difference(shapely.union_all([_polygon(ring) for ring in barred]))
    roomy = free.buffer(-_ROOM_FOR_PADS)
    if free.is_empty or roomy.contains(middle):
        return 0.0, 0.0
    spot = free.representative_point() if roomy.is_empty else shapely.get_point(shapely.shortest_line(roomy, middle), 0)
    return spot.x, spot.y


def _polygon(ring: Sequence[XY]) -> shapely.Geometry:
    """A ring that crosses itself is refused later, when the mission is read."""
    return shapely.Polygon(ring).buffer(0).simplify(1.0)


def _reach_of(endurance_minutes: int) -> float:
    return endurance_minutes * 60 * (1 - RESERVE / 100) * _MOST_IN_TRANSIT * _HEADWAY / 2


def _posts(outline: Sequence[XY]) -> int:
    length = sum(map(math.dist, outline, [*outline[1:], outline[0]]))
    wanted = min(_MOST_POSTS, max(3, round(length / _POST_SPACING)))
    return max(1, min(wanted, int(length / _LEAST_POST_SPACING)))


def _relative(map_file: Path, mission_file: Path) -> str:
    """Folders are resolved, since `..` from a linked one leads to its real parent."""
    target = map_file.parent.resolve() / map_file.name
    try:
        return Path(os.path.relpath(target, mission_file.parent.resolve())).as_posix()
    except ValueError:  # on another drive
        return target.as_posix()
