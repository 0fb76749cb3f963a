"""Flies runs in a process for each core. A process that dies fails its run and is replaced."""

import logging
import multiprocessing
import os
import signal
from collections.abc import Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import NamedTuple

from roost.campaign.outcome import Failure, Outcome
from roost.campaign.trials import Trials
from roost_mission.faults import Fault

_PROCESSES = multiprocessing.get_context("spawn")


class Job(NamedTuple):
    seed: int
    faults: tuple[Fault, ...] | None = None  # None: random ones


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    def __init__(self, trials: Trials, count: int) -> None:
        self._trials, self._count = trials, count
        self._processes: dict[Connection, multiprocessing.process.BaseProcess] = {}
        self._busy: dict[Connection, Job | None] = {}  # None: nobody waits for its outcome any more

    def outcomes(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Outcome]]:
        """As they finish. Jobs are taken up in order, and only when a process is free."""
        self._busy, waiting = dict.fromkeys(self._busy), iter(jobs)
        job = next(waiting, None)
        while job or any(self._busy.values()):
            while job and len(self._busy) < self._count:
                pipe = next((pipe for pipe in self._processes if pipe not in self._busy), None) or self._start()
                with suppress(OSError):  # its death is found when its answer is read
                    pipe.send(job)
                self._busy[pipe], job = job, next(waiting, None)
            ready = wait(list(self._busy))
            for pipe in [pipe for pipe in self._busy if pipe in ready]:
                finished = self._busy.pop(pipe)
                outcome = self._answer(pipe, finished or Job(0))
                if finished:
                    yield finished, outcome

    def close(self) -> None:
        for pipe in list(self._processes):
            self._stop(pipe)

    def _answer(self, pipe: Connection, job: Job) -> Outcome:
        try:
            outcome: Outcome = pipe.recv()
        except (EOFError, OSError):
            failure = Failure("process died", f"with status {self._stop(pipe)}")
            return Outcome(seed=job.seed, faults=job.faults or (), failures=(failure,))
        return outcome

    def _start(self) -> Connection:
        ours, theirs = _PROCESSES.Pipe()
        process = _PROCESSES.Process(target=_serve, args=(theirs,), daemon=True)
        # Ctrl-C reaches the whole group. Ignoring it is inherited, so it holds while the process is still loading.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            process.start()
            self._processes[ours] = process
        finally:
            signal.signal(signal.SIGINT, handler)
        theirs.close()
        with suppress(OSError):
            ours.send(self._trials)
        return ours

    def _stop(self, pipe: Connection) -> int | None:
        process = self._processes.pop(pipe)
        process.terminate()
        process.join()
        pipe.close()
        return process.exitcode


def _serve(pipe: Connection) -> None:
    logging.disable()
    signal.signal(signal.SIGTERM, _unwind)
    with suppress(EOFError, ConnectionError):
        trials: Trials = pipe.recv()
        while True:
            pipe.send(trials.judged(*pipe.recv(), upset=True))


def _unwind(number: int, frame: object) -> None:
    """So that a run's temporary files are removed."""
    raise SystemExit(128 + number)
