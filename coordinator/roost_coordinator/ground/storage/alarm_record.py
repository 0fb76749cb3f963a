"""An alarm, as the journal keeps it and the API shows it."""

from datetime import datetime
from typing import Literal

from msgspec import Struct

AlarmKind = Literal[  # the gravest first
    "traffic",
    "lost_aircraft",
    "low_charge",
    "disk_full",
    "lost_link",
    "late_response",
    "call_out",
    "unseen",
    "empty_post",
    "no_escort",
    "not_followed",
    "no_stand_by",
    "late_swap",
    "gap_foreseen",
]


class Signature(Struct, frozen=True):
    """Who gave a command, and when."""

    by: str  # the token's name
    t: float  # 0 before the start
    time: datetime


class Alarm(Struct, frozen=True, kw_only=True):
    id: int
    kind: AlarmKind
    subject: str
    text: str
    action: str  # what roost is doing about it, or what the operator must do
    vehicle: str | None = None
    lat: float | None = None  # where that was last heard to be
    lon: float | None = None
    t: float  # when it was raised; 0 before the start
    time: datetime
    times: int = 1  # that it has been raised with no acknowledgement between
    ended: float | None = None  # when its cause passed
    acknowledged: Signature | None = None
    delivered: bool = False  # to the alarm URL
