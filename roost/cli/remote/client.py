"""Asks the coordinator's API."""

import json
import re
import time
from typing import TypeVar

import httpx
import msgspec
import typer

from roost.common.terminal import harmless
from roost_coordinator.ground.web import body_of, cause_of, client_options, system_error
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
            valid = _URL.fullmatch(url) and ((port := httpx.URL(url).port) is None or 0 < port < 2**16)
        except httpx.InvalidURL:
            valid = False
        if not valid:
            raise InputError(f"--url: expected a URL such as http://127.0.0.1:8080, found {quoted(url)}")
        self._url = url.rstrip("/")
        self._client = httpx.Client(**client_options(url, TIMEOUT))
        self._client.headers.update({"Authorization": f"Bearer {token}", "Content-Type": "application/json"})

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
        while True:
            try:
                with self._client.stream("GET" if body is None else "POST", self._url + route, content=body) as reply:
                    return reply.status_code, body_of(reply, _LONGEST_REPLY)
            except httpx.HTTPError as error:
                reached = not isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
                absent = isinstance(system_error(error) or error, ConnectionError | httpx.RemoteProtocolError)
                if not absent or (reached and not repeatable) or time.monotonic() >= deadline:
                    is_late = isinstance(error, httpx.TimeoutException)
                    cause = f"nothing came for {TIMEOUT:g} s" if is_late else cause_of(error)
                    unsure = _UNSURE if reached and body is not None else ""
                    raise _failure(f"no answer from the coordinator at {self._url}: {cause}{unsure}") from None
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


def _harmless_lines(text: str) -> str:
    return "\n".join(map(harmless, text.split("\n")))


def _failure(message: str) -> typer.Exit:
    typer.echo(_harmless_lines(message), err=True)
    return typer.Exit(1)
