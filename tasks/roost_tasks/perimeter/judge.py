"""How well a perimeter's posts were held, and its intruders followed."""

from dataclasses import dataclass
from math import hypot, inf

from roost_mission.judging.judge import KEEPING_PACE, Cover, Figures, Judge, Measure, Standing
from roost_mission.judging.sky import Seen, Sky
from roost_mission.model import Event, Mission
from roost_mission.service import first_due
from roost_protocol.flight.vectors import XY
from roost_tasks.following.pursuit import Pursuit
from roost_tasks.perimeter.absences import Absences
from roost_tasks.perimeter.spec import Intruder, Perimeter, intruder_due


class PerimeterFigures(Figures, frozen=True, tag="perimeter"):
    gap: int
    gap_for_intruders: int
    unfollowed: int
    reliefs: int

    @property
    def measured(self) -> Measure:
        return Measure("gap", self.gap)

    def summary(self) -> str:
        allowed = f" ({self.gap_for_intruders} s for intruders)" if self.gap_for_intruders else ""
        unfollowed = f", unfollowed {self.unfollowed} s" if self.unfollowed else ""
        return f"gap {self.gap} s{allowed}, reliefs {self.reliefs}{unfollowed}"


@dataclass(slots=True, eq=False)
class _Post:
    at: XY
    due: float
    reached: bool = False
    covered: bool = False
    is_gap: bool = False
    guard: str | None = None


class PerimeterJudge(Judge[Perimeter]):
    def __init__(self, mission: Mission, task: Perimeter) -> None:
        super().__init__(mission, task)
        self._posts = [_Post(at, first_due(mission, task, at)) for at in task.posts]
        self._pursuits: list[Pursuit] = []
        self._absences = Absences(task)
        self._crossings = 0  # of any perimeter

    def hear(self, event: Event) -> None:
        super().hear(event)
        self._crossings += isinstance(event, Intruder)
        if isinstance(event, Intruder) and event.task == (task := self.task).id:
            part, due = f"intruder {len(self._pursuits) + 1}", max(task.start, intruder_due(self.mission, task, event))
            self._pursuits.append(Pursuit(event.walker(self._crossings), part, task.altitude, due))
            self._absences.expect(event)

    def sample(self, second: int, sky: Sky) -> None:
        followers = [aircraft for pursuit in self._pursuits for aircraft in pursuit.sample(second, sky, self.until)]
        for n, post in enumerate(self._posts):
            if self.task.start <= second <= self.until - 1:
                self._sample_post(n, second, sky.over(post.at, self.task.altitude), followers)
            else:
                post.covered = post.is_gap = False

    def standing(self) -> Standing:
        posts = (Cover("post", str(n), str(n), post.covered, post.is_gap) for n, post in enumerate(self._posts, 1))
        intruders = (pursuit.cover for pursuit in self._pursuits if pursuit.cover)
        return Standing(tuple(n for n, post in enumerate(self._posts) if post.covered), covers=(*posts, *intruders))

    def figures(self, now: float) -> PerimeterFigures:
        cut_short = now + 1 < self.until < inf
        manned = all(post.reached or post.due > self.cancelled - 1 for post in self._posts)
        unfollowed = sum(pursuit.shortfall(now, self.until) for pursuit in self._pursuits)
        return PerimeterFigures(
            gap=self.gap,
            gap_for_intruders=self._absences.gap(),
            unfollowed=unfollowed,
            reliefs=self.reliefs,
            served=self.unexcused_gap == 0 and unfollowed == 0 and manned and not cut_short,
        )

    @property
    def unexcused_gap(self) -> int:
        return self.gap - self._absences.gap()

    def _sample_post(self, n: int, second: int, present: list[Seen], followers: list[Seen]) -> None:
        post = self._posts[n]
        standing = [aircraft for aircraft in present if hypot(*aircraft.velocity) < KEEPING_PACE]
        post.reached |= bool(standing)  # and not on its way to another
        if standing and all(aircraft.id != post.guard for aircraft in present):
            self.reliefs += post.guard is not None
            post.guard = standing[0].id
        post.is_gap = not present and (post.reached or second >= post.due)
        self.gap += post.is_gap
        if post.is_gap and post.covered:
            self._absences.left(n, second, post.due - self.task.start)
        post.covered = bool(present)
        if n in self._absences.open:
            self._absences.sample(n, second, covered=post.covered, held=any(a not in followers for a in standing))
