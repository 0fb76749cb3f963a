"""What the coordinator tells its operator. Every notice has a topic, and all their wording is here."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum

from msgspec import Struct


class Topic(Enum):
    """The journal keeps the names, so they do not change."""

    ARMS = "{subject} arms in {seconds:.0f} s: stand clear"
    ORDER_REFUSED = "{subject} did not take its order: {cause}"
    TURNED_HOME = "{subject} turned home by itself"
    DIVERTED = "{subject} lands at the landing site {site}"
    LANDED_BLIND = "{subject} has landed with no position: find it, and clear it off any pad"
    FALSE_PACK = "{subject} reads full, but by its voltage it holds {charge:.0%}"
    CAMERA_DEAD = "the camera of {subject} has missed {misses} photos in a row, so others are sent if there are any"
    CAMERA_WORKS = "the camera of {subject} works again"
    DOUBLED = "two agents use the key of {subject}, so neither is heeded"
    DEFECTED = "{subject} has taken orders from a later coordinator, and is not heeded"

    WIND_FOUND = "{vehicle} finds a wind of {speed:g} m/s, so nothing launches"
    WIND_STATED = "the wind's gusts are over the wind_limit, so nothing launches"
    PASSER = "the aircraft {subject} passes near, so its way is closed to the fleet"

    AWAITS_READY = "waiting for `ready`: {vehicles}"
    SWAP_LATE = "the swap of {subject} is late, so it is not counted on until it is ready"
    DOCK_FAILED = (
        "the dock of {subject} {cause}, so nothing launches from it, and aircraft land elsewhere if a pad is free"
    )
    DOCK_LEFT_OPEN = "the dock of {subject} has not closed"
    DOCK_WORKS = "the dock of {subject} works again"

    NO_FORMATION = "{subject}: no aircraft can keep beside it all round its track, so none will refuel"
    QUEUE_BROKEN_UP = "{subject}: {cause}, so its queue breaks up"
    QUEUE_UNSORTED = "{subject}: {cause}, so the queue keeps its order"
    QUEUE_LEFT = "{subject} leaves the queue of {tanker}: {cause}"

    # A kind of task has its own words for these three.
    TASK_NEWS = "{subject}: {news}"
    SHORTFALL = "{subject}: {how}"
    UNCOVERED = "{subject}: {lapse}"
    REFUSED = "{event} refused: {reason}"

    JOURNAL_FULL = "{cause}. Nothing launches until it can; `recall` still works"
    JOURNAL_WORKS = "the journal can be written again"
    KEYS_CHANGED = "keys changed or revoked: {vehicles}"
    KEYS_UNREAD = "{cause}; the keys stay as they were"
    ALARMS_FAIL = "alarms do not reach {subject}: {cause}. Each is tried again"
    ALARMS_WORK = "alarms reach {subject} again"
    ALARM_UNSENT = "alarm {alarm} is not sent to {subject}: {waiting:,} are waiting"
    ALARM_GIVEN_UP = "alarm {alarm} did not reach {subject} in {tries} tries"
    MISSION_CHANGED = "the coordinator was started again with other {parts}"
    OTHER = "{text}"

    def notice(self, subject: str = "", **facts: str | float) -> "Notice":
        return Notice(self, subject, facts, self.value.format(subject=subject, **facts))


OF_MOMENTS = Topic.SHORTFALL, Topic.UNCOVERED, Topic.REFUSED  # they name times, and quote nobody's note


class Notice(Struct, frozen=True):
    topic: Topic
    subject: str  # the id of what it is about, if that is one thing
    facts: dict[str, str | float]
    text: str


class NoticeBoard:
    """Holds notices until the end of the step."""

    def __init__(self) -> None:
        self._posted: list[Notice] = []

    def post(self, topic: Topic, subject: str = "", **facts: str | float) -> None:
        self.add(topic.notice(subject, **facts))

    def add(self, notice: Notice) -> None:
        self._posted.append(notice)

    @contextmanager
    def muted(self) -> Iterator[None]:
        """For what is only gone over again, and so is no news."""
        kept = len(self._posted)
        yield
        del self._posted[kept:]

    def take(self) -> list[Notice]:
        posted, self._posted = self._posted, []
        return posted
