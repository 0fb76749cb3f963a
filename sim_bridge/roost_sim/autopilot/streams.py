"""Sends each kind of message at the rate that was asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from pymavlink.dialects.v20.all import MAVLINK_MSG_ID_ADSB_VEHICLE, MAVLink_message

from roost_sim.autopilot.port import Port

Source = Callable[[float], MAVLink_message | None]  # None while there is nothing to tell


@dataclass(slots=True)
class _Stream:
    source: Source
    interval: float = inf
    due: float = inf


class Streams:
    __slots__ = ("_port", "_presets", "_running", "_sources", "due")

    def __init__(self, port: Port, sources: dict[int, Source], presets: dict[int, float]) -> None:
        """`presets` are the intervals of what comes unasked."""
        self.due = inf
        self._port, self._sources, self._presets = port, sources, presets
        self._running: dict[int, _Stream] = {}
        port.relays_traffic = False
        for kind in presets:
            self.set_interval(kind, 0, 0.0)

    def set_interval(self, kind: float, microseconds: float, now: float) -> bool:
        """As command 511 has it: 0 is the preset, and -1 stops it. Returns whether that made sense."""
        if kind == MAVLINK_MSG_ID_ADSB_VEHICLE:
            self._port.relays_traffic = microseconds > 0 or (microseconds == 0 and kind in self._presets)
            return True
        if kind not in self._sources or not (microseconds >= 0 or microseconds == -1):
            return False
        interval = inf if microseconds == -1 else microseconds / 1e6 or self._presets.get(int(kind), inf)
        if interval == inf:
            self._running.pop(int(kind), None)
        else:
            self.send_once(kind, now)
            self._running[int(kind)].interval = interval
        return True

    def send_once(self, kind: float, now: float) -> bool:
        if kind not in self._sources:
            return False
        self._running.setdefault(int(kind), _Stream(self._sources[int(kind)])).due = self.due = now
        return True

    def hasten(self, kind: int, now: float) -> None:
        """Sends news at once, unless the stream was stopped."""
        if kind in self._running:
            self.send_once(kind, now)

    def send_due(self, now: float) -> None:
        soonest, emit = inf, self._port.emit
        for stream in self._running.values():
            due = stream.due
            if due <= now:
                if (message := stream.source(now)) is not None:
                    emit(message)
                due += stream.interval
                stream.due = due if due > now else now
            if due < soonest:
                soonest = due
        self.due = soonest
