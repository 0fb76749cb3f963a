"""Readers for `{file, name}`: shapes from a map file, in metres from the origin."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, reduce
from itertools import chain
from pathlib import Path
from typing import Annotated, NamedTuple, Self, TypeGuard

from pydantic import Field

from roost_mission.geometry import FARTHEST, great_circle, lightened, simple_ring, too_far, without_repeats
from roost_mission.mistakes import quoted
from roost_mission.model import Patch
from roost_mission.schema.entry import Entry, ReportedElsewhereError, Scope, expected, optional, read_by
from roost_mission.shapes import Feature
from roost_mission.shapes.choosing import Selection
from roost_mission.shapes.feature import SIMULATED, Position, Role
from roost_mission.shapes.formats import read_all
from roost_protocol.errors import InputError
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import XY
from roost_protocol.flight.zones import Ring


def names_file(value: object) -> TypeGuard[dict[str, object]]:
    return isinstance(value, dict) and bool(value.keys() & {"file", "name", "path"})


def _path(value: object, _: Scope) -> str:
    if not isinstance(value, str) or not value.strip():
        raise expected("the path of a map file", value)
    return value


def _name(value: object, _: Scope) -> str:
    if not isinstance(value, str):
        raise expected("the name of a feature in the file", value)
    return value


def _crs(value: object, _: Scope) -> str:
    if not isinstance(value, str) or not re.fullmatch(r"\s*\w+:\w+\s*", value):
        raise expected("the code of a coordinate system, such as `EPSG:32633`", value)
    return value


class MapFile(Entry):
    file: Annotated[str, read_by(_path)] = Field(description="Relative to the mission file")
    name: Annotated[str | None, read_by(optional(_name))] = Field(
        default=None, description="The feature or folder to take; `roost shapes` lists them"
    )
    crs: Annotated[str | None, read_by(optional(_crs))] = Field(
        default=None, description="The coordinate system of a file that states none, such as EPSG:32633"
    )

    @classmethod
    def read(cls, value: object, scope: Scope) -> Self:
        if scope.folder is None:
            raise ValueError(
                "a shape from a file cannot be sent, since a sender may not have files read; list its points"
            )
        return super().read(value, scope)

    @contextmanager
    def opened(self, scope: Scope) -> Iterator["Chart"]:
        """Whatever goes wrong meanwhile is told with the file's name."""
        assert scope.folder is not None
        path = scope.folder / self.file
        try:
            selection = Selection(_features(path, self.crs), self.name)
            if scope.frame is None:
                raise ReportedElsewhereError
            yield Chart(selection, scope.frame)
        except ReportedElsewhereError:
            raise
        except ValueError as error:
            raise ValueError(f"{quoted(self.file)}: {str(error).removeprefix(f'{path}: ')}") from None


class Area(NamedTuple):
    outline: Ring
    gaps: tuple[Ring, ...] = ()  # what the file leaves out of it
    other_parts: tuple[Ring, ...] = ()


class Chart:
    """What was picked from a file, laid on the mission's frame."""

    def __init__(self, selection: Selection, frame: Frame) -> None:
        self.selection, self._frame = selection, frame

    @property
    def has_only_points(self) -> bool:
        return self.selection.has_only_points

    def fence(self) -> Area:
        """Its gaps are its holes, and every exclusion in the file."""
        chosen = self.selection.one_area("inclusion")
        exclusions = (self._ring(each, each.points, +1) for each in self.selection.other_exclusions(chosen))
        holes = (self._ring(chosen, hole, +1) for hole in chosen.holes)
        return Area(self._ring(chosen, chosen.points, -1), (*holes, *exclusions))

    def area(self, role: Role | None = None) -> Area:
        chosen = self.selection.one_area(role)
        return Area(self._ring(chosen, chosen.points, +1), tuple(self._ring(chosen, hole, -1) for hole in chosen.holes))

    def area_in_parts(self) -> Area:
        """A hole that has another part in it is searched too."""
        import shapely

        parts = self.selection.parts_of_one_area()
        first, *others = outlines = [self._ring(each, each.points, +1) for each in parts]
        holes = (self._ring(each, hole, -1) for each in parts for hole in each.holes)
        shapes = [shapely.Polygon(outline) for outline in outlines]
        return Area(first, tuple(h for h in holes if not shapely.Polygon(h).covers(shapes).any()), tuple(others))

    def outlines(self, outward: int, most: int) -> tuple[Ring, ...]:
        chosen = self.selection.all_areas()
        _at_most(most, "areas", len(chosen))
        return tuple(self._ring(each, each.points, outward) for each in chosen)

    def searched(self, task: str | None, *, for_flight: bool) -> tuple[Patch, ...]:
        features = self.selection.searched(task)
        if for_flight and any(SIMULATED in each.folders for each in features):
            raise ValueError("it is from a simulation, so nobody has searched that ground; give a real flight's")
        return self.patches(features)

    def points(self, feature: Feature) -> tuple[XY, ...]:
        return self._local(feature, feature.points)

    def patches(self, features: Iterable[Feature]) -> tuple[Patch, ...]:
        """GPX has no polygons, so a closed line inside another of its name is a hole in it."""
        import shapely

        from roost_mission.shapes.patches import as_ground, as_patches

        patches: list[Patch] = []
        lines: dict[str, list[shapely.Geometry]] = defaultdict(list)
        for each in features:
            rings = tuple(self._local(each, ring) for ring in (each.points, *each.holes))
            if each.kind == "polygon":
                patches.append(rings)
            else:
                lines[each.name].append(as_ground([rings]))
        nested = (as_patches(reduce(shapely.symmetric_difference, rings)) for rings in lines.values())
        return (*patches, *chain.from_iterable(nested))

    def line(self) -> tuple[XY, ...]:
        """A polygon is gone round once, back to where it began."""
        chosen = self.selection.one_line()
        corners = self._local(chosen, chosen.points)
        return (*corners, corners[0]) if chosen.kind == "polygon" else corners

    def spots(self, most: int) -> tuple[XY, ...]:
        """Each place once, however often the file repeats it."""
        owners = {at: each for each in self.selection.spots() for at in each.points}
        _at_most(most, "points", len(owners))
        return without_repeats([self._local(each, [at])[0] for at, each in owners.items()], closed=True)

    def named_spots(self, most: int) -> tuple[tuple[XY, str], ...]:
        """The corners of a line or an area have no names."""
        names = {
            self._local(each, each.points)[0]: each.name for each in self.selection.spots() if each.kind == "point"
        }
        return tuple((spot, names.get(spot, "")) for spot in self.spots(most))

    def _ring(self, feature: Feature, corners: Sequence[Position], outward: int) -> Ring:
        local = self._local(feature, corners)
        try:
            return lightened(simple_ring(local, self._frame), outward)
        except ValueError as error:
            raise ValueError(f"{quoted(feature.name)}: {error}" if feature.name else str(error)) from None

    def _local(self, feature: Feature, positions: Sequence[Position]) -> tuple[XY, ...]:
        for lat, lon in positions:
            if (distance := great_circle(self._frame, lat, lon)) > FARTHEST:
                swapped = great_circle(self._frame, lon, lat) <= FARTHEST
                way_out = "its latitude and longitude look swapped" if swapped else "move `origin`, or pick a `name`"
                what = quoted(feature.name) if feature.name else "a point"
                raise ValueError(f"{what} at lat {lat:.5f}, lon {lon:.5f} is {too_far(distance)}; {way_out}")
        return tuple(self._frame.to_local(lat, lon) for lat, lon in positions)


def _at_most(most: int, what: str, found: int) -> None:
    if found > most:
        raise ValueError(f"expected at most {most:,} {what}, found {found:,}; pick fewer with `name`")


def _features(path: Path, crs: str | None) -> list[Feature]:
    """A mission often names one file many times."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return read_all(path, crs)
    found = _remembered(path.absolute(), crs, status.st_ctime_ns, status.st_size)
    if isinstance(found, str):
        raise ValueError(found)
    return found


@lru_cache(maxsize=4)
def _remembered(path: Path, crs: str | None, _changed: int, _size: int) -> list[Feature] | str:
    try:
        return read_all(path, crs)
    except InputError as error:
        return str(error).removeprefix(f"{path}: ")
