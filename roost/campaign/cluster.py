"""Flies runs on the workers of a Dask cluster.

Each job is given to one worker by name, and only when that has a thread free. So no job reaches a worker whose build
has not been checked, and the loss of a worker is held against only the jobs that it was flying.
"""

import logging
import pickle
import re
import threading
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import dask.config
from distributed import Client, KilledWorker
from distributed.versions import VersionMismatchWarning

from roost.campaign import outpost
from roost.campaign.build import build_here, difference
from roost.campaign.jobs import Answer, Backlog, Brief, Code, Death, Job, Refused
from roost.campaign.outcome import Outcome
from roost_protocol.errors import InputError

_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[\da-fA-F:.]+\]):(?P<port>\d{1,5})", re.ASCII)
_TIME_TO_ANSWER = 5.0  # s
_WAIT_FOR_THE_FIRST, _WAIT_FOR_ANOTHER = 3.0, 60.0  # s with no worker
_POLL, _ROLL_CALL = 0.02, 1.0  # s
_LOST = Death("with its worker")


class _Call:
    """Unpickling it makes the call. Sent as bytes to `pickle.loads`, it passes a scheduler that has no roost."""

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self._call = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._call


class _Flight(NamedTuple):
    job: Job
    worker: str


class Cluster:
    def __init__(self, address: str, code: Code) -> None:
        """It raises InputError unless there are workers, all with that code."""
        self._address, self._code = address, code
        self._threads: dict[str, int] = {}  # of the workers that have been checked
        self._flying: dict[Any, _Flight] = {}  # by future
        self._called = self._staffed = time.monotonic()
        self._client = _connected(address)
        try:
            with self._contact():
                while not self._call_the_roll(_WAIT_FOR_THE_FIRST):
                    time.sleep(_ROLL_CALL / 4)
        except BaseException:
            self.close()
            raise

    def outcomes(self, brief: Brief, jobs: Iterable[Job]) -> Iterator[tuple[Job, Outcome]]:
        """As they finish. Those of an earlier call are given up."""
        backlog, self._staffed = Backlog(jobs), time.monotonic()
        with self._contact():
            self._give_up(list(self._flying))
        while backlog.waiting or self._flying:
            with self._contact():
                if time.monotonic() >= self._called + _ROLL_CALL:
                    self._call_the_roll(_WAIT_FOR_ANOTHER)
                self._hand_out(brief, backlog)
                answers = {future: answer for future in self._flying if (answer := self._answer(future))}
                flights = self._give_up(list(answers))
            for flight, answer in zip(flights, answers.values(), strict=True):
                if isinstance(answer, Refused):
                    raise self._error(f"the worker {flight.worker} cannot fly this: {answer.cause}")
                yield from backlog.settle(flight.job, answer)
            if not answers:
                time.sleep(_POLL)

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=_TIME_TO_ANSWER)

    def _call_the_roll(self, patience: float) -> bool:
        present = self._client.sync(self._client.scheduler.ncores, callback_timeout=_WAIT_FOR_ANOTHER)
        new = [worker for worker in present if worker not in self._threads]
        known = {*self._threads, *self._checked(new)} if new else self._threads
        self._threads = {worker: threads for worker, threads in present.items() if worker in known}
        self._called = time.monotonic()
        if self._threads:
            self._staffed = self._called
        elif self._called > self._staffed + patience:
            raise self._error(f"it has no workers; start some with `dask worker {self._address}`")
        return bool(self._threads)

    def _checked(self, workers: list[str]) -> Iterator[str]:
        """One that has left meanwhile is passed over."""
        call = pickle.dumps(_Call(build_here, self._code.modules))
        for worker, found in self._client.run(pickle.loads, call, workers=workers, on_error="return").items():
            if isinstance(found, OSError):
                continue
            if isinstance(found, Exception):
                raise self._error(f"the worker {worker} lacks this build of roost ({found}); install it there")
            if differs := difference(self._code.build, found):
                advice = "install the same there, and start it anew"
                raise self._error(f"the worker {worker} has another build than this machine: {differs}; {advice}")
            yield worker

    def _hand_out(self, brief: Brief, backlog: Backlog) -> None:
        """A job that has lost a worker has the next to itself, so that no other shares the blame."""
        free = Counter(self._threads)
        for job, worker in self._flying.values():
            free[worker] -= free[worker] if backlog.is_suspect(job) else 1
        while backlog.waiting:
            job = backlog.waiting[0]
            wanted = self._threads if backlog.is_suspect(job) else dict.fromkeys(self._threads, 1)
            able = [worker for worker, threads in wanted.items() if free[worker] >= threads]
            if not able:
                return
            worker = max(able, key=free.__getitem__)
            free[worker] -= wanted[worker]
            call, key = pickle.dumps(_Call(outpost.fly, brief, job)), f"roost-{uuid.uuid4().hex}"
            future = self._client.submit(pickle.loads, call, key=key, workers=[worker])
            self._flying[future] = _Flight(backlog.waiting.popleft(), worker)

    def _answer(self, future: Any) -> Answer | None:
        if self._flying[future].worker not in self._threads:
            return _LOST
        if not future.done():
            return None
        if future.status == "error":
            error = future.exception()
            return _LOST if isinstance(error, KilledWorker) else Refused(f"{type(error).__name__}: {error}")
        try:
            answer: Answer = pickle.loads(future.result(_TIME_TO_ANSWER))
        except TimeoutError:  # its worker may have just gone, which the next roll call shows
            return None
        return answer

    def _give_up(self, futures: list[Any]) -> list[_Flight]:
        for future in futures:
            future.release()
        return [self._flying.pop(future) for future in futures]

    @contextmanager
    def _contact(self) -> Iterator[None]:
        lost = self._error("the scheduler no longer answers; the same command goes on from here")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except (OSError, CancelledError):
            raise lost from None

    def _error(self, cause: str) -> InputError:
        return InputError(f"--cluster {self._address}: {cause}")


def _connected(address: str) -> Any:
    found = _ADDRESS.fullmatch(address)
    if not found or not 0 < int(found["port"]) < 2**16:
        raise InputError(f"--cluster: expected a scheduler's tcp://HOST:PORT or tls://HOST:PORT, found {address!r}")
    if found[2] == "tls" and not dask.config.get("distributed.comm.tls.ca-file", None):
        raise InputError(
            f"--cluster {address}: Dask's configuration names no certificates under `distributed.comm.tls`"
        )
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)  # what matters is raised too
    warnings.simplefilter("ignore", VersionMismatchWarning)  # builds are compared instead
    client = Future[Any]()

    def connect() -> None:
        try:
            client.set_result(Client(address, timeout=_TIME_TO_ANSWER, set_as_default=False))  # type: ignore[no-untyped-call]
        except Exception as error:  # noqa: BLE001 - whatever else listens there may answer anything
            client.set_exception(error)

    # Dask waits for ever on a port that takes the connection and then says nothing, as its own dashboard does.
    threading.Thread(target=connect, daemon=True).start()
    try:
        error = client.exception(1.2 * _TIME_TO_ANSWER)
    except TimeoutError as silence:
        error = silence
    if error:
        cause = str(error.__cause__ or error) or "something else may listen there"
        raise InputError(f"--cluster {address}: no Dask scheduler answers: {cause}")
    return client.result()
