"""How much of the line was passed over. It goes by where the aircraft were, and knows nothing of the planner."""

from roost_mission.judging.judge import Figures, Judge, Standing
from roost_mission.judging.sky import Sky
from roost_mission.model import Mission
from roost_protocol.flight.vectors import across
from roost_transect.spec import REACH, Transect


class TransectFigures(Figures, frozen=True, tag="transect"):
    flown: float  # the share of the line

    @property
    def work_done(self) -> float:
        return self.flown

    def summary(self) -> str:
        return f"flown {self.flown:.0%}"


class TransectJudge(Judge[Transect]):
    def __init__(self, mission: Mission, task: Transect) -> None:
        super().__init__(mission, task)
        self._left = task.checkpoints()
        self._count = len(self._left)

    def sample(self, second: int, sky: Sky) -> None:
        for aircraft in sky.at(self.task.altitude) if self.task.start <= second <= self.cancelled else ():
            self._left = [point for point in self._left if across(point, aircraft.position) > REACH]

    def standing(self) -> Standing:
        return Standing(share=1 - len(self._left) / self._count)

    def figures(self, now: float) -> TransectFigures:
        return TransectFigures(self.standing().share, served=not self._left or now >= self.cancelled)
