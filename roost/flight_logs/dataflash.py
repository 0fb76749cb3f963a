"""ArduPilot's on-board log."""

import math
from collections.abc import Iterator
from pathlib import Path

from pymavlink.DFReader import DFReader_binary
from pymavlink.dialects.v20 import all as mavlink

from roost.flight_logs import telemetry
from roost.flight_logs.telemetry import Timed

MAGIC = b"\xa3\x95"

_IS_UP = {11: False, 18: False, 28: True}  # after the events Disarmed, Landed and Not landed
_ARDUPILOT = mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA
_EVERY = 0.25  # s


def read_dataflash(path: Path) -> Iterator[Timed]:
    is_up, due = False, -math.inf
    with DFReader_binary(str(path), zero_time_base=True) as log:
        while (record := log.recv_match(type={"BAT", "GPS", "EV"}, strict=True)) is not None:
            t, kind = record.TimeUS / 1e6, record.get_type()
            if kind == "EV":
                is_up = _IS_UP.get(record.Id, is_up)
                yield from ((t, each) for each in telemetry.state(_ARDUPILOT, is_up=is_up))
            elif getattr(record, record.fmt.instance_field or "Instance", 0):
                continue
            elif kind == "GPS":
                course = math.radians(record.GCrs)
                yield t, telemetry.motion((record.Spd * math.cos(course), record.Spd * math.sin(course), record.VZ))
            elif t >= due:
                due = t + _EVERY
                yield from ((t, each) for each in telemetry.state(_ARDUPILOT, is_up=is_up))
                yield t, telemetry.battery(record.Volt, record.Curr, getattr(record, "RemPct", math.nan))
