"""How well a customer was escorted."""

from math import dist

from roost_mission.judging.judge import KEEPING_PACE, Figures, Judge, Standing
from roost_mission.judging.sky import Sky
from roost_mission.model import Event, Mission, Position
from roost_tasks.escort.spec import Escort, Reroute
from roost_tasks.following.pursuit import Pursuit


class EscortFigures(Figures, frozen=True, tag="escort"):
    gap: int
    handovers: int

    def summary(self) -> str:
        return f"gap {self.gap} s, handovers {self.handovers}"


class EscortJudge(Judge[Escort]):
    def __init__(self, mission: Mission, task: Escort) -> None:
        super().__init__(mission, task)
        self._pursuit = Pursuit(task.customer(()), "customer", task.altitude, task.start)
        self._reroutes: list[Reroute] = []
        self._escort: str | None = None
        self._handovers = self._second = 0

    def hear(self, event: Event) -> None:
        super().hear(event)
        if isinstance(event, Reroute) and event.task == self.task.id:
            self._reroutes.append(event)
            self._pursuit.walker = self.task.customer(self._reroutes)
        elif isinstance(event, Position) and event.task == self.task.id and not self._pursuit.walker.is_tracked:
            self._pursuit.sighted(event)

    def sample(self, second: int, sky: Sky) -> None:
        overhead, customer = self._pursuit.sample(second, sky, self.until), self._pursuit.walker
        self.gap, self._second = self._pursuit.missed, second
        if overhead and all(each.id != self._escort for each in overhead):
            (x, y), (x1, y1) = customer.walk.position(second - 1), customer.walk.position(second)
            keeping_pace = (a for a in overhead if dist(a.velocity[:2], (x1 - x, y1 - y)) < KEEPING_PACE)
            if escort := next(keeping_pace, None) if customer.is_tracked else overhead[0]:
                self._handovers += self._escort is not None
                self._escort = escort.id

    def standing(self) -> Standing:
        cover, way = self._pursuit.cover, self._pursuit.walker.walk
        if not self._pursuit.walker.is_tracked:
            return Standing(is_known=False)
        share = (self._second - way.begins) / (way.ends - way.begins)
        return Standing(share=1.0 if share >= 1 else min(0.99, round(share, 2)), covers=(cover,) if cover else ())

    def figures(self, now: float) -> EscortFigures:
        gap = self._pursuit.shortfall(now, self.until)
        return EscortFigures(gap=gap, handovers=self._handovers, served=gap == 0)

    @property
    def owed_until(self) -> float:
        return min(self.until, self._pursuit.walker.walk.ends)
