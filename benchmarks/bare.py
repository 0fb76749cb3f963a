"""The baseline of a rehearsal: only an agent, its driver and an autopilot, at 4 Hz.

It passes the same MAVLink objects at the same rates, and checks nothing. There is no coordinator, referee or file.
"""

import math
from time import process_time

from pymavlink.dialects.v20 import all as mavlink

from roost_protocol.flight.frame import Frame

VEHICLES, SECONDS, TICK = 250, 60, 0.25
FRAME = Frame(48.0, 11.0)


class Autopilot:
    def __init__(self) -> None:
        self.position, self.velocity, self.charge = [0.0, 0.0, 0.0], [0.0, 0.0, 0.0], 1.0

    def step(self, tick: int, setpoint: mavlink.MAVLink_message | None) -> list[mavlink.MAVLink_message]:
        if setpoint:
            target = (*FRAME.to_local(setpoint.lat_int / 1e7, setpoint.lon_int / 1e7), setpoint.alt)
            self.velocity = [max(-10.0, min(10.0, to - at)) for to, at in zip(target, self.position, strict=True)]
            self.position = [at + speed * TICK for at, speed in zip(self.position, self.velocity, strict=True)]
            self.charge -= TICK / 720
        lat, lon = (round(degrees * 1e7) for degrees in FRAME.to_global(*self.position[:2]))
        up, speeds = int(self.position[2] * 1000), [int(speed * 100) for speed in self.velocity]
        out = [mavlink.MAVLink_global_position_int_message(tick * 250, lat, lon, up, up, *speeds, 0)]
        if tick % 2 == 0:
            out.append(mavlink.MAVLink_heartbeat_message(2, 3, 128, 4, 4, 3))
            out.append(mavlink.MAVLink_sys_status_message(0, 0, 0, 0, 0, 0, int(self.charge * 100), 0, 0, 0, 0, 0, 0))
            out.append(mavlink.MAVLink_extended_sys_state_message(0, 2))
        if tick % 4 == 0:
            out.append(mavlink.MAVLink_gps_raw_int_message(0, 3, lat, lon, up, 80, 120, 0, 0, 14))
        return out


class Agent:
    def __init__(self) -> None:
        self.position, self.charge = (0.0, 0.0), 1.0

    def step(self, tick: int, heard: list[mavlink.MAVLink_message]) -> mavlink.MAVLink_message:
        for message in heard:
            if message.get_type() == "GLOBAL_POSITION_INT":
                self.position = FRAME.to_local(message.lat / 1e7, message.lon / 1e7)
            elif message.get_type() == "SYS_STATUS":
                self.charge = message.battery_remaining / 100
        lat, lon = FRAME.to_global(100 * math.cos(tick / 100), 100 * math.sin(tick / 100))
        place = round(lat * 1e7), round(lon * 1e7), 40.0
        return mavlink.MAVLink_set_position_target_global_int_message(0, 1, 1, 5, 0, *place, 0, 0, 0, 0, 0, 0, 0, 0)


def rate() -> float:
    """Vehicle-seconds per CPU second."""
    fleet = [(Autopilot(), Agent()) for _ in range(VEHICLES)]
    setpoints: list[mavlink.MAVLink_message | None] = [None] * VEHICLES
    began = process_time()
    for tick in range(round(SECONDS / TICK)):
        for n, (autopilot, agent) in enumerate(fleet):
            setpoints[n] = agent.step(tick, autopilot.step(tick, setpoints[n]))
    return VEHICLES * SECONDS / (process_time() - began)
