"""A perimeter in words."""

from collections.abc import Iterator

from roost_mission.judging.judge import Standing
from roost_mission.presentation import Presentation, counted
from roost_mission.times import Clock, lasting
from roost_tasks.perimeter.judge import PerimeterFigures
from roost_tasks.perimeter.spec import Perimeter


class PerimeterPresentation(Presentation[Perimeter]):
    doing = "Guarding"

    def asked(self) -> str:
        return f"Hold {counted(len(self.task.posts), 'post')}"

    def now(self, standing: Standing) -> str:
        held, posts = len(standing.done), len(self.task.posts)
        is_starting = held < posts and not any(each.is_gap for each in standing.covers if each.role == "post")
        intruders = (each for each in standing.covers if each.role == "intruder")
        followed = (f"{each.name} is {'' if each.is_held else 'not '}followed" for each in intruders)
        return "; ".join([f"{held} of {posts} posts held" + ", starting up" * is_starting, *followed])

    def result(self, figures: PerimeterFigures, clock: Clock) -> Iterator[str]:
        yield f"Gaps of {lasting(figures.gap)} in all." if figures.gap else "No gap."
        if figures.gap_for_intruders:
            yield f"Of that, {lasting(figures.gap_for_intruders)} is allowed for following intruders."
        if figures.unfollowed:
            yield f"Intruders went unfollowed for {lasting(figures.unfollowed)}."
        yield f"{counted(figures.reliefs, 'relief')}."
