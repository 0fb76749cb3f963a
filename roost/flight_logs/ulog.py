"""PX4's on-board log."""

from collections.abc import Iterator
from heapq import merge
from operator import itemgetter
from pathlib import Path

import numpy as np
from pymavlink.dialects.v20 import all as mavlink
from pyulog import ULog

from roost.flight_logs import telemetry
from roost.flight_logs.telemetry import LogError, Timed

MAGIC = b"ULog"

_FIELDS = {
    "battery_status": ("voltage_v", "current_a", "remaining"),
    "vehicle_local_position": ("vx", "vy", "vz"),
    "vehicle_land_detected": ("landed",),
}
_EVERY = 0.25  # s


def read_ulog(path: Path) -> Iterator[Timed]:
    topics = {each.name: each.data for each in reversed(ULog(str(path), list(_FIELDS)).data_list)}
    if "battery_status" not in topics:
        raise LogError("it has no battery data")

    def rows(topic: str, every: float) -> Iterator[tuple[float, ...]]:
        if (data := topics.get(topic)) is not None:
            times = data["timestamp"] / 1e6
            kept = np.unique(times // every, return_index=True)[1]
            yield from zip(times[kept].tolist(), *(data[name][kept].tolist() for name in _FIELDS[topic]), strict=True)

    batteries = ((t, telemetry.battery(v, a, 100 * left)) for t, v, a, left in rows("battery_status", _EVERY))
    motions = ((t, telemetry.motion((x, y, z))) for t, x, y, z in rows("vehicle_local_position", _EVERY))
    states = (
        (t, message)
        for t, landed in rows("vehicle_land_detected", 1e-6)
        for message in telemetry.state(mavlink.MAV_AUTOPILOT_PX4, is_up=not landed)
    )
    yield from merge(states, batteries, motions, key=itemgetter(0))
