"""Asks the coordinator's API. `http.client` knows neither proxies nor redirects, so the token goes nowhere else."""

import json
import re
import time
from contextlib import closing
from http.client import HTTPConnection, HTTPException, HTTPSConnection, IncompleteRead
from typing import TypeVar
from urllib.parse import urlsplit

import msgspec
import typer

from roost.common.terminal import harmless
from roost_mission.mistakes import quoted
from roost_protocol.errors import InputError

T = TypeVar("T")

TIMEOUT = 20.0  # s
STARTING = 8.0  # s for which a coordinator that is not there yet is tried again

_PAUSE = 0.2
_LONGEST_REPLY = 32_000_000
_URL = re.compile(r"https?://(\[[0-9a-f:.]+\]|[\w-]{1,63}(\.[\w-]{1,63})*\.?)(:\d+)?(/[\w./~%-]*)?", re.ASCII | re.I)
_BAD_INPUT = (400, 413, 422)
_UNSURE = "; the command may have been carried out, so see `roost status` before you repeat it"


class Client:
    """Bad input raises InputError. Any other failure is reported, and ends the command with status 1."""

    def __init__(self, url: str, token: str) -> None:
        try:
            self._place = urlsplit(url)
            valid = _URL.fullmatch(url) and self._place.port != 0
        except ValueError:
            valid = False
        if not valid:
            raise InputError(f"--url: expected a URL such as http://127.0.0.1:8080, found {quoted(url)}")
        self._url = url.rstrip("/")
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}

    def get(self, route: str) -> object:
        return self._interpreted(*self._exchange(route, None, repeatable=True))

    def post(self, route: str, data: object, *, repeatable: bool) -> object:
        """Unless it is `repeatable`, a request that may have arrived is never sent again."""
        return self._interpreted(*self._exchange(route, json.dumps(data).encode(), repeatable))

    def understood(self, reply: object, kind: type[T]) -> T:
        try:
            return msgspec.convert(reply, kind)
        except ValueError as error:
            raise _failure(f"{self._url} does not answer like a coordinator of this version: {error}") from None

    def _exchange(self, route: str, body: bytes | None, repeatable: bool) -> tuple[int, bytes]:
        deadline = time.monotonic() + STARTING
        connect = HTTPSConnection if self._place.scheme == "https" else HTTPConnection
        method, path = "GET" if body is None else "POST", self._place.path.rstrip("/") + route
        while True:
            reached = False
            try:
                with closing(connect(self._place.netloc, timeout=TIMEOUT)) as connection:
                    connection.connect()
                    reached = True
                    connection.request(method, path, body, self._headers)
                    with connection.getresponse() as reply:
                        raw = reply.read(_LONGEST_REPLY)
                        if reply.length and len(raw) < _LONGEST_REPLY:
                            raise IncompleteRead(raw)
                        return reply.status, raw
            except (OSError, HTTPException) as error:
                absent = isinstance(error, ConnectionError | IncompleteRead)
                if not absent or (reached and not repeatable) or time.monotonic() >= deadline:
                    unsure = _UNSURE if reached and body is not None else ""
                    raise _failure(f"no answer from the coordinator at {self._url}: {_cause(error)}{unsure}") from None
            time.sleep(_PAUSE)

    def _interpreted(self, code: int, raw: bytes) -> object:
        if code == 401:
            raise InputError(f"--keys: the coordinator at {self._url} does not accept this token")
        if 300 <= code < 400:
            raise _failure(
                f"{self._url} answers with a redirect, which is not followed; give the coordinator's own URL"
            )
        try:
            reply: object = msgspec.json.decode(raw)
        except (ValueError, RecursionError):
            raise _failure(f"{self._url} does not answer like a coordinator: HTTP {code}, without JSON") from None
        if 200 <= code < 300:
            return reply
        reason = str(reply.get("detail", reply) if isinstance(reply, dict) else reply)[:4000]
        if code in _BAD_INPUT:
            raise InputError(_harmless_lines(reason))
        label = {403: "refused", 409: "refused", 507: "not recorded"}.get(code, f"{self._url} answers HTTP {code}")
        raise _failure(f"{label}: {reason}")


def _cause(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return f"nothing came for {TIMEOUT:g} s"
    if isinstance(error, OSError):
        return error.strerror or str(error)
    return "the reply is not whole HTTP"


def _harmless_lines(text: str) -> str:
    return "\n".join(map(harmless, text.split("\n")))


def _failure(message: str) -> typer.Exit:
    typer.echo(_harmless_lines(message), err=True)
    return typer.Exit(1)
