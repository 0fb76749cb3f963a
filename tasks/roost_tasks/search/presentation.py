"""A search in words."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from roost_mission.judging.judge import Standing
from roost_mission.presentation import Input, Presentation, Table, Tool, counted, listed
from roost_mission.times import Clock
from roost_tasks.search.spec import COVERED, Search, percent

if TYPE_CHECKING:
    from roost_tasks.search.judge import SearchFigures  # it loads Shapely

_TOO_LITTLE_TO_SHOW = 0.0005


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
        if odds := figures.chances:
            yield f"Probability of detection {odds.pod:.0%}, and of success {odds.pos:.0%}."
        if figures.finds:
            yield f"{counted(len(figures.finds), 'find')}."
        if figures.looks:
            yield f"{len(figures.looks) - figures.looks.count(None)} of {counted(len(figures.looks), 'look')} done."
        if figures.again:
            yield f"Searched again: {listed([_share(share) for share in figures.again])} of what was asked."

    def tables(self, figures: "SearchFigures") -> Sequence[Table]:
        if (odds := figures.chances) is None:
            return ()
        rows = [
            (each.name, *(f"{share:.1%}" for share in (each.poa, each.coverage, each.pod, each.pos, each.poa_now)))
            for each in sorted(odds.segments, key=lambda each: -each.poa_now)
        ]
        if odds.elsewhere >= _TOO_LITTLE_TO_SHOW:
            rows.append(("Elsewhere", f"{odds.elsewhere:.1%}", "", "", "", f"{odds.elsewhere_now:.1%}"))
        headings = "Subject there (POA)", "Searched", "Detection (POD)", "Success (POS)", "There now, if not found"
        table = Table(f"Probabilities: {self.task.id}", odds.model, {"Segment": "name"}, rows)
        table.columns.update(dict.fromkeys(headings, "number"))
        return [table]


def _share(share: float) -> str:
    return f"{percent(share):g}%"
