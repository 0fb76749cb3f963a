"""Drives real docks over HTTP, each from a thread of its own, so that none can hold up the coordinator."""

import json
import logging
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

import httpx

from roost_coordinator.ground.web import body_of, cause_of, client_options
from roost_coordinator.kernel.stations.docks import DockState
from roost_mission.model import Station

log = logging.getLogger(__name__)

_STATES: dict[str, DockState] = {
    "open": "open",
    "closed": "closed",
    "opening": "moving",
    "closing": "moving",
    "fault": "fault",
}
_LONGEST_ANSWER = 4096  # bytes
_TIMEOUTS_TO_SILENCE = 2.5


class _Line:
    def __init__(self, station: str, url: str, interval: float, timeout: float) -> None:
        self._station, self._url, self._interval, self._timeout = station, url, interval, timeout
        self._client = httpx.Client(**client_options(url, timeout))
        self._lock, self._woken, self._stopped = threading.Lock(), threading.Event(), False
        self._wanted: bool | None = None
        self._changes = 0
        self._state: DockState = "moving"
        self._answered = time.monotonic()
        threading.Thread(target=self._run, name=f"dock {station}", daemon=True).start()

    @property
    def state(self) -> DockState:
        return "silent" if time.monotonic() > self._answered + _TIMEOUTS_TO_SILENCE * self._timeout else self._state

    def want(self, wanted: bool) -> None:
        if wanted == self._wanted:
            return
        with self._lock:
            if self._wanted is not None and self._state != "fault":
                self._state = "moving"
            self._wanted, self._changes = wanted, self._changes + 1
        self._woken.set()

    def stop(self) -> None:
        self._stopped = True
        self._woken.set()

    def _run(self) -> None:
        obeyed, failure = 0, ""
        while not self._stopped:
            self._woken.clear()
            with self._lock:
                wanted, changes = self._wanted, self._changes
            try:
                if wanted is not None and (changes != obeyed or self._state != ("open" if wanted else "closed")):
                    self._request("POST", "open" if wanted else "close")
                state = self._ask()
            except (httpx.HTTPError, httpx.InvalidURL, ValueError, RecursionError) as error:
                if (cause := cause_of(error) if isinstance(error, httpx.HTTPError) else str(error)) != failure:
                    log.warning("the dock of %s: %s", self._station, failure := cause)
            else:
                with self._lock:
                    self._answered, obeyed, failure = time.monotonic(), changes, ""
                    if changes == self._changes:
                        self._state = state
            self._woken.wait(self._interval)

    def _ask(self) -> DockState:
        answer = json.loads(self._request("GET", "status"))
        state = answer.get("state") if isinstance(answer, dict) else None
        if not isinstance(state, str) or state not in _STATES:
            raise ValueError(f"expected a `state` that is one of {', '.join(_STATES)}")
        return _STATES[state]

    def _request(self, method: str, action: str) -> bytes:
        place, mark, query = self._url.partition("#")[0].partition("?")
        with self._client.stream(method, f"{place.rstrip('/')}/{action}{mark}{query}") as response:
            if not response.is_success:
                raise ValueError(f"`{action}` was answered with status {response.status_code}")
            return body_of(response, _LONGEST_ANSWER)


class HttpDocks:
    def __init__(self, lines: Mapping[str, _Line]) -> None:
        self._lines = lines

    def send(self, wanted: Mapping[str, bool]) -> None:
        for station, is_wanted in wanted.items():
            self._lines[station].want(is_wanted)

    def receive(self) -> dict[str, DockState]:
        return {station: line.state for station, line in self._lines.items()}


@contextmanager
def open_docks(stations: Iterable[Station], *, interval: float = 1.0, timeout: float = 4.0) -> Iterator[HttpDocks]:
    """At the end each dock is left as it is, since aircraft may still be on their way to it."""
    lines = {station.id: _Line(station.id, station.dock, interval, timeout) for station in stations if station.dock}
    try:
        yield HttpDocks(lines)
    finally:
        for line in lines.values():
            line.stop()
