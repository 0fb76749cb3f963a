"""What is asked of those who fly a campaign, on this machine or on others, and what becomes of a job that is lost."""

import pickle
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from roost.campaign.build import Build, build_here, is_own
from roost.campaign.outcome import Failure, Outcome
from roost_mission import kinds
from roost_mission.faults import Fault
from roost_mission.model import Mission

_TRIES = 3


class Job(NamedTuple):
    seed: int
    faults: tuple[Fault, ...] | None = None  # None: random ones


Fly = Callable[[Iterable[Job]], Iterator[tuple[Job, Outcome]]]  # it yields them as they finish


class Code(NamedTuple):
    """That flies a mission."""

    modules: tuple[str, ...]  # of the users' own methods and kinds of task
    build: Build

    @classmethod
    def of(cls, mission: Mission) -> "Code":
        methods = [task.method for task in mission.all_tasks]
        methods += [method for tanker in mission.tankers for method in (tanker.method, tanker.shuffle)]
        named = [method.partition(":")[0] for method in methods if ":" in method]
        named += [kinds.packages()[task.kind] for task in mission.all_tasks]
        modules = tuple(sorted({top for name in named if not is_own(top := name.partition(".")[0])}))
        return cls(modules, build_here(modules))


class Brief(NamedTuple):
    """A loaded mission holds all that its files said, so whoever has this needs none of them."""

    code: Code
    trials: bytes  # to be unpickled only by the same build

    @classmethod
    def of(cls, code: Code, trials: object) -> "Brief":
        return cls(code, pickle.dumps(trials))


class Death(NamedTuple):
    """Of the process that had a job."""

    how: str


class Refused(NamedTuple):
    cause: str


Answer = Outcome | Death | Refused


class Backlog:
    """A job whose process dies is flown again, since the cause may lie elsewhere. If that goes on, its run fails."""

    def __init__(self, jobs: Iterable[Job]) -> None:
        self.waiting = deque(jobs)
        self._deaths = Counter[Job]()

    def is_suspect(self, job: Job) -> bool:
        return job in self._deaths

    def settle(self, job: Job, answer: Outcome | Death) -> Iterator[tuple[Job, Outcome]]:
        if isinstance(answer, Outcome):
            yield job, answer
            return
        self._deaths[job] += 1
        if self._deaths[job] < _TRIES:
            self.waiting.appendleft(job)
        else:
            yield job, Outcome(seed=job.seed, faults=job.faults or (), failures=(Failure("process died", answer.how),))
