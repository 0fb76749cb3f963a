"""Flies runs in a process for each core of this machine."""

import os
from collections.abc import Iterable, Iterator
from multiprocessing.connection import wait

from roost.campaign.flier import Flier
from roost.campaign.jobs import Backlog, Brief, Death, Job, Refused
from roost.campaign.outcome import Outcome
from roost_protocol.errors import InputError


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    def __init__(self, count: int) -> None:
        self._count = count
        self._idle: list[Flier] = []
        self._busy: dict[Flier, Job | None] = {}  # None: nobody waits for its outcome any more

    def outcomes(self, brief: Brief, jobs: Iterable[Job]) -> Iterator[tuple[Job, Outcome]]:
        """As they finish. Jobs are taken up in order, and only when a process is free."""
        self._busy, backlog = dict.fromkeys(self._busy), Backlog(jobs)
        while backlog.waiting or any(self._busy.values()):
            while backlog.waiting and len(self._busy) < self._count:
                flier = self._idle.pop() if self._idle else Flier(brief)
                self._busy[flier] = backlog.waiting[0]
                flier.send(backlog.waiting.popleft())
            ready = wait([flier.pipe for flier in self._busy])
            for flier in [flier for flier in self._busy if flier.pipe in ready]:
                answer, job = flier.answer(), self._busy.pop(flier)
                if not isinstance(answer, Death):
                    self._idle.append(flier)
                if isinstance(answer, Refused):
                    raise InputError(answer.cause)
                if job:
                    yield from backlog.settle(job, answer)

    def close(self) -> None:
        for flier in (*self._idle, *self._busy):
            flier.stop()
