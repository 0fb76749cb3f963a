"""MAVLink to and from the autopilot, on a socket or a serial line that never blocks."""

from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager

from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.port.address import Transport, open_transport
from roost_agent.port.framing import Framing

MOST_WAITING = 8192  # messages; beyond that the oldest are dropped


@contextmanager
def open_autopilot(address: str, signing: Framing | None = None) -> Iterator["Port"]:
    """The autopilot need not be there yet. What is sent while it is away is dropped."""
    framing = signing or Framing()
    with closing(open_transport(address, framing)) as transport:
        yield Port(transport, framing)


class Port:
    def __init__(self, transport: Transport, framing: Framing) -> None:
        self._transport, self._framing = transport, framing
        self._waiting: deque[MAVLink_message] = deque(maxlen=MOST_WAITING)

    def trouble(self) -> str | None:
        """Why the autopilot is not heard or does not obey, if signing is the cause."""
        return self._framing.trouble

    def send(self, message: MAVLink_message) -> None:
        self._transport.write(self._framing.pack(message))

    def gather(self) -> None:
        """Keeps what has come for the next `receive`. Between two ticks a fast line can overflow a terminal."""
        self._waiting += self._transport.read()
        if reply := self._framing.reply():
            self._transport.write(reply)

    def receive(self) -> list[MAVLink_message]:
        self.gather()
        messages = list(self._waiting)
        self._waiting.clear()
        return messages
