"""A search in words."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from roost_mission.judging.judge import Standing
from roost_mission.presentation import Input, Presentation, Tool, counted, listed
from roost_mission.times import Clock
from roost_tasks.search.spec import COVERED, Search, percent

if TYPE_CHECKING:
    from roost_tasks.search.judge import SearchFigures  # it loads Shapely


class SearchPresentation(Presentation[Search]):
    doing = "Searching"
    tools = (
        Tool("Search area", "area", "area", (Input("swath", "Swath (m)", 30),), icon="search"),
        Tool(
            "Find",
            "point",
            "point",
            (Input("note", "Note", None, "text", "what it is"),),
            "find",
            "",
            "flag",
            "subject",
            outlasts=True,
        ),
        Tool("Look here", "point", "point", (Input("dwell", "Stay for (s)", 30),), "look", "place to look", "eye"),
        Tool("Search first", "area", "area", (), "search_first", "area to search first", "outbound", "warning"),
        Tool("Search again", "area", "area", (), "search_again", "area to search again", "again"),
    )

    def asked(self) -> str:
        photos = f", with a photo every {self.task.photo_every:g} m" if self.task.photo_every else ""
        return f"Search {COVERED:.0%} of an area or more{photos}"

    def now(self, standing: Standing) -> str:
        return f"{int(percent(standing.share))}% searched"

    def result(self, figures: "SearchFigures", clock: Clock) -> Iterator[str]:
        earlier = f", with {_share(figures.earlier)} searched before this mission" if figures.earlier else ""
        yield f"{_share(figures.coverage)} covered{earlier}."
        if figures.finds:
            yield f"{counted(len(figures.finds), 'find')}."
        if figures.looks:
            yield f"{len(figures.looks) - figures.looks.count(None)} of {counted(len(figures.looks), 'look')} done."
        if figures.again:
            yield f"Searched again: {listed([_share(share) for share in figures.again])} of what was asked."


def _share(share: float) -> str:
    return f"{percent(share):g}%"
