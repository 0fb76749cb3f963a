"""Bytes to and from whoever calls at a bound socket, without ever blocking."""

import socket
from contextlib import suppress

_READ_BYTES = 65536
_READS_AT_ONCE = 1000
_BACKLOG = 65536  # bytes kept for a caller that does not read


class DatagramLine:
    """It answers whoever spoke last."""

    def __init__(self, bound: socket.socket) -> None:
        self._socket = bound
        self._caller: tuple[str, int] | None = None
        bound.setblocking(False)

    @property
    def is_connected(self) -> bool:
        return self._caller is not None

    def fileno(self) -> int:
        return self._socket.fileno()

    def read_one(self) -> bytes:
        try:
            data, self._caller = self._socket.recvfrom(_READ_BYTES)
        except OSError:
            return b""
        return data

    def read(self) -> bytes:
        received = bytearray()
        for _ in range(_READS_AT_ONCE):
            if not (data := self.read_one()):
                break
            received += data
        return bytes(received)

    def write(self, data: bytes, port: int | None = None) -> None:
        """To the caller, or to another `port` on its machine."""
        if self._caller and data:
            with suppress(OSError):
                self._socket.sendto(data, (self._caller[0], port) if port else self._caller)

    def close(self) -> None:
        self._socket.close()


class StreamLine:
    """When the caller hangs up, the next may call."""

    def __init__(self, listener: socket.socket) -> None:
        self._listener = listener
        self._caller: socket.socket | None = None
        self._unsent = bytearray()
        listener.setblocking(False)

    @property
    def is_connected(self) -> bool:
        return self._caller is not None

    def fileno(self) -> int:
        return (self._caller or self._listener).fileno()

    def read(self) -> bytes:
        try:
            if data := (self._caller or self._accept()).recv(_READ_BYTES):
                return data
        except BlockingIOError:
            return b""
        except OSError:
            pass
        self._hang_up()
        return b""

    def write(self, data: bytes) -> None:
        if self._caller is None:
            return
        if len(self._unsent) < _BACKLOG:
            self._unsent += data
        if self._unsent:
            with suppress(OSError):
                del self._unsent[: self._caller.send(self._unsent)]

    def close(self) -> None:
        self._hang_up()
        self._listener.close()

    def _accept(self) -> socket.socket:
        self._caller = caller = self._listener.accept()[0]
        caller.setblocking(False)
        caller.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return caller

    def _hang_up(self) -> None:
        if self._caller is not None:
            self._caller.close()
        self._caller = None
        self._unsent.clear()


Line = DatagramLine | StreamLine


def line_on(bound: socket.socket) -> Line:
    return StreamLine(bound) if bound.type == socket.SOCK_STREAM else DatagramLine(bound)
