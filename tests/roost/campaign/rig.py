"""A small campaign, and stand-ins for `Trials` that a worker's process can load."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from roost.campaign.jobs import Brief, Code
from roost.campaign.outcome import Outcome
from tests.missions import at, built, yard

ROOT = Path(__file__).parents[3]
TINY = yard(count=1, task={"posts": [at(40, 0)]}, duration=60, fleet={"endurance": 400}, station={"full_charge": 0})
CODE = Code.of(built(TINY))


class Staged:
    """Seed 1 kills the process that flies it, or with `worker` that one's parent. Seed 2 does so only once."""

    def __init__(self, folder, *, worker=False):
        self._folder, self._worker = folder, worker

    def judged(self, seed, faults, upset):
        mark = self._folder / f"tried-{seed}"
        is_first = not mark.exists()
        mark.write_text(str(os.getpid()))
        if seed == 1 or (seed == 2 and is_first):
            if self._worker:
                os.kill(os.getppid(), signal.SIGKILL)
            os._exit(9)
        while seed == 99:
            time.sleep(0.05)
        return Outcome(seed=seed, faults=(), failures=())


def staged(folder, **how):
    return Brief.of(CODE, Staged(folder, **how))


def failures(flown):
    return {job.seed: [str(failure) for failure in outcome.failures] for job, outcome in flown}


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def command(seeds, *flags):
    return ["rehearse", "tiny.json", "--faults", "random", "--seeds", seeds, "--best-effort", *flags]


def started(folder, seeds, *flags, mission=TINY, **options):
    folder.mkdir(exist_ok=True)
    (folder / "tiny.json").write_text(json.dumps(mission))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-m", "roost", *command(seeds, *flags)], cwd=folder, **pipes, **options)
