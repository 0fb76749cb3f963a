"""Uploads the fence and the keep-outs by MAVLink's mission protocol. An upload replaces what the autopilot had."""

import math
from itertools import pairwise

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.base import Backstop, LatLon
from roost_agent.drivers.outgoing import Address, is_for_agent, scaled

_FENCE = mavlink.MAV_MISSION_TYPE_FENCE
_START_AGAIN_AFTER = 1.5  # s of silence
_AFTER_REFUSAL = 10.0
_TIME_TO_OBJECT = 1.0  # s after an upload was accepted


class FenceUpload:
    def __init__(self, backstop: Backstop, *, vetted: bool = False) -> None:
        """One that is `vetted` may be dropped after it was accepted, and is looked at again only if it differs."""
        polygons = [(mavlink.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION, each) for each in backstop.keep_outs]
        if backstop.fence:
            polygons.insert(0, (mavlink.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, backstop.fence))
        self.vertices: list[tuple[int, int, LatLon]] = [
            (kind, len(polygon), point) for kind, polygon in polygons for point in polygon
        ]
        self.done = False
        self._backstop, self._vetted = backstop, vetted and bool(polygons)
        self._clears_first = self._vetted
        self._refusal: str | None = None
        self._requested: int | None = None
        self._sent: int | None = None  # how many vertices, since the count
        self._start_at, self._done_at = -math.inf, math.inf

    @property
    def _count(self) -> int:
        return 0 if self._clears_first else len(self.vertices)

    def admits(self, place: LatLon) -> bool:
        fence, keep_outs = self._backstop.fence, self._backstop.keep_outs
        return (not fence or _holds(fence, place)) and not any(_holds(ring, place) for ring in keep_outs)

    def finding(self) -> str | None:
        if self.done:
            return None
        if self._refusal:
            return f"the autopilot refused a fence of {len(self.vertices)} vertices: {self._refusal}"
        return "the fence is not yet uploaded"

    def take(self, now: float, message: MAVLink_message) -> None:
        if self.done or self._sent is None or message.mission_type != _FENCE or not is_for_agent(message):
            return
        if message._header.msgId != mavlink.MAVLINK_MSG_ID_MISSION_ACK:
            if message.seq < self._count and message.seq <= self._sent:  # none may be skipped
                self._requested = message.seq
        elif message.type == mavlink.MAV_MISSION_ACCEPTED:
            if self._sent == self._count:  # or else it answers an earlier upload
                self._note_accepted(now)
        elif message.type != mavlink.MAV_MISSION_INVALID_SEQUENCE:  # a vertex came twice, and the upload goes on
            result = mavlink.enums["MAV_MISSION_RESULT"].get(message.type)
            self.refuse(now, result.name.removeprefix("MAV_MISSION_").replace("_", " ").lower() if result else "error")

    def refuse(self, now: float, reason: str) -> None:
        self._start_at = now + (_AFTER_REFUSAL if self._refusal else _START_AGAIN_AFTER)
        self._refusal, self._requested, self._sent = reason, None, None
        self.done, self._done_at, self._clears_first = False, math.inf, self._vetted

    def poll(self, now: float, to: Address) -> list[MAVLink_message]:
        if self.done or self._done_at < math.inf:
            self.done |= now >= self._done_at
            return []
        if self._requested is not None:
            index, self._requested = self._requested, None
            self._sent, self._start_at = max(self._sent or 0, index + 1), now + _START_AGAIN_AFTER
            kind, corners, point = self.vertices[index]
            fields = (index, mavlink.MAV_FRAME_GLOBAL, kind, 0, 0, corners, 0, 0, 0, *scaled(point), 0, _FENCE)
            return [to.message(mavlink.MAVLink_mission_item_int_message, *fields)]
        if now < self._start_at:
            return []
        self._sent, self._start_at = 0, now + _START_AGAIN_AFTER
        return [to.message(mavlink.MAVLink_mission_count_message, self._count, _FENCE)]

    def _note_accepted(self, now: float) -> None:
        self._sent = None
        if self._clears_first:
            self._clears_first, self._start_at = False, now
        elif self._vetted:
            self._done_at = now + _TIME_TO_OBJECT
        else:
            self.done = True


def _holds(ring: tuple[LatLon, ...], place: LatLon) -> bool:
    """Whether a line due east from the place crosses the ring an odd number of times."""
    offsets = [(lat - place[0], (lon - place[1] + 180) % 360 - 180) for lat, lon in (*ring, ring[0])]
    crossings = (
        (north > 0) != (next_north > 0) and east - north * (next_east - east) / (next_north - north) > 0
        for (north, east), (next_north, next_east) in pairwise(offsets)
    )
    return sum(crossings) % 2 == 1
