"""A stream of bytes, such as a TCP connection or a serial line, and the opening of another when it ends."""

import math
import time
from abc import ABC, abstractmethod

from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.port.framing import Framing
from roost_agent.port.peer import MOST_BYTES, Peer

UNSENT_BYTES = 4096

_REOPEN_EVERY = 0.1  # s


class Stream(Peer, ABC):
    def __init__(self, framing: Framing) -> None:
        super().__init__(framing)
        self.ended = False
        self._unsent = bytearray()

    def write(self, frame: bytes) -> None:
        if not self.ended and len(self._unsent) + len(frame) <= UNSENT_BYTES:
            self._unsent += frame
            self._flush()

    def read(self) -> list[MAVLink_message]:
        """Until it is empty, since a terminal gives only 4 kB at a time."""
        self._flush()
        messages: list[MAVLink_message] = []
        room = MOST_BYTES
        while room and (data := self._next(room)):
            room -= len(data)
            messages += self.parse(data)
        return messages

    def close(self) -> None:
        if not self.ended:
            self.ended = True
            self._release()

    def _next(self, most: int) -> bytes:
        if self.ended:
            return b""
        try:
            if data := self._take(most):
                return data
        except BlockingIOError:
            if not self.is_silent():
                return b""
        except OSError:
            pass
        self.close()
        return b""

    def _flush(self) -> None:
        if self.ended or not self._unsent:
            return
        try:
            del self._unsent[: self._give(self._unsent)]
        except BlockingIOError:
            pass
        except OSError:
            self.close()

    @abstractmethod
    def _take(self, most: int) -> bytes:
        """Empty at the end of the stream. Raises BlockingIOError while there is nothing yet."""

    @abstractmethod
    def _give(self, data: bytearray) -> int: ...

    @abstractmethod
    def _release(self) -> None: ...


class Reopening(ABC):
    def __init__(self) -> None:
        self._stream: Stream | None = None
        self._opened = -math.inf
        self._reopen()

    def write(self, frame: bytes) -> None:
        if self._stream is not None:
            self._stream.write(frame)

    def read(self) -> list[MAVLink_message]:
        if self._stream is not None and not self._stream.ended:
            return self._stream.read()
        self._reopen()
        return []

    def close(self) -> None:
        if self._stream is not None:
            self._stream.close()

    def _reopen(self) -> None:
        if (now := time.monotonic()) - self._opened >= _REOPEN_EVERY:
            self._opened, self._stream = now, self._open()

    @abstractmethod
    def _open(self) -> Stream | None: ...
