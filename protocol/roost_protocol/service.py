"""What the programs of the field share: their log, their end on a signal, and systemd's watchdog."""

import asyncio
import logging
import os
import signal
import socket
from collections.abc import AsyncIterator
from contextlib import suppress

from roost_protocol.clock import uptime

_WATCHDOG_INTERVAL = 1.0


def log_to_standard_error() -> None:
    logging.basicConfig(format="%(message)s", level=logging.WARNING)


async def beats(interval: float) -> AsyncIterator[list[float]]:
    """Until SIGINT or SIGTERM. The watchdog is fed from here, so a loop that hangs is restarted.

    Ticks fall due at a fixed rate. A beat serves all that are due, and gives the seconds by which each is late.
    """
    stopped, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, stopped.set)
    _tell_systemd("READY=1")
    due = fed = uptime()
    while not stopped.is_set():
        lag = max(0.0, uptime() - due)
        lags = [lag - n * interval for n in range(1 + int(lag / interval))]
        yield lags
        now = uptime()
        if now - fed >= _WATCHDOG_INTERVAL:
            fed = now
            _tell_systemd("WATCHDOG=1")
        due += len(lags) * interval
        await asyncio.sleep(due - now)
    _tell_systemd("STOPPING=1")


def _tell_systemd(state: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager, suppress(OSError):
            manager.sendto(state.encode(), socket.MSG_DONTWAIT, "\0" + address[1:] if address[0] == "@" else address)
