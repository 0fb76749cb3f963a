"""The one state that an aircraft is in, as the console, the crew's page, the log and a replay all show it.

Reports can be lost, so any state may follow any other. The table says what each change means.
"""

from enum import Enum, StrEnum, auto
from itertools import product


class State(StrEnum):
    UNKNOWN = "unknown"  # it has not been heard, or its agent does not hear its autopilot
    CHARGING = "charging"  # or it is with the crew
    READY = "ready"
    OUTBOUND = "outbound"
    WORKING = "working"
    HOLDING = "holding"
    RETURNING = "returning"
    PILOT = "pilot"

    @property
    def words(self) -> str:
        return _WORDS.get(self, self.value)


class Change(Enum):
    LAUNCH = auto()
    LANDING = auto()
    NEXT_STAGE = auto()
    TAKE_OVER = auto()
    HAND_BACK = auto()
    LOST_TOUCH = auto()
    FOUND = auto()


DOWN = State.CHARGING, State.READY
FLYING = State.OUTBOUND, State.WORKING, State.HOLDING, State.RETURNING
_WORDS = {
    State.OUTBOUND: "flying out",
    State.RETURNING: "flying home",
    State.PILOT: "pilot flying",
    State.UNKNOWN: "silent",
}
_TABLE = (
    (DOWN, DOWN, Change.NEXT_STAGE),
    (DOWN, FLYING, Change.LAUNCH),
    (FLYING, FLYING, Change.NEXT_STAGE),
    ((*FLYING, State.PILOT), DOWN, Change.LANDING),
    ((*DOWN, *FLYING), (State.PILOT,), Change.TAKE_OVER),
    ((State.PILOT,), FLYING, Change.HAND_BACK),
    ((*DOWN, *FLYING, State.PILOT), (State.UNKNOWN,), Change.LOST_TOUCH),
    ((State.UNKNOWN,), (*DOWN, *FLYING, State.PILOT), Change.FOUND),
)
TRANSITIONS = {
    pair: change for befores, afters, change in _TABLE for pair in product(befores, afters) if len(set(pair)) > 1
}
