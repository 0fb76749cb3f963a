"""MAVLink to and from the autopilot, on a socket or a serial line that never blocks."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.port.address import Transport, open_transport
from roost_protocol.links import Link


@contextmanager
def open_autopilot(address: str) -> Iterator[Link[MAVLink_message, MAVLink_message]]:
    """The autopilot need not be there yet. What is sent while it is away is dropped."""
    with closing(open_transport(address)) as transport:
        yield _Port(transport)


class _Port:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._dialect = mavlink.MAVLink(transport)

    def send(self, message: MAVLink_message) -> None:
        self._dialect.srcSystem, self._dialect.srcComponent = message.get_srcSystem(), message.get_srcComponent()
        self._dialect.send(message)

    def receive(self) -> list[MAVLink_message]:
        return self._transport.read()
