"""The parameter protocol: read by name or index, list, and set."""

import struct
from collections.abc import Mapping
from math import isfinite

from pymavlink.dialects.v20 import all as mavlink

from roost_sim.autopilot.port import Port

INT8: int = mavlink.MAV_PARAM_TYPE_INT8
INT16: int = mavlink.MAV_PARAM_TYPE_INT16
INT32: int = mavlink.MAV_PARAM_TYPE_INT32
REAL: int = mavlink.MAV_PARAM_TYPE_REAL32

_BOUNDS = {INT8: 2**7, INT16: 2**15, INT32: 2**31}
_LARGEST_REAL = 3.4e38

Table = Mapping[str, tuple[int, float]]  # the type and the factory's value, by name


class Parameters:
    """An integer travels in a float: as its bytes if `bytewise`, else by value."""

    def __init__(self, port: Port, table: Table, changes: Mapping[str, float], *, bytewise: bool) -> None:
        self.values = {name: changes.get(name, value) for name, (_, value) in table.items()}
        self._port, self._table, self._bytewise = port, table, bytewise
        self._names = list(table)

    def list_all(self) -> None:
        for name in self._names:
            self._send(name)

    def read(self, request: mavlink.MAVLink_message) -> None:
        if 0 <= request.param_index < len(self._names):
            self._send(self._names[request.param_index])
        elif request.param_index < 0 and request.param_id in self._table:
            self._send(request.param_id)

    def write(self, request: mavlink.MAVLink_message) -> None:
        name, value = request.param_id, request.param_value
        if name not in self._table:
            return
        kind = self._table[name][0]
        if self._bytewise and request.param_type != kind:
            return
        if isfinite(value) and abs(value) < _LARGEST_REAL:
            self.values[name] = self._decode(kind, value)
        self._send(name)

    def _decode(self, kind: int, value: float) -> float:
        if kind == REAL:
            return value
        if self._bytewise:
            return int.from_bytes(struct.pack("<f", value), "little", signed=True)
        return max(-_BOUNDS[kind], min(int(value), _BOUNDS[kind] - 1))

    def _send(self, name: str) -> None:
        kind, value = self._table[name][0], self.values[name]
        (carried,) = struct.unpack(
            "<f", struct.pack("<i", int(value)) if self._bytewise and kind != REAL else struct.pack("<f", value)
        )
        names = self._names
        self._port.emit(
            mavlink.MAVLink_param_value_message(name.encode(), carried, kind, len(names), names.index(name))
        )
