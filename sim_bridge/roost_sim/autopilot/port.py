"""An in-memory MAVLink connection. It carries message objects, and drops the oldest when nobody reads."""

from collections import deque

from pymavlink.dialects.v20.all import MAVLink_message

BACKLOG = 256
COMPONENT = 1  # MAV_COMP_ID_AUTOPILOT1


class Port:
    """The client calls `send` and `receive`; the autopilot reads `inbox` and calls `emit`."""

    __slots__ = ("_outbox", "inbox", "relays_traffic", "system")

    def __init__(self, system: int) -> None:
        self.system = system
        self.relays_traffic = False  # whether the autopilot passes on what its ADS-B receiver hears
        self.inbox: deque[MAVLink_message] = deque(maxlen=BACKLOG)
        self._outbox: deque[MAVLink_message] = deque(maxlen=BACKLOG)

    def send(self, message: MAVLink_message) -> None:
        system, component = getattr(message, "target_system", 0), getattr(message, "target_component", 0)
        if system in (self.system, 0) and component in (COMPONENT, 0):
            self.inbox.append(message)

    def receive(self) -> list[MAVLink_message]:
        if not self._outbox:
            return []
        messages = list(self._outbox)
        self._outbox.clear()
        return messages

    def emit(self, message: MAVLink_message) -> None:
        header = message._header
        header.srcSystem, header.srcComponent = self.system, COMPONENT
        self._outbox.append(message)
