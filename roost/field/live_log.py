"""The log of a running coordinator, for its API.

Another process makes it. That keeps the work off the tick, and to open the journal twice in one process would
drop its lock.
"""

import asyncio
import os
import sys
from asyncio.subprocess import DEVNULL, PIPE
from contextlib import suppress
from pathlib import Path

from roost_coordinator.ground.operating.operations import RefusedError

_PATIENCE = 120.0  # s
_NICENESS = 10


class LiveLog:
    def __init__(self, folder: Path) -> None:
        self._folder, self._turn = folder.resolve(), asyncio.Lock()

    async def __call__(self, form: str) -> bytes:
        try:
            async with asyncio.timeout(_PATIENCE), self._turn:
                return await self._made(form)
        except TimeoutError:
            raise RefusedError(f"the log took over {_PATIENCE:g} s; use `roost log` on the ground station") from None
        except OSError as error:
            raise RefusedError(f"the log cannot be made: {error.strerror}") from None

    async def _made(self, form: str) -> bytes:
        command = sys.executable, "-P", "-m", "roost", "log", self._folder, "--format", form
        environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
        maker = await asyncio.create_subprocess_exec(*command, stdin=DEVNULL, stdout=PIPE, stderr=PIPE, env=environment)
        try:
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, maker.pid, _NICENESS)
            text, errors = await maker.communicate()
        finally:
            if maker.returncode is None:
                maker.kill()
                await maker.wait()
        if maker.returncode:
            raise RefusedError(errors.decode(errors="replace").strip().rpartition("\n")[2] or "the log cannot be made")
        return text
