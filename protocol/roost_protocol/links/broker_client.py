"""One connection to an MQTT broker. All that relies on the insides of aiomqtt 2 and paho is here.

aiomqtt takes several turns of the event loop for each message, and says goodbye politely. A link is polled by a busy
loop, and must be able to walk away from a frozen connection.
"""

import logging
import secrets
import select
import socket
import ssl
from collections.abc import Callable
from typing import Any

import aiomqtt
from paho.mqtt.client import MQTTMessage

from roost_protocol.links.broker_url import Broker
from roost_protocol.links.inbox import BYTES_PER_READ
from roost_protocol.links.mqtt_packets import Sieve, publication

KEEPALIVE = 5  # s; a frozen connection is given up after about two of these

_MOST_UNSENT_BYTES = 4 * 1024 * 1024
_MOST_READS = 4096  # and packets, give or take one chunk
_CHUNK = 16 * 1024
_UNASKED_READS = 0.5  # s apart
_READY_MADE = 0  # in place of a packet's type, so that paho only writes it

_unheard = logging.Logger("paho", logging.CRITICAL)  # it would repeat itself at every attempt


class HungUpError(aiomqtt.MqttError):
    """The broker closed the connection before it answered."""


class BrokerClient(aiomqtt.Client):
    def __init__(self, broker: Broker, deliver: Callable[[bytes], None]) -> None:
        super().__init__(
            broker.host,
            broker.port,
            username=broker.user,
            password=broker.password,
            tls_context=broker.tls,
            # Under one name, two agents with one key would throw each other out, and neither would be noticed.
            identifier=f"roost{secrets.token_hex(8)}",
            clean_session=True,
            keepalive=KEEPALIVE,
            timeout=KEEPALIVE,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
            logger=_unheard,
        )
        self._deliver = deliver
        self._unsent_bytes = self._read_bytes = 0
        self._aborted = False
        self._sieve, self._batch = Sieve(), list[bytes]()
        self._receive = self._client._sock_recv
        self._client._sock_recv = self._sift  # type: ignore[method-assign]

    def offer(self, topic: str, frame: bytes) -> None:
        """All that is offered in one turn of the event loop leaves in one write."""
        if not (self._batch or self._client.want_write()):
            self._unsent_bytes = 0
        if self._unsent_bytes < _MOST_UNSENT_BYTES:
            self._unsent_bytes += len(topic) + len(frame)
            if not self._batch:
                self._loop.call_soon(self._write)
            self._batch.append(publication(topic, frame))

    def read_in_batches(self) -> None:
        """From now on no message wakes the loop. It reads when asked, and now and then to keep the connection."""
        if not self._aborted and (connection := self._client.socket()) is not None:
            self._loop.remove_reader(connection.fileno())
            self._loop.call_later(_UNASKED_READS, self.read_in_batches)
            self.deliver_waiting()

    def deliver_waiting(self) -> None:
        self._read_bytes = self._sieve.packets = 0
        for _ in range(_MOST_READS):
            if self._read_bytes >= BYTES_PER_READ or self._sieve.packets >= _MOST_READS:
                return
            if not (self._sieve.others or _is_readable(self._client.socket())):
                return
            try:
                self._client.loop_read()
            except Exception as error:  # noqa: BLE001 - paho raises all sorts on a malformed packet
                if not self._disconnected.done():
                    self._disconnected.set_exception(error)
                return

    def abort(self) -> None:
        self._aborted = True
        self._loop.call_soon(self._close)  # after the callbacks that are already due for this socket

    def _write(self) -> None:
        batch, self._batch = self._batch, []
        if not self._aborted and self._client.socket() is not None:
            self._client._packet_queue(_READY_MADE, b"".join(batch), mid=0, qos=0)
            self._client.loop_write()

    def _sift(self, bufsize: int) -> bytes:
        """Stands between paho and its socket, so that it sees all but the publications."""
        others = self._sieve.others
        if not others:
            if not (chunk := self._receive(_CHUNK)):
                return b""
            self._read_bytes += len(chunk)
            for payload in self._sieve.payloads(chunk):
                self._deliver(payload)
        if not others:
            raise BlockingIOError
        taken, others[:bufsize] = bytes(others[:bufsize]), b""
        return taken

    def _close(self) -> None:
        self._client._sock_close()
        for outcome in (self._connected, self._disconnected):
            if outcome.done() and not outcome.cancelled():
                outcome.exception()  # or asyncio reports that nobody looked

    def _on_message(self, client: Any, userdata: Any, message: MQTTMessage) -> None:
        """One at a higher QoS than was asked for."""
        if not message.retain:
            self._deliver(bytes(message.payload))

    def _on_disconnect(self, *details: Any, **named: Any) -> None:
        if not self._connected.done():
            self._connected.set_exception(HungUpError())
        elif not self._connected.cancelled():
            super()._on_disconnect(*details, **named)

    def _on_socket_open(self, client: Any, userdata: Any, sock: Any) -> None:
        """In the thread that dials, which cannot be cancelled."""
        if self._aborted:
            sock.close()
            raise ConnectionAbortedError
        super()._on_socket_open(client, userdata, sock)

    def _on_socket_register_write(self, client: Any, userdata: Any, sock: Any) -> None:
        def watch() -> None:
            if client.socket() is sock and client.want_write():
                self._loop.add_writer(sock.fileno(), client.loop_write)

        self._loop.call_soon_threadsafe(watch)


def _is_readable(connection: Any) -> bool:
    if connection is None:
        return False
    if isinstance(connection, ssl.SSLSocket) and connection.pending():
        return True
    poller = select.poll()
    poller.register(connection, select.POLLIN)
    return bool(poller.poll(0))
