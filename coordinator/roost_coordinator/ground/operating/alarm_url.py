"""Posts each alarm to a URL. A server that is slow or broken holds up neither the fleet nor later alarms."""

import asyncio
import re
import ssl
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from urllib.parse import urlsplit

import msgspec

from roost_coordinator.ground.logins import login_headers
from roost_coordinator.ground.operating.alarms import AlarmRegister
from roost_coordinator.ground.storage.alarm_record import Alarm
from roost_coordinator.kernel.notices import Notice, Topic
from roost_protocol.errors import InputError

TIMEOUT = 10.0  # s for all of one try
PAUSES = (1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 60.0, 120.0, 300.0)  # s before each further try

_AT_ONCE, _MOST_WAITING = 8, 2000
_SENT = ("id", "kind", "subject", "text", "action", "vehicle", "lat", "lon", "t", "time", "times")


class _DeliveryError(Exception):
    pass


class AlarmUrl:
    """Its path often holds a secret, so no message repeats it. It uses no proxy, and follows no redirect."""

    def __init__(self, url: str) -> None:
        try:
            place = urlsplit(url)
            host, port = (place.hostname or "").encode("idna").decode(), place.port
            valid = place.scheme in ("http", "https") and host and port != 0 and re.fullmatch(r"[!-~]+", url)
        except ValueError:
            valid = None
        if not valid:
            raise InputError("--alarm-url: expected http://HOST[:PORT]/PATH or https://..., in ASCII with no spaces")
        self._tls = ssl.create_default_context() if place.scheme == "https" else None
        self._host, self._port = host, port or (443 if self._tls else 80)
        self.server = place.netloc.rpartition("@")[2]
        target = (place.path or "/") + (f"?{place.query}" if place.query else "")
        self._head = [f"POST {target} HTTP/1.1", f"Host: {self.server}", "User-Agent: roost", "Connection: close"]
        self._head += (f"{name}: {value}" for name, value in login_headers(place).items())

    async def post(self, body: bytes) -> None:
        head = "\r\n".join([*self._head, "Content-Type: application/json", f"Content-Length: {len(body)}", "", ""])
        try:
            async with asyncio.timeout(TIMEOUT):
                status = await self._exchange(head.encode() + body)
        except TimeoutError:
            raise _DeliveryError(f"no answer came in {TIMEOUT:g} s") from None
        except OSError as error:
            raise _DeliveryError(error.strerror or str(error)) from None
        except (asyncio.IncompleteReadError, asyncio.LimitOverrunError):
            raise _DeliveryError("the answer is not whole HTTP") from None
        if not 200 <= status < 300:
            raise _DeliveryError(f"it answers HTTP {status}")

    async def _exchange(self, request: bytes) -> int:
        reader, writer = await asyncio.open_connection(self._host, self._port, ssl=self._tls)
        try:
            writer.write(request)
            while found := re.match(rb"HTTP/1\.\d (\d{3})", await reader.readuntil(b"\r\n\r\n")):
                if int(found[1]) >= 200:
                    return int(found[1])
            raise _DeliveryError("the answer is not HTTP")
        finally:
            writer.transport.abort()


class _Caller:
    def __init__(self, url: AlarmUrl, mission: str, register: AlarmRegister, notify: Callable[[Notice], None]) -> None:
        self._url, self._mission, self._register, self._notify = url, mission, register, notify
        self._lines, self._is_failing = asyncio.Semaphore(_AT_ONCE), False
        self.calls: set[asyncio.Task[None]] = set()

    def call(self, alarm: Alarm) -> None:
        if len(self.calls) >= _MOST_WAITING:
            self._notify(Topic.ALARM_UNSENT.notice(self._url.server, alarm=alarm.id, waiting=_MOST_WAITING))
            return
        self.calls.add(task := asyncio.create_task(self._deliver(alarm)))
        task.add_done_callback(self.calls.discard)

    async def _deliver(self, alarm: Alarm) -> None:
        body = msgspec.json.encode({"mission": self._mission} | {key: getattr(alarm, key) for key in _SENT})
        for pause in (0.0, *PAUSES):
            await asyncio.sleep(pause)
            try:
                async with self._lines:
                    await self._url.post(body)
            except _DeliveryError as error:
                if not self._is_failing:
                    self._notify(Topic.ALARMS_FAIL.notice(self._url.server, cause=str(error)))
                self._is_failing = True
            else:
                if self._is_failing:
                    self._notify(Topic.ALARMS_WORK.notice(self._url.server))
                self._is_failing = False
                self._register.note_delivered(alarm)
                return
        self._notify(Topic.ALARM_GIVEN_UP.notice(self._url.server, alarm=alarm.id, tries=1 + len(PAUSES)))


@asynccontextmanager
async def calling(
    url: AlarmUrl, mission: str, register: AlarmRegister, notify: Callable[[Notice], None]
) -> AsyncIterator[None]:
    """It begins with those that an earlier process could not deliver, and that nobody has acknowledged."""
    caller, earlier = _Caller(url, mission, register, notify), register.on_raised
    for alarm in register.open:
        if not (alarm.delivered or alarm.acknowledged):
            caller.call(alarm)
    register.on_raised = caller.call
    try:
        yield
    finally:
        register.on_raised = earlier
        for task in caller.calls:
            task.cancel()
        await asyncio.gather(*caller.calls, return_exceptions=True)
