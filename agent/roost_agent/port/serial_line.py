"""A serial device, which may appear late or be unplugged."""

import errno
import logging
import os
import select
import termios
from contextlib import suppress

from roost_agent.port.framing import Framing
from roost_agent.port.stream import Reopening, Stream

_CAUSES = {
    errno.ENOENT: "there is no such device",
    errno.EACCES: "this user may not open it; add the user to the group dialout",
    errno.EAGAIN: "another program has it open",
    errno.EBUSY: "another program has it open",
}

log = logging.getLogger(__name__)


class _Line(Stream):
    """pyserial only sets the line up: its own writes spin while the line is full."""

    def __init__(self, device: str, baud: int, framing: Framing) -> None:
        import serial

        super().__init__(framing)
        self._serial = serial.Serial(device, baud, exclusive=True)
        self._descriptor: int = self._serial.fileno()
        os.set_blocking(self._descriptor, False)
        self._poller = select.poll()
        self._poller.register(self._descriptor, select.POLLIN)

    def is_silent(self) -> bool:
        """A quiet line is still the right line, and opening it again resets some boards."""
        return False

    def _take(self, most: int) -> bytes:
        if not self._poller.poll(0):  # a terminal reads as empty both when quiet and when unplugged
            raise BlockingIOError
        return os.read(self._descriptor, most)

    def _give(self, data: bytearray) -> int:
        return os.write(self._descriptor, data)

    def _release(self) -> None:
        with suppress(termios.error):
            self._serial.reset_output_buffer()  # or closing waits for it to drain
        with suppress(OSError):
            self._serial.close()


class SerialLine(Reopening):
    def __init__(self, device: str, baud: int, framing: Framing) -> None:
        self._device, self._baud, self._framing = device, baud, framing
        self._trouble: str | None = None
        super().__init__()

    def _open(self) -> Stream | None:
        try:
            line = _Line(self._device, self._baud, self._framing)
        except (OSError, ValueError, termios.error) as error:
            trouble = _CAUSES.get(getattr(error, "errno", None) or 0, str(error))
            if trouble != self._trouble:
                log.warning("autopilot %s: %s; still trying", self._device, trouble)
            self._trouble = trouble
            return None
        if self._trouble is not None:
            log.warning("autopilot %s: opened", self._device)
        self._trouble = None
        return line
