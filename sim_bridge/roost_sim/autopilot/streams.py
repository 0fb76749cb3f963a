"""Sends each kind of message at the rate that was asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from pymavlink.dialects.v20.all import MAVLink_message

from roost_sim.autopilot.port import Port

Source = Callable[[float], MAVLink_message]


@dataclass(slots=True)
class _Stream:
    source: Source
    interval: float = inf
    due: float = inf


class Streams:
    __slots__ = ("_port", "_running", "_sources", "due")

    def __init__(self, port: Port, sources: dict[int, Source]) -> None:
        self.due = inf
        self._port, self._sources = port, sources
        self._running: dict[int, _Stream] = {}

    def offers(self, kind: float) -> bool:
        return kind in self._sources

    def repeat(self, kind: int, interval: float, now: float) -> None:
        """An infinite interval stops it."""
        if interval == inf:
            self._running.pop(kind, None)
        else:
            self.send_once(kind, now)
            self._running[kind].interval = interval

    def send_once(self, kind: int, now: float) -> None:
        self._running.setdefault(kind, _Stream(self._sources[kind])).due = self.due = now

    def send_due(self, now: float) -> None:
        soonest, emit = inf, self._port.emit
        for stream in self._running.values():
            due = stream.due
            if due <= now:
                emit(stream.source(now))
                due += stream.interval
                stream.due = due if due > now else now
            if due < soonest:
                soonest = due
        self.due = soonest
