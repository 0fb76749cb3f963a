"""A subscription at an MQTT broker that outlasts its connections, and says once what is wrong with them."""

import asyncio
import logging
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Generic

import aiomqtt

from roost_protocol.links.broker_client import BrokerClient, HungUpError
from roost_protocol.links.broker_url import Broker
from roost_protocol.links.inbox import Inbox
from roost_protocol.links.wire import Authored, In

_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 2.0  # s between attempts
_BAD_PASSWORD, _NOT_AUTHORISED = 134, 135

log = logging.getLogger(__name__)


class _SubscriptionRefusedError(aiomqtt.MqttError):
    pass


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
            self._client.deliver_waiting()
        return [frame for frame, _ in self._inbox.take()]

    async def stay_connected(self) -> None:
        pause = _FIRST_PAUSE
        while True:
            client = BrokerClient(self._broker, self._inbox.put)
            try:
                await self._serve(client)
            except (aiomqtt.MqttError, ValueError) as error:
                if self._client is not None:
                    pause = _FIRST_PAUSE
                self._tell("lost the connection to the broker" if self._client else _explain(error))
            finally:
                self._client = None
                client.abort()
            await asyncio.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)

    async def _serve(self, client: BrokerClient) -> None:
        await client.__aenter__()  # left by `abort`, since a proper exit waits for the broker
        for granted in await client.subscribe(self._subscription):
            if not isinstance(granted, int) and granted.is_failure:
                raise _SubscriptionRefusedError(self._subscription)
        if self._troubles:
            log.warning("link %s: connected", self._broker.name)
        self._troubles.clear()
        self._client = client
        client.read_in_batches()
        await anext(client.messages)  # they go to the inbox instead, so this ends only with the connection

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
        while connecting.cancel():  # before Python 3.12, `wait_for` can swallow a cancellation
            await asyncio.wait([connecting], timeout=0.1)
        if not connecting.cancelled():
            connecting.result()


def _explain(error: Exception) -> str:
    match error, error.__context__:
        case aiomqtt.MqttCodeError(rc=code), _ if code in (_BAD_PASSWORD, _NOT_AUTHORISED):
            return "the broker refuses this user and password"
        case aiomqtt.MqttCodeError(rc=code), _:
            return f"the broker refuses the connection ({code})"
        case _SubscriptionRefusedError(), _:
            return f"the broker does not let this user read {error}"
        case HungUpError(), _:
            return "the broker hangs up; it may want mqtts://, or a client certificate that it trusts"
        case _, ssl.SSLCertVerificationError(verify_message=why):
            return f"the broker's certificate is not trusted ({why.rstrip('.')}); check `ca`, the host and the date"
        case _, ssl.SSLError() | ConnectionResetError() | BrokenPipeError():
            return "TLS with the broker failed; it may want mqtt://, or a client certificate that it trusts"
        case _, OSError(strerror=str(why)):
            return f"cannot reach the broker ({why})"
    return "the broker does not answer"
