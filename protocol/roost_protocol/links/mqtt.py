"""Frames through an MQTT broker, on the topics PREFIX/ID/report and PREFIX/ID/beacon."""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from urllib.parse import quote

from roost_protocol.links.broker_url import Broker, BrokerUrl, read_broker
from roost_protocol.links.inbox import Inbox
from roost_protocol.links.mailbox import Mailbox, open_mailbox
from roost_protocol.links.messages import Beacon, Report
from roost_protocol.links.wire import Accepted, AgentWire, GroundWire


class MqttGround:
    def __init__(self, broker: Broker, mailbox: Mailbox[Report], wire: GroundWire) -> None:
        self._broker, self._mailbox, self._wire = broker, mailbox, wire
        self.url: str = BrokerUrl.of(broker)
        self.dropped = wire.dropped

    def send(self, message: tuple[str, Beacon]) -> None:
        vehicle, beacon = message
        if frame := self._wire.seal(vehicle, beacon):
            self._mailbox.post(_topic(self._broker, vehicle, "beacon"), frame)

    def receive(self) -> list[tuple[str, Report]]:
        reports = []
        for frame in self._mailbox.collect():
            admitted = self._wire.admit(frame)
            if isinstance(admitted, Accepted):
                reports.append((admitted.vehicle, admitted.report))
            elif admitted:
                self._mailbox.post(_topic(self._broker, admitted.vehicle, "beacon"), admitted.frame)
        return reports

    def rekey(self, keys: Mapping[str, bytes]) -> None:
        self._wire.rekey(keys)

    def doubled(self) -> set[str]:
        return self._wire.doubled()


class MqttAgent:
    def __init__(self, topic: str, mailbox: Mailbox[Beacon], wire: AgentWire) -> None:
        self._topic, self._mailbox, self._wire = topic, mailbox, wire

    def send(self, message: Report) -> None:
        if frame := self._wire.seal(message):
            self._mailbox.post(self._topic, frame)

    def receive(self) -> list[Beacon]:
        return [beacon for beacon in map(self._wire.admit, self._mailbox.collect()) if beacon is not None]


@asynccontextmanager
async def open_ground(url: str, keys: Mapping[str, bytes]) -> AsyncIterator[MqttGround]:
    broker, wire = read_broker(url), GroundWire(keys)
    async with open_mailbox(broker, f"{broker.prefix}/+/report", Inbox(wire.author, wire.dropped)) as mailbox:
        yield MqttGround(broker, mailbox, wire)


@asynccontextmanager
async def open_agent(url: str, vehicle: str, key: bytes) -> AsyncIterator[MqttAgent]:
    broker, wire = read_broker(url), AgentWire(vehicle, key)
    async with open_mailbox(broker, _topic(broker, vehicle, "beacon"), Inbox(wire.author, wire.dropped)) as mailbox:
        yield MqttAgent(_topic(broker, vehicle, "report"), mailbox, wire)


def _topic(broker: Broker, vehicle: str, kind: str) -> str:
    return f"{broker.prefix}/{quote(vehicle, safe='')}/{kind}"
