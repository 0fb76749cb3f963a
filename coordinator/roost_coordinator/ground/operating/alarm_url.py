"""Posts each alarm to a URL. A server that is slow or broken holds up neither the fleet nor later alarms."""

import asyncio
import re
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

import httpx
import msgspec

from roost_coordinator.ground.operating.alarms import AlarmRegister
from roost_coordinator.ground.storage.alarm_record import Alarm
from roost_coordinator.ground.web import cause_of, client_options
from roost_coordinator.kernel.notices import Notice, Topic
from roost_protocol.errors import InputError

TIMEOUT = 10.0  # s for all of one try
PAUSES = (1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 60.0, 120.0, 300.0)  # s before each further try

_AT_ONCE, _MOST_WAITING = 8, 5000
_JSON = {"Content-Type": "application/json"}
_SENT = ("id", "kind", "subject", "text", "action", "vehicle", "lat", "lon", "t", "time", "times")


class _DeliveryError(Exception):
    pass


class AlarmUrl:
    """Its path often holds a secret, so no message repeats it."""

    def __init__(self, url: str) -> None:
        try:
            place = httpx.URL(url)
            reachable = place.scheme in ("http", "https") and place.host.encode("idna")
            valid = reachable and (place.port is None or 0 < place.port < 2**16) and re.fullmatch(r"[!-~]+", url)
        except (httpx.InvalidURL, ValueError):
            valid = False
        if not valid:
            raise InputError("--alarm-url: expected http://HOST[:PORT]/PATH or https://..., in ASCII with no spaces")
        self._url, self._client = place, httpx.AsyncClient(**client_options(url, timeout=None))
        self.server = place.netloc.decode()

    async def post(self, body: bytes) -> None:
        try:
            async with (
                asyncio.timeout(TIMEOUT),
                self._client.stream("POST", self._url, content=body, headers=_JSON) as answer,
            ):
                if not answer.is_success:
                    raise _DeliveryError(f"it answers HTTP {answer.status_code}")
        except TimeoutError:
            raise _DeliveryError(f"no answer came in {TIMEOUT:g} s") from None
        except httpx.HTTPError as error:
            raise _DeliveryError(cause_of(error)) from None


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
