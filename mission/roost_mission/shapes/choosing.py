"""Which of a file's features a mission means. Each chooser raises ValueError where that is not plain."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import chain, pairwise

from msgspec.structs import replace

from roost_mission.mistakes import nearest, quoted
from roost_mission.shapes.feature import Feature, Kind, Role, labels

SEARCHED, MISSED = "searched: ", "missed: "  # and the id of the task: the names of exported ground

_MOST_LISTED = 12
_WIDEST_OPENING = 0.05  # of its length


class Selection:
    """The features of a file, or those that answer to a name: their own, their label, or that of a folder."""

    def __init__(self, features: Sequence[Feature], name: str | None) -> None:
        if all(each.kind == "unread" for each in features):
            cause = f"{quoted(features[0].name)}: {features[0].flaw}" if features else "links and overlays are not read"
            raise ValueError(f"holds no points, lines or polygons; {cause}")
        self._all, self._is_named = features, name is not None
        self._chosen = features if name is None else self._answering(name)

    @property
    def has_only_points(self) -> bool:
        return all(each.kind == "point" for each in self._chosen)

    @property
    def chosen(self) -> Sequence[Feature]:
        return self._chosen

    @property
    def everything(self) -> Sequence[Feature]:
        return self._all

    def one_area(self, role: Role | None) -> Feature:
        return self._only(self._areas(role))

    def parts_of_one_area(self) -> list[Feature]:
        """A line must come back near to its start, or it could be a path to search along."""
        first, *others = found = self._areas(None)
        if first.kind == "polygon" and all(each.continues for each in others):
            return found
        if first.kind == "line" and first.name and not _comes_back(self._only(found)):
            raise ValueError(f"{quoted(first.name)} is an open line; expected an area, so end it where it began")
        return [self._only(found)]

    def zones(self, left_out: Sequence[str]) -> list[Feature]:
        """All that could be a keep-out. What an autopilot's plan says is to be flown, or stayed inside, is none."""
        excepted = {id(each) for name in left_out for each in self._answering(name)}
        chosen = [each for each in self._chosen if id(each) not in excepted]
        if self._is_named or not any(each.role for each in self._of("polygon")):
            return [each for each in chosen if not (each.kind == "point" and each.role == "inclusion")]
        if not any(each.role == "exclusion" for each in self._chosen):
            raise self._wrong_role(self._of("polygon"))
        return [each for each in chosen if each.role == "exclusion"]

    def _areas(self, role: Role | None) -> list[Feature]:
        """One with the `role` is preferred, and an exclusion is not taken for anything else unless it is named."""
        polygons = self._of("polygon")
        if not self._is_named:
            usable = [each for each in polygons if each.role != ("inclusion" if role == "exclusion" else "exclusion")]
            if polygons and not usable:
                raise self._wrong_role(polygons)
            polygons = [each for each in usable if each.role == role] or usable
        lines = self._lines()
        return polygons or list(filter(is_closed, lines)) or lines or [self.points_in_order()]

    def all_areas(self) -> list[Feature]:
        """The exclusions of an autopilot's plan, or else each polygon and each line that comes back to its start."""
        polygons = self._of("polygon")
        if not self._is_named and any(each.role for each in polygons):
            if exclusions := [each for each in polygons if each.role == "exclusion"]:
                return exclusions
            raise self._wrong_role(polygons)
        lines = self._lines()
        return polygons + list(filter(_comes_back, lines)) or lines or [self.points_in_order()]

    def searched(self, task: str | None) -> list[Feature]:
        """Its polygons and closed lines. Unless a name picks them, only those that say that they were searched."""
        areas = self._of("polygon") + list(filter(is_closed, self._of("line")))
        if self._is_named:
            if not areas:
                raise ValueError("has no polygon or closed line of that name; expected the ground that was searched")
            return areas
        exported = [each for each in areas if each.name.startswith((SEARCHED, MISSED))]
        searches = {each.name.partition(": ")[2] for each in exported}
        if not exported:
            raise ValueError(
                "holds no searched ground; give search.geojson, search.kml or search.gpx from `roost export`, or pick "
                f"what was searched with `name`: {self._listed(self._all)}"
            )
        wanted = {SEARCHED + name for name in searches if name == task or task not in searches}
        return [each for each in exported if each.name in wanted]

    def one_line(self) -> Feature:
        return self._only(self._lines() or self._of("polygon") or [self.points_in_order()])

    def spots(self) -> list[Feature]:
        """Its points, or else the one line or polygon whose corners stand for them."""
        return self._of("point") or [self.one_line()]

    def other_exclusions(self, than: Feature) -> list[Feature]:
        return [each for each in self._all if each.role == "exclusion" and each is not than]

    def _answering(self, name: str) -> list[Feature]:
        wanted, features = folded(name), self._all
        found = (
            [each for each in features if each.name == name]
            or [each for each in features if folded(each.name) == wanted]
            or [each for each in features if wanted in map(folded, each.folders)]
            or [each for each, label in zip(features, labels(features), strict=True) if label == wanted]
        )
        if found:
            return found
        known = {*(each.name for each in features), *chain.from_iterable(each.folders for each in features)}
        guess = nearest(name, known)
        way_out = f"did you mean {quoted(guess)}?" if guess else f"it has {self._listed(features)}"
        raise ValueError(f"has nothing named {quoted(name)}; {way_out}")

    def _of(self, kind: Kind) -> list[Feature]:
        return [each for each in self._chosen if each.kind == kind]

    def _lines(self) -> list[Feature]:
        """The segments of a recording that was paused are one line."""
        runs: list[list[Feature]] = []
        for each in self._of("line"):
            if each.continues and runs:
                runs[-1].append(each)
            else:
                runs.append([each])
        return [_joined(run) for run in runs]

    def points_in_order(self) -> Feature:
        if not self._of("point"):
            raise ValueError(f"{quoted(self._chosen[0].name)} cannot be read: {self._chosen[0].flaw}")
        return replace(_joined(self._of("point")), name="", kind="line")

    def _only(self, candidates: list[Feature]) -> Feature:
        if len(candidates) > 1:
            found = f"{len(candidates):,} {candidates[0].kind}s"
            raise ValueError(f"holds {found} where one is wanted; pick one with `name`: {self._listed(candidates)}")
        return candidates[0]

    def _wrong_role(self, polygons: list[Feature]) -> ValueError:
        side = "out of" if polygons[0].role == "exclusion" else "inside"
        return ValueError(
            f"holds only areas to stay {side}; to use one here, give its `name`: {self._listed(polygons)}"
        )

    def _listed(self, features: Sequence[Feature]) -> str:
        """A name that several share cannot pick one, so it is shown beside the label that can."""
        uses = Counter(each.name for each in features)
        features = [each for each in features if each.points]
        label = {
            id(each.points[0]): text for each, text in zip(self._all, labels(self._all), strict=True) if each.points
        }
        shown = [
            quoted(each.name) if uses[each.name] == 1 else f"`{label[id(each.points[0])]}` ({quoted(each.name)})"
            for each in features[:_MOST_LISTED]
        ]
        return ", ".join(shown) + (", ... (see `roost shapes`)" if len(features) > _MOST_LISTED else "")


def folded(name: str) -> str:
    return " ".join(name.casefold().split())


def is_closed(line: Feature) -> bool:
    return len(line.points) > 3 and line.points[0] == line.points[-1]


def _comes_back(line: Feature) -> bool:
    """As one does that was traced by hand or walked."""
    squeeze = math.cos(math.radians(line.points[0][0]))
    places = [complex((lon - line.points[0][1] + 180) % 360 * squeeze, lat) for lat, lon in line.points]
    length = sum(abs(b - a) for a, b in pairwise(places))
    return len(places) > 3 and abs(places[-1] - places[0]) <= _WIDEST_OPENING * length


def _joined(features: list[Feature]) -> Feature:
    return replace(features[0], points=tuple(chain.from_iterable(each.points for each in features)))
