"""One firmware process: its ports, its folder, and its end."""

import os
import signal
import socket
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from roost_protocol.errors import InputError
from roost_sim.sitl.firmware import LOOPBACK, Firmware, Launch

MOST_INSTANCES = 200  # their system ids stay below those of ground stations
TIME_TO_EXIT = 3.0

_LOG = "output.log"
_LINES_QUOTED = 5
_BYTES_QUOTED = 1000
_FIRST_CLAIM = 25_300  # a UDP port for each number, which no firmware uses


@contextmanager
def claimed_number(firmware: Firmware) -> Iterator[int]:
    """The lowest whose ports are free. Holding a port for it keeps other runs off it while the firmware boots."""
    for number in range(MOST_INSTANCES):
        with socket.socket(type=socket.SOCK_DGRAM) as claim:
            ports = firmware.agent_port(number), firmware.referee_port(number)
            if _binds(claim, _FIRST_CLAIM + number) and all(_is_free(firmware.transport, port) for port in ports):
                yield number
                return
    raise InputError(f"--sitl: the ports of all {MOST_INSTANCES} instances of {firmware.name} are taken")


def _is_free(transport: socket.SocketKind, port: int) -> bool:
    with socket.socket(type=transport) as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, transport == socket.SOCK_STREAM)
        return _binds(probe, port)


def _binds(unbound: socket.socket, port: int) -> bool:
    try:
        unbound.bind((LOOPBACK, port))
    except OSError:
        return False
    return True


class Instance:
    def __init__(self, binary: Path, launch: Launch, folder: Path) -> None:
        self._log = folder / _LOG
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for name, text in launch.files.items():
                (folder / name).write_text(text, encoding="utf-8")
            with self._log.open("wb") as log:
                self._process = subprocess.Popen(
                    [binary, *launch.arguments],
                    cwd=folder,
                    env={**os.environ, **launch.environment},
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=subprocess.STDOUT,
                    start_new_session=True,  # so that its id names its children too
                )
        except OSError as error:
            raise InputError(f"--sitl {binary}: cannot start it: {error.filename}: {error.strerror}") from None

    @property
    def exit_status(self) -> int | None:
        return self._process.poll()

    def last_words(self) -> list[str]:
        with suppress(OSError), self._log.open("rb") as log:
            log.seek(max(0, log.seek(0, os.SEEK_END) - _BYTES_QUOTED))
            return log.read().decode(errors="replace").strip().splitlines()[-_LINES_QUOTED:]
        return []

    def close(self) -> None:
        try:
            self._signal(signal.SIGTERM)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(TIME_TO_EXIT)
        finally:
            self._signal(signal.SIGKILL)
            self._process.wait()

    def _signal(self, number: signal.Signals) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, number)
