"""What runs on a worker of a Dask cluster.

Each job goes to a child process, as on one machine. So a worker's threads fly at once, and a run that
crashes does not take the worker with it.
"""

import multiprocessing
import pickle
import threading

from distributed import get_worker
from distributed.core import Status

from roost.campaign.flier import Flier
from roost.campaign.jobs import Answer, Brief, Death, Job

_POLL = 0.5  # s
_KEPT_IDLE = 30.0  # s

_lock = threading.Lock()
_idle: dict[Flier, threading.Timer] = {}


def fly(brief: Brief, job: Job) -> bytes:
    """The answer is pickled, since the scheduler may have no roost."""
    flier = _flier_for(brief)
    flier.send(job)
    answer = _awaited(flier)
    if not isinstance(answer, Death):
        _keep(flier)
    return pickle.dumps(answer)


def _awaited(flier: Flier) -> Answer:
    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    while not flier.pipe.poll(_POLL):
        if (task and task.state == "cancelled") or worker.status in (Status.closing, Status.closed):
            flier.stop()
            return Death("with its worker")
    return flier.answer()


def _flier_for(brief: Brief) -> Flier:
    with _lock:
        if flier := next((each for each in _idle if each.brief == brief), None):
            _idle.pop(flier).cancel()
            return flier
        here = multiprocessing.current_process()
        is_daemon, here.daemon = here.daemon, False  # a daemon may have no child, lest that outlive it
        try:
            return Flier(brief)
        finally:
            here.daemon = is_daemon


def _keep(flier: Flier) -> None:
    with _lock:
        _idle[flier] = timer = threading.Timer(_KEPT_IDLE, _dismiss, [flier])
        timer.daemon = True
        timer.start()


def _dismiss(flier: Flier) -> None:
    with _lock:
        if _idle.pop(flier, None):
            flier.stop()
