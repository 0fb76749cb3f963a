"""The mission protocol, for fences and rally points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import isfinite
from typing import NamedTuple

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import XY
from roost_sim.autopilot.geofence import FENCE_COMMANDS, Geofence
from roost_sim.autopilot.port import Port

FENCE: int = mavlink.MAV_MISSION_TYPE_FENCE
RALLY: int = mavlink.MAV_MISSION_TYPE_RALLY

_COMMANDS = {FENCE: FENCE_COMMANDS, RALLY: (mavlink.MAV_CMD_NAV_RALLY_POINT,)}
_GLOBAL_FRAMES = (
    mavlink.MAV_FRAME_GLOBAL,
    mavlink.MAV_FRAME_GLOBAL_INT,
    mavlink.MAV_FRAME_GLOBAL_RELATIVE_ALT,
    mavlink.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT,
)


class Manners(NamedTuple):
    """Where firmwares differ in an upload."""

    request: type[MAVLink_message]
    room: Mapping[int, int]  # items, by type of list
    ask_again: float  # s
    give_up: float
    objects_to_wrong_item: bool
    skips_same_fence: bool = False


@dataclass(slots=True)
class _Transfer:
    sender: tuple[int, int]
    kind: int
    count: int
    heard: float
    asked: float = 0.0
    items: list[MAVLink_message] = field(default_factory=list)


def _sender(message: MAVLink_message) -> tuple[int, int]:
    return message.get_srcSystem(), message.get_srcComponent()


def _contents(items: Sequence[MAVLink_message]) -> list[tuple[float, ...]]:
    return [(item.command, item.param1, item.x, item.y) for item in items]


class Uploads:
    """A list is replaced only by an upload that ends well."""

    def __init__(self, port: Port, frame: Frame, manners: Manners) -> None:
        self.fence = Geofence()
        self.rally_points: list[XY] = []
        self.transfer: _Transfer | None = None
        self._port, self._frame, self._manners = port, frame, manners
        self._lists: dict[int, list[MAVLink_message]] = {FENCE: [], RALLY: []}

    def receive(self, message: MAVLink_message, now: float) -> None:
        match message.get_type():
            case "MISSION_COUNT":
                self._begin(message, now)
            case "MISSION_ITEM_INT":
                self._take_item(message, now)
            case "MISSION_CLEAR_ALL":
                self._clear(message)
            case "MISSION_REQUEST_LIST":
                count = len(self._lists.get(message.mission_type, ()))
                self._port.emit(mavlink.MAVLink_mission_count_message(*_sender(message), count, message.mission_type))
            case "MISSION_REQUEST_INT":
                self._give_item(message)

    def chase(self, now: float) -> None:
        """Asks again for an item that has not come, and in the end gives up."""
        if (transfer := self.transfer) is None:
            return
        if now - transfer.heard > self._manners.give_up:
            self._end(transfer, mavlink.MAV_MISSION_OPERATION_CANCELLED)
        elif now - transfer.asked > self._manners.ask_again:
            self._proceed(transfer, now)

    def _begin(self, message: MAVLink_message, now: float) -> None:
        if message.mission_type not in self._lists:
            self._answer(message, mavlink.MAV_MISSION_UNSUPPORTED)
        elif self.transfer and self.transfer.sender != _sender(message):
            self._answer(message, mavlink.MAV_MISSION_DENIED)
        elif message.count > self._manners.room[message.mission_type]:
            self._answer(message, mavlink.MAV_MISSION_NO_SPACE)
        else:
            self.transfer = _Transfer(_sender(message), message.mission_type, message.count, now)
            self._proceed(self.transfer, now)

    def _take_item(self, item: MAVLink_message, now: float) -> None:
        transfer = self.transfer
        if transfer is None or (transfer.sender, transfer.kind) != (_sender(item), item.mission_type):
            self._answer(item, mavlink.MAV_MISSION_ERROR)
        elif item.seq != len(transfer.items):
            if self._manners.objects_to_wrong_item:
                self._answer(item, mavlink.MAV_MISSION_INVALID_SEQUENCE)
        elif item.command not in _COMMANDS[transfer.kind]:
            self._end(transfer, mavlink.MAV_MISSION_UNSUPPORTED)
        elif item.frame not in _GLOBAL_FRAMES:
            self._end(transfer, mavlink.MAV_MISSION_UNSUPPORTED_FRAME)
        elif not (abs(item.x) <= 90e7 and abs(item.y) <= 180e7 and isfinite(item.z)):
            self._end(transfer, mavlink.MAV_MISSION_INVALID)
        else:
            transfer.items.append(item)
            transfer.heard = now
            self._proceed(transfer, now)

    def _proceed(self, transfer: _Transfer, now: float) -> None:
        if len(transfer.items) < transfer.count:
            transfer.asked = now
            self._port.emit(self._manners.request(*transfer.sender, len(transfer.items), transfer.kind))
        else:
            stored = self._store(transfer.kind, transfer.items)
            self._end(transfer, mavlink.MAV_MISSION_ACCEPTED if stored else mavlink.MAV_MISSION_ERROR)

    def _store(self, kind: int, items: list[MAVLink_message]) -> bool:
        if kind == RALLY:
            self.rally_points = [self._frame.to_local(item.x / 1e7, item.y / 1e7) for item in items]
        elif self._manners.skips_same_fence and _contents(items) == _contents(self._lists[kind]):
            return True
        elif fence := Geofence.of(items, self._frame):
            self.fence = fence
        else:
            return False
        self._lists[kind] = items
        return True

    def _clear(self, message: MAVLink_message) -> None:
        if self.transfer:
            self._answer(message, mavlink.MAV_MISSION_ERROR)
            return
        for kind in self._lists:
            if message.mission_type in (kind, mavlink.MAV_MISSION_TYPE_ALL):
                self._store(kind, [])
        self._answer(message, mavlink.MAV_MISSION_ACCEPTED)

    def _give_item(self, request: MAVLink_message) -> None:
        items = self._lists.get(request.mission_type, [])
        if request.seq >= len(items):
            self._answer(request, mavlink.MAV_MISSION_INVALID_SEQUENCE)
            return
        fields = {name: getattr(items[request.seq], name) for name in items[request.seq].fieldnames}
        fields["target_system"], fields["target_component"] = _sender(request)
        self._port.emit(mavlink.MAVLink_mission_item_int_message(**fields))

    def _end(self, transfer: _Transfer, result: int) -> None:
        self.transfer = None
        self._port.emit(mavlink.MAVLink_mission_ack_message(*transfer.sender, result, transfer.kind))

    def _answer(self, message: MAVLink_message, result: int) -> None:
        self._port.emit(mavlink.MAVLink_mission_ack_message(*_sender(message), result, message.mission_type))
