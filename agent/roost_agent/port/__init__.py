"""MAVLink to and from the autopilot, on a socket or a serial line that never blocks."""

from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.port.address import Transport, open_transport

MOST_WAITING = 8192  # messages; beyond that the oldest are dropped


@contextmanager
def open_autopilot(address: str) -> Iterator["Port"]:
    """The autopilot need not be there yet. What is sent while it is away is dropped."""
    with closing(open_transport(address)) as transport:
        yield Port(transport)


class Port:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._dialect = mavlink.MAVLink(transport)
        self._waiting: deque[MAVLink_message] = deque(maxlen=MOST_WAITING)

    def send(self, message: MAVLink_message) -> None:
        self._dialect.srcSystem, self._dialect.srcComponent = message.get_srcSystem(), message.get_srcComponent()
        self._dialect.send(message)

    def gather(self) -> None:
        """Keeps what has come for the next `receive`. Between two ticks a fast line can overflow a terminal."""
        self._waiting += self._transport.read()

    def receive(self) -> list[MAVLink_message]:
        self.gather()
        messages = list(self._waiting)
        self._waiting.clear()
        return messages
