"""One connection to an MQTT broker. No message wakes the event loop: paho reads when it is asked to."""

import asyncio
import secrets
import select
import socket
import ssl
from collections.abc import Callable
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from roost_protocol.links.broker_url import Broker
from roost_protocol.links.inbox import BYTES_PER_READ

KEEPALIVE = 5  # s; a frozen connection is given up after about two of these

_MOST_UNSENT_BYTES = 4 * 1024 * 1024
_MOST_READS = 4096
_HURRIED, _IDLE = 0.01, 0.5  # s between reads that nobody asked for
_BAD_PASSWORD, _NOT_AUTHORISED = 134, 135
_HUNG_UP = "the broker hangs up; it may want mqtts://, or a client certificate that it trusts"


class BrokerClient:
    def __init__(self, broker: Broker, subscription: str, deliver: Callable[[bytes], None]) -> None:
        self._broker, self._subscription, self._deliver = broker, subscription, deliver
        self._unsent_bytes = self._read_bytes = 0
        self._refusal: str | None = None
        self._is_subscribed = False
        # Under one name, two agents with one key would throw each other out, and neither would be noticed.
        self._paho = Client(CallbackAPIVersion.VERSION2, f"roost{secrets.token_hex(8)}", reconnect_on_failure=False)
        self._paho.username_pw_set(broker.user, broker.password)
        if broker.tls:
            self._paho.tls_set_context(broker.tls)
        self._paho.on_socket_open = _without_delay
        self._paho.on_connect, self._paho.on_subscribe = self._on_connect, self._on_subscribe
        self._paho.on_message = self._on_message

    async def serve(self, on_subscribed: Callable[[], None]) -> str:
        """Until the connection ends. Returns why it did."""
        try:
            await asyncio.to_thread(self._paho.connect, self._broker.host, self._broker.port, KEEPALIVE)
            async with asyncio.timeout(KEEPALIVE):
                while not self._is_subscribed:
                    if self._refusal or not self._paho.socket():
                        return self._refusal or _HUNG_UP
                    await self._turn(_HURRIED)
            on_subscribed()
            while self._paho.socket() and not self._refusal:
                await self._turn(_HURRIED if self._paho.want_write() else _IDLE)
                self._paho.loop_misc()
            return "lost the connection to the broker"
        except (OSError, ValueError) as error:
            return _explain(error)
        finally:
            if connection := self._paho.socket():
                connection.close()  # with no goodbye, which a frozen connection would never take

    def offer(self, topic: str, frame: bytes) -> None:
        if not self._paho.want_write():
            self._unsent_bytes = 0
        if self._unsent_bytes < _MOST_UNSENT_BYTES:
            self._unsent_bytes += len(topic) + len(frame)
            self._paho.publish(topic, frame)

    def exchange(self) -> None:
        """Writes what the socket now takes, and delivers what has come."""
        self._paho.loop_write()
        self._read_bytes = 0
        for _ in range(_MOST_READS):
            before = self._read_bytes
            try:
                self._paho.loop_read()
            except Exception:  # noqa: BLE001 - paho raises all sorts on a malformed packet
                self._refusal = "the broker does not answer in MQTT"
                return
            if self._read_bytes >= BYTES_PER_READ or (self._read_bytes == before and not self._is_readable()):
                return

    async def _turn(self, pause: float) -> None:
        await asyncio.sleep(pause)
        self.exchange()

    def _is_readable(self) -> bool:
        connection: Any = self._paho.socket()
        if connection is None:
            return False
        poller = select.poll()
        poller.register(connection, select.POLLIN)
        return bool(poller.poll(0) or (isinstance(connection, ssl.SSLSocket) and connection.pending()))

    def _on_connect(self, paho: Client, _: object, _flags: object, code: ReasonCode, _properties: object) -> None:
        if code.value in (_BAD_PASSWORD, _NOT_AUTHORISED):
            self._refusal = "the broker refuses this user and password"
        elif code.is_failure:
            self._refusal = f"the broker refuses the connection ({code})"
        else:
            paho.subscribe(self._subscription)

    def _on_subscribe(self, paho: Client, _: object, _id: int, codes: list[ReasonCode], _properties: object) -> None:
        self._is_subscribed = not any(code.is_failure for code in codes)
        if not self._is_subscribed:
            self._refusal = f"the broker does not let this user read {self._subscription}"

    def _on_message(self, paho: Client, _: object, message: MQTTMessage) -> None:
        self._read_bytes += len(message.payload)
        if not message.retain:
            self._deliver(bytes(message.payload))


def _without_delay(paho: Client, _: object, connection: Any) -> None:
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


def _explain(error: Exception) -> str:
    match error:
        case ssl.SSLCertVerificationError(verify_message=why):
            return f"the broker's certificate is not trusted ({why.rstrip('.')}); check `ca`, the host and the date"
        case ssl.SSLError() | ConnectionResetError() | BrokenPipeError():
            return "TLS with the broker failed; it may want mqtt://, or a client certificate that it trusts"
        case OSError(strerror=str(why)):
            return f"cannot reach the broker ({why})"
    return "the broker does not answer"
