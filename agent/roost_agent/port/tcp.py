"""TCP, dialled or accepted."""

import itertools
import socket
from contextlib import suppress
from typing import Any

from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.port.framing import Framing
from roost_agent.port.peer import MOST_PEERS, addressees, bystander
from roost_agent.port.stream import UNSENT_BYTES, Reopening, Stream


class _Connection(Stream):
    def __init__(self, connection: socket.socket, framing: Framing) -> None:
        super().__init__(framing)
        self._socket = connection
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, UNSENT_BYTES)

    def _take(self, most: int) -> bytes:
        return self._socket.recv(most)

    def _give(self, data: bytearray) -> int:
        return self._socket.send(data)

    def _release(self) -> None:
        self._socket.close()


class TcpOut(Reopening):
    def __init__(self, places: list[tuple[int, Any]], framing: Framing) -> None:
        self._places, self._framing = itertools.cycle(places), framing
        super().__init__()

    def _open(self) -> Stream | None:
        family, place = next(self._places)
        try:
            dialling = socket.socket(family, socket.SOCK_STREAM)
        except OSError:
            return None
        connection = _Connection(dialling, self._framing)
        dialling.connect_ex(place)  # a failure shows at the first read
        return connection


class TcpIn:
    def __init__(self, family: int, place: Any, framing: Framing) -> None:
        self._framing = framing
        self._server = socket.create_server(place, family=family)
        self._server.setblocking(False)
        self._connections: list[_Connection] = []

    def write(self, frame: bytes) -> None:
        for connection in addressees(self._connections):
            connection.write(frame)

    def read(self) -> list[MAVLink_message]:
        with suppress(OSError):
            newcomer = _Connection(self._server.accept()[0], self._framing)
            if len(self._connections) >= MOST_PEERS:
                bystander(self._connections).close()
            self._connections.append(newcomer)
        messages = [message for connection in self._connections for message in connection.read()]
        self._connections = [connection for connection in self._connections if not connection.ended]
        return messages

    def close(self) -> None:
        for connection in self._connections:
            connection.close()
        self._server.close()
