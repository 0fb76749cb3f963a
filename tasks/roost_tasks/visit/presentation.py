"""A visit in words."""

from collections.abc import Iterator

from roost_mission.judging.judge import Standing
from roost_mission.presentation import Presentation, counted
from roost_mission.times import Clock, lasting
from roost_tasks.visit.judge import VisitFigures
from roost_tasks.visit.spec import Visit


class VisitPresentation(Presentation[Visit]):
    doing = "Visiting"

    def asked(self) -> str:
        task = self.task
        every = f", every {lasting(task.every)}" if task.every else ""
        dwell = f" for {lasting(task.dwell)} each" if task.dwell else ""
        photos = ", with photos" if task.photos else ""
        return f"Visit {counted(len(task.sites), 'site')}{dwell}{photos}{every}"

    def now(self, standing: Standing) -> str:
        return f"{len(standing.done)} of {len(self.task.sites)} sites visited"

    def result(self, figures: VisitFigures, clock: Clock) -> Iterator[str]:
        finished = "" if figures.finished is None else f", the last at {clock.at(figures.finished)}"
        yield f"{figures.visited} of {figures.sites} visited{finished}."
        if figures.rounds is not None:
            yield f"{counted(figures.rounds, 'whole round')}."
        if figures.revisit is not None:
            yield f"The worst revisit was {lasting(figures.revisit)}."
