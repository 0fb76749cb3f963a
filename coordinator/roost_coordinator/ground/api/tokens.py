"""Whose token an offered one is. Only digests are compared, which hides a token's length too."""

import hmac
import logging
import time
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path

from roost_coordinator.ground.api.replies import Holder
from roost_protocol.errors import InputError
from roost_protocol.keys import OPERATOR, read_token, token_files

log = logging.getLogger(__name__)

Tokens = Callable[[bytes], Holder | None]

_READ_EVERY = 1.0  # s


def one_token(token: str) -> Tokens:
    known = [(_digest(token.encode()), Holder(OPERATOR, may_command=True, may_clear=True))]
    return lambda offered: _holder(offered, known)


class TokenFolder:
    """Read again and again, so that a token works, or stops working, with no restart."""

    def __init__(self, folder: Path) -> None:
        read_token(folder)
        self._folder, self._failures = folder, set[str]()
        self._known: list[tuple[bytes, Holder]] = []
        self._read()

    def __call__(self, offered: bytes) -> Holder | None:
        if time.monotonic() >= self._read_at + _READ_EVERY:
            self._read()
        return _holder(offered, self._known)

    def _read(self) -> None:
        """One bad file shuts out only its holder. A folder that cannot be listed shuts out nobody in mid-flight."""
        self._read_at, failures = time.monotonic(), set()
        try:
            files, self._known = token_files(self._folder), []
        except InputError as error:
            files, failures = [], {f"{error}. The tokens stay as they were"}
        for file in files:
            try:
                rights = file.role == "command", file.role in ("command", "crew"), file.role != "sensor"
                self._known.append((_digest(file.read().encode()), Holder(file.name, *rights)))
            except InputError as error:
                failures.add(f"{error}. Until then this token is refused")
        for failure in sorted(failures - self._failures):
            log.warning("%s", failure)
        self._failures = failures


def _holder(offered: bytes, known: list[tuple[bytes, Holder]]) -> Holder | None:
    """A token that is in two files has the lesser rights."""
    digest = _digest(offered)
    holders = [holder for each, holder in known if hmac.compare_digest(each, digest)]
    return min(holders, key=lambda holder: (holder.may_command, holder.may_clear, not holder.may_watch), default=None)


def _digest(token: bytes) -> bytes:
    return sha256(token).digest()
