"""The least that a coordinator could do with a report: read it, check its tag and unpack it. It answers nothing."""

import hmac
import time
from collections.abc import Mapping
from contextlib import suppress
from multiprocessing.connection import Connection

import msgpack
import zmq

_DRAIN_EVERY = 0.02  # s
_SETTLING = 2.0
_TAG_BYTES = 32


def drain(url: str, keys: Mapping[str, bytes], seconds: float, figures: Connection) -> None:
    """Sends back how many reports it took in that time, and the CPU seconds of all its threads."""
    with zmq.Context() as context, context.socket(zmq.ROUTER) as socket:
        socket.backlog = len(keys)
        socket.bind(url)
        socket.poll()
        _take(socket, keys, _SETTLING)
        began = time.process_time()
        figures.send((_take(socket, keys, seconds), time.process_time() - began))


def _take(socket: zmq.Socket[bytes], keys: Mapping[str, bytes], seconds: float) -> int:
    count, due = 0, time.monotonic()
    for _ in range(round(seconds / _DRAIN_EVERY)):
        due += _DRAIN_EVERY
        time.sleep(max(0.0, due - time.monotonic()))
        with suppress(zmq.Again):
            while True:
                _, frame = socket.recv_multipart(zmq.NOBLOCK)
                body, tag = frame[:-_TAG_BYTES], frame[-_TAG_BYTES:]
                _, vehicle, _, _, _, payload, _ = msgpack.unpackb(body)
                if hmac.compare_digest(tag, hmac.digest(keys[vehicle], b"roost to ground\0" + body, "sha256")):
                    msgpack.unpackb(payload)
                    count += 1
    return count
