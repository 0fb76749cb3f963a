"""The agent's own time, which goes on evenly even if the system's clock steps."""

from collections.abc import Sequence

from pymavlink.dialects.v20.all import MAVLink_message

from roost_protocol.clock import TICK

_SURELY_A_STEP = 0.6  # s


class SteadyClock:
    """A long gap between two ticks may be a step or a stall. The autopilot's clock tells which."""

    def __init__(self) -> None:
        self.correction = 0.0
        self._last: float | None = None
        self._heard: tuple[float, Sequence[MAVLink_message]] = (0.0, ())
        self._before: tuple[float, Sequence[MAVLink_message]] = self._heard

    def read(self, system: float, messages: Sequence[MAVLink_message], pause: float = TICK) -> float:
        """`pause` is the time that should have passed since the last reading."""
        now, last = system + self.correction, self._last
        if last is not None and not last < now < last + pause + _SURELY_A_STEP:
            told = self._by_the_autopilot(messages)
            true = last + TICK if now <= last else now if told is None else max(last + TICK, told)
            if now <= last or now - true > _SURELY_A_STEP:
                self.correction, now = self.correction + true - now, true
        self._last = now
        if messages:
            self._before, self._heard = self._heard, (now, messages)
        return now

    def _by_the_autopilot(self, messages: Sequence[MAVLink_message]) -> float | None:
        latest = _uptime(messages)
        for then, earlier in (self._heard, self._before):
            if latest is not None and (uptime := _uptime(earlier)) is not None and latest >= uptime:
                return then + latest - uptime
        return None


def _uptime(messages: Sequence[MAVLink_message]) -> float | None:
    positions = (each.time_boot_ms / 1000 for each in messages if each.get_type() == "GLOBAL_POSITION_INT")
    return max(positions, default=None)
