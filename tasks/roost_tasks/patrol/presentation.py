"""A patrol in words, and the tool that draws one."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from roost_mission.judging.judge import Standing
from roost_mission.presentation import Graded, Input, Presentation, Tool
from roost_mission.times import Clock, lasting
from roost_mission.walks import walk
from roost_tasks.patrol.spec import Patrol

if TYPE_CHECKING:
    from roost_tasks.patrol.judge import PatrolFigures  # it loads Shapely

_INPUTS = Input("every", "Seen every (min)", 10, "minutes"), Input("unpredictable", "Unpredictable", None, "yes or no")


class PatrolPresentation(Presentation[Patrol]):
    doing = "Patrolling"
    tools = (
        Tool("Patrol line", "line", "line", _INPUTS),
        Tool("Patrol loop", "loop", "line", _INPUTS, icon="again"),
    )

    def asked(self) -> str:
        task = self.task
        length = walk(task.line, speed=1.0, start=0.0).ends
        how = ", unpredictably" * task.unpredictable + ", with photos" * task.takes_photos
        return f"See all of {length:,.0f} m every {lasting(task.every)}{how}"

    def now(self, standing: Standing) -> str:
        if not standing.is_served:
            return f"part of it is unseen for over {lasting(self.task.every)}"
        return f"unseen for {lasting(standing.worst or 0)} at most, of {lasting(self.task.every)}"

    def result(self, figures: "PatrolFigures", clock: Clock) -> Iterator[str]:
        yield f"The worst revisit was {lasting(figures.revisit)}."
        if figures.overdue:
            yield f"Part of the line was overdue for {lasting(figures.overdue)} in all."
        if figures.closed:
            yield f"{figures.closed:,} m could not be seen for keep-outs, and does not count while they stood."

    def graded(self, figures: "PatrolFigures") -> Sequence[Graded]:
        line = walk(self.task.line, speed=1.0, start=0.0)
        step = line.ends / len(figures.along)
        return [
            Graded(tuple(line.position(step * (n + share)) for share in (0, 0.5, 1)), revisit / self.task.every)
            for n, revisit in enumerate(figures.along)
        ]
