"""Where the engines run: at once, in virtual time, or in another process, so that the coordinator never waits."""

import asyncio
import multiprocessing
import os
import signal
import threading
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import asynccontextmanager, contextmanager, suppress
from multiprocessing.process import BaseProcess
from pathlib import Path

from roost.solving.problem_files import ProblemFolder, save
from roost_coordinator.kernel.engine_requests import Json, Solve, Solved, failure
from roost_engines import plugins, solving
from roost_engines.base import ProblemError
from roost_engines.budget import Limits
from roost_mission.model import Mission
from roost_protocol.errors import InputError

TANKERS_ENGINE = "refuel"

_PATIENCE = 10.0  # s
_COMPILER_POLL = 0.2
_PROCESSES = multiprocessing.get_context("spawn")


def prepare(mission: Mission) -> None:
    """Load and compile every method that the mission names, so that none does it first in flight."""
    named = [(task.id, task.engine, task.method) for task in mission.all_tasks if task.engine]
    named += [(tanker.id, TANKERS_ENGINE, tanker.method) for tanker in mission.tankers]
    named += [(tanker.id, "shuffle", tanker.shuffle) for tanker in mission.tankers]
    for name, kind, method in named:
        try:
            solving.prepare(kind, "default")
            solving.prepare(kind, method)
        except ProblemError as error:
            raise InputError(f"{mission.name}: {name}: {error}") from None


class InlineSolver:
    """With work limits alone, so that one seed gives one run."""

    def __init__(self, mission: Mission, problems: Path | None = None) -> None:
        self._problems = ProblemFolder(problems) if problems else None
        prepare(mission)
        self._solved: list[Solved] = []
        self.seconds = 0.0  # spent solving
        self.first_failure = ""  # of any method but the default

    def send(self, message: Solve) -> None:
        seconds = _PATIENCE if plugins.is_plugin(message.method) else None
        stem = self._problems.next_stem() if self._problems else None
        solution = _solution(message, seconds, stem)
        self._solved.append(Solved(message.ticket, solution))
        self.seconds += solution.get("seconds", 0.0)
        if message.method != "default" and solution["status"] != "infeasible":
            self.first_failure = self.first_failure or failure(solution) or ""

    def receive(self) -> list[Solved]:
        solved, self._solved = self._solved, []
        return solved


class WorkerSolver:
    def __init__(self, mission: Mission, problems: Path | None = None) -> None:
        self._mission = mission
        self._problems = ProblemFolder(problems) if problems else None
        self._worker = self._spawn()
        self._running: list[tuple[Solve, Future[Json]]] = []

    @property
    def busy(self) -> bool:
        return bool(self._running)

    async def ready(self) -> None:
        await asyncio.wrap_future(self._prepared)

    async def load_the_rest(self) -> None:
        """So that a task which is sent in flight does not wait for its engine. Compiling is left to another process."""
        with compiling_the_rest() as compiler:
            while compiler.is_alive():  # noqa: ASYNC110 - a process has no event to await
                await asyncio.sleep(_COMPILER_POLL)
        for kind in solving.KINDS if compiler.exitcode == 0 else ():
            with suppress(BrokenExecutor):
                await asyncio.wrap_future(self._worker.submit(solving.prepare, kind, "default"))

    def send(self, message: Solve) -> None:
        stem = self._problems.next_stem() if self._problems else None
        try:
            future = self._worker.submit(_solution, message, _PATIENCE, stem)
        except BrokenExecutor:
            self._worker = self._spawn()
            future = self._worker.submit(_solution, message, _PATIENCE, stem)
        self._running.append((message, future))

    def receive(self) -> list[Solved]:
        solved = []
        while self._running and self._running[0][1].done():
            solve, future = self._running.pop(0)
            error = future.exception()
            solved.append(Solved(solve.ticket, _failed(solve, error) if error else future.result()))
        return solved

    def close(self) -> None:
        """It waits, since a pool that is still closing its pipes as Python exits is woken through a closed one."""
        self._worker.shutdown(cancel_futures=True)

    def _spawn(self) -> ProcessPoolExecutor:
        worker = ProcessPoolExecutor(1, _PROCESSES, _start_worker)
        self._prepared = worker.submit(prepare, self._mission)
        return worker


@asynccontextmanager
async def worker_solver(mission: Mission, problems: Path | None = None) -> AsyncIterator[WorkerSolver]:
    """Each problem is saved in the folder `problems`, if there is one."""
    solver = WorkerSolver(mission, problems)
    try:
        await solver.ready()
        yield solver
    finally:
        solver.close()


@contextmanager
def compiling_the_rest() -> Iterator[BaseProcess]:
    """On a new install, so that a task which is sent in flight does not wait for its engine."""
    process = _PROCESSES.Process(target=_compile_all, daemon=True)
    process.start()
    try:
        yield process
    finally:
        process.terminate()


def _compile_all() -> None:
    _start_worker()
    os.nice(19)
    for kind in solving.KINDS:
        solving.prepare(kind, "default")


def _start_worker() -> None:
    """It ends with the coordinator, even one that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_outlive_nobody, daemon=True).start()


def _outlive_nobody() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def _solution(solve: Solve, seconds: float | None, stem: Path | None) -> Json:
    try:
        problem = solve.pose()
        if stem:
            save(problem, stem)
        return solving.solve(problem, solve.method, Limits(seconds, solve.work))
    except ProblemError as error:
        return _failed(solve, error)


def _failed(solve: Solve, error: BaseException) -> Json:
    return {"status": "unknown", "method": solve.method, "failed": str(error) or type(error).__name__}
