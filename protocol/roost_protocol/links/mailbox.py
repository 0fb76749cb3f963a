"""A subscription at an MQTT broker that outlasts its connections, and says once what is wrong with them."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from typing import Generic

from roost_protocol.links.broker_client import BrokerClient
from roost_protocol.links.broker_url import Broker
from roost_protocol.links.inbox import Inbox
from roost_protocol.links.wire import Authored, In

_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 2.0  # s between attempts

log = logging.getLogger(__name__)


class Mailbox(Generic[In]):
    def __init__(self, broker: Broker, subscription: str, inbox: Inbox[In]) -> None:
        self._broker, self._subscription = broker, subscription
        self._client: BrokerClient | None = None
        self._inbox: Inbox[In] = inbox
        self._troubles: set[str] = set()

    def post(self, topic: str, frame: bytes) -> None:
        """Dropped while there is no connection: a frame that waited for one would be stale."""
        if self._client is not None:
            self._client.offer(topic, frame)

    def collect(self) -> list[Authored[In]]:
        if self._client is not None:
            self._client.exchange()
        return [frame for frame, _ in self._inbox.take()]

    async def stay_connected(self) -> None:
        pause = _FIRST_PAUSE
        while True:
            client = BrokerClient(self._broker, self._subscription, self._inbox.put)
            try:
                self._tell(await client.serve(partial(self._adopt, client)))
                pause = _FIRST_PAUSE if self._client else pause
            finally:
                self._client = None
            await asyncio.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)

    def _adopt(self, client: BrokerClient) -> None:
        if self._troubles:
            log.warning("link %s: connected", self._broker.name)
        self._troubles.clear()
        self._client = client

    def _tell(self, trouble: str) -> None:
        if trouble not in self._troubles:
            self._troubles.add(trouble)
            log.warning("link %s: %s; still trying", self._broker.name, trouble)


@asynccontextmanager
async def open_mailbox(broker: Broker, subscription: str, inbox: Inbox[In]) -> AsyncIterator[Mailbox[In]]:
    mailbox = Mailbox(broker, subscription, inbox)
    connecting = asyncio.create_task(mailbox.stay_connected())
    try:
        yield mailbox
    finally:
        connecting.cancel()
        await asyncio.wait([connecting])
        if not connecting.cancelled():
            connecting.result()
