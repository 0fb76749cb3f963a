"""A process that flies one campaign's jobs, one at a time. It ends with its parent, even one that is killed."""

import logging
import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection

from roost.campaign.build import build_here, difference
from roost.campaign.jobs import Answer, Brief, Death, Job, Refused
from roost_protocol.errors import InputError

_PROCESSES = multiprocessing.get_context("spawn")
_TIME_TO_UNWIND = 5.0  # s


class Flier:
    def __init__(self, brief: Brief) -> None:
        self.brief, self._is_briefed = brief, False
        self.pipe, theirs = _PROCESSES.Pipe()
        self._process = _PROCESSES.Process(target=_serve, args=(theirs,), daemon=True)
        with _interrupts_ignored():
            self._process.start()
        theirs.close()

    def send(self, job: Job) -> None:
        with suppress(OSError):  # its death is found when its answer is read
            if not self._is_briefed:
                self.pipe.send(self.brief)
            self._is_briefed = True
            self.pipe.send(job)

    def answer(self) -> Answer:
        try:
            answer: Answer = self.pipe.recv()
        except (EOFError, OSError):
            self._process.join(_TIME_TO_UNWIND)
            self.stop()
            return Death(f"with status {self._process.exitcode}")
        return answer

    def stop(self) -> None:
        self._process.terminate()
        self._process.join(_TIME_TO_UNWIND)
        self._process.kill()
        self._process.join()
        self.pipe.close()


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """Ctrl-C reaches the whole group. Ignoring it is inherited, so it holds while the process is still loading."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _serve(pipe: Connection) -> None:
    logging.disable()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, _unwind)
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        brief: Brief = pipe.recv()
        differs = difference(brief.code.build, build_here(brief.code.modules))
        trials = None if differs else pickle.loads(brief.trials)
        while job := pipe.recv():
            try:
                pipe.send(trials.judged(*job, upset=True) if trials else Refused(f"the code has changed: {differs}"))
            except InputError as error:
                pipe.send(Refused(str(error)))


def _end_with_the_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)


def _unwind(number: int, frame: object) -> None:
    """So that a run's temporary files are removed."""
    raise SystemExit(128 + number)
