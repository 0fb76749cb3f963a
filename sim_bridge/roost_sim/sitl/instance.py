"""One firmware process, from its start in confinement to its end."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from roost_protocol.errors import InputError
from roost_sim.sitl import confinement
from roost_sim.sitl.firmware import Launch

TIME_TO_START = 30.0
TIME_TO_EXIT = 5.0

_LOG = "output.log"
_LINES_QUOTED = 5
_BYTES_QUOTED = 1000


class Instance:
    def __init__(self, binary: Path, launch: Launch, folder: Path, *, fresh: bool) -> None:
        """Unless `fresh`, the firmware keeps what it stored when it last ran in this folder."""
        self._log = folder / _LOG
        self._lifeline, its_end = socket.socketpair(type=socket.SOCK_SEQPACKET)
        script = [sys.executable, "-I", "-S", confinement.__file__, str(its_end.fileno()), ",".join(launch.ports)]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for name in (*launch.stores, _LOG) if fresh else ():
                (folder / name).unlink(missing_ok=True)
            for name, text in launch.files.items():
                (folder / name).write_text(text, encoding="utf-8")
            with self._log.open("ab") as log:
                self._process = subprocess.Popen(
                    [*script, binary, *launch.arguments],
                    cwd=folder,
                    env={name: value for name, value in os.environ.items() if not name.startswith("PX4_")},
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=subprocess.STDOUT,
                    pass_fds=[its_end.fileno()],
                    start_new_session=True,  # so that Ctrl-C reaches only the run
                )
        except OSError as error:
            self._lifeline.close()
            raise InputError(f"--sitl {binary}: cannot start it: {error.filename}: {error.strerror}") from None
        finally:
            its_end.close()
        self.sockets = self._receive_sockets(binary, len(launch.ports))

    @property
    def exit_status(self) -> int | None:
        return self._process.poll()

    def last_words(self) -> list[str]:
        with suppress(OSError), self._log.open("rb") as log:
            log.seek(max(0, log.seek(0, os.SEEK_END) - _BYTES_QUOTED))
            return log.read().decode(errors="replace").strip().splitlines()[-_LINES_QUOTED:]
        return []

    def close(self) -> None:
        self._lifeline.close()
        try:
            self._process.wait(TIME_TO_EXIT)
        except subprocess.TimeoutExpired:
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()

    def _receive_sockets(self, binary: Path, count: int) -> list[socket.socket]:
        self._lifeline.settimeout(TIME_TO_START)
        try:
            said, descriptors, _, _ = socket.recv_fds(self._lifeline, _BYTES_QUOTED, count, socket.MSG_CMSG_CLOEXEC)
        except TimeoutError:
            said, descriptors = f"its namespaces were not ready within {TIME_TO_START:g} s".encode(), []
        if said != confinement.STARTED:
            self.close()
            why = said.decode() or "\n  ".join(self.last_words())
            raise InputError(f"--sitl {binary}: cannot start it: {why}")
        return [socket.socket(fileno=descriptor) for descriptor in descriptors]
