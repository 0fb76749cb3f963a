"""Made-up flights whose truth is known, in each format of log."""

import struct
from random import Random
from typing import NamedTuple

from pymavlink.dialects.v20 import all as mavlink

GROUNDED = 10  # s, before and after


class Row(NamedTuple):
    t: float
    is_up: bool
    percent: int
    amps: float
    speed: float
    up: float


def flight(lasts=300.0, *, sags=False, seed=0):
    """A full pack hovers for `lasts`. At 8 m/s it takes 0.9 of that power, and in a climb 1.2."""
    random, rows, charge = Random(seed), [], 1.0
    rows += [Row(n / 2, False, 100, 0.3, 0, 0) for n in range(2 * GROUNDED)]
    while charge > 0.15:
        speed, up, load = [(0, 2, 1.2), (0, 0, 1), (8, 0, 0.9), (0, -1.5, 1)][len(rows) // 40 % 4]
        charge -= load / 2 / lasts
        shown = 0.05 + 0.75 * charge + random.uniform(-0.015, 0.015) if sags else charge
        rows.append(Row(len(rows) / 2, True, int(100 * shown), 20 * load, speed, up))
    return rows + [Row(rows[-1].t + n / 2, False, 15, 0.3, 0, 0) for n in range(1, 2 * GROUNDED)]


def tlog(rows, system=1, *, has_battery=True):
    link, parts = mavlink.MAVLink(None, system, 1), []
    for row in rows:
        battery = (15_000, round(100 * row.amps), row.percent) if has_battery else (65535, -1, -1)
        for message in (
            link.heartbeat_encode(2, mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA, 128 * row.is_up, 5, 4),
            link.attitude_encode(0, 1, 2, 3, 4, 5, 6),
            link.global_position_int_encode(0, 1, 1, 0, 0, round(100 * row.speed), 0, round(-100 * row.up), 0),
            link.sys_status_encode(0, 0, 0, 0, *battery, 0, 0, 0, 0, 0, 0),
        ):
            parts.append(struct.pack(">Q", round((1.7e9 + row.t) * 1e6)) + message.pack(link))
    return b"".join(parts)


def dataflash(rows):
    kinds = {
        1: ("BAT", "QBffB", "TimeUS,Instance,Volt,Curr,RemPct"),
        2: ("GPS", "Qfff", "TimeUS,Spd,GCrs,VZ"),
        3: ("EV", "QB", "TimeUS,Id"),
    }

    def record(kind, *values):
        return b"\xa3\x95" + struct.pack(f"<B{kinds[kind][1]}", kind, *values)

    parts, was_up = [], False
    for kind, texts in kinds.items():
        length = 3 + struct.calcsize(f"<{texts[1]}")
        parts.append(b"\xa3\x95\x80" + struct.pack("<BB4s16s64s", kind, length, *(text.encode() for text in texts)))
    for row in rows:
        us = round((5 + row.t) * 1e6)
        if row.is_up != was_up:
            parts.append(record(3, us, 28 if (was_up := row.is_up) else 18))
        parts += record(2, us, row.speed, 90, -row.up), record(1, us, 1, 5, 1, 100)
        parts.append(record(1, us, 0, 15, row.amps, row.percent))
    return b"".join(parts)


def ulog(rows):
    topics = {
        "battery_status": "float voltage_v;float current_a;float remaining;",
        "vehicle_local_position": "float vx;float vy;float vz;",
        "vehicle_land_detected": "bool landed;",
    }

    def record(kind, body):
        return struct.pack("<Hc", len(body), kind) + body

    parts = [b"ULog\x01\x12\x35\x01" + bytes(8)]
    parts += (record(b"F", f"{name}:uint64_t timestamp;{fields}".encode()) for name, fields in topics.items())
    parts += (record(b"A", struct.pack("<BH", 0, number) + name.encode()) for number, name in enumerate(topics))
    for row in rows:
        us = round((5 + row.t) * 1e6)
        parts.append(record(b"D", struct.pack("<HQfff", 0, us, 15, row.amps, row.percent / 100)))
        parts.append(record(b"D", struct.pack("<HQfff", 1, us, row.speed, 0, -row.up)))
        parts.append(record(b"D", struct.pack("<HQ?", 2, us, not row.is_up)))
    return b"".join(parts)


WRITERS = {"tlog": tlog, "bin": dataflash, "ulg": ulog}
