"""Stands in for a SITL binary, with the built-in autopilot behind it.

Run as `stand_in.py FIRMWARE QUIRK ARGUMENTS...`. Like the real one it has factory settings but for those that it is
given, knows the aircraft only by its sensors, moves it only by its motors, and has no clock but its sensors' readings.
It shares no table with the harness.
"""

import argparse
import contextlib
import json
import math
import re
import socket
import struct
import sys
from pathlib import Path
from random import Random

from pymavlink.dialects.v20 import all as mavlink

from roost_mission.model import Vehicle
from roost_protocol.flight.config import Airframe, Extent
from roost_protocol.flight.frame import Frame
from roost_sim.autopilot.firmwares import FIRMWARES
from roost_sim.autopilot.port import Port
from roost_sim.world.aircraft import Aircraft

STEP = 0.05  # s between its thoughts
HERE = "127.0.0.1"


def install(folder, firmware="ardupilot", quirk="none"):
    """Returns the binary, laid out as its makers build it."""
    binary = folder / firmware / "bin" / {"ardupilot": "arducopter", "px4": "px4"}[firmware]
    binary.parent.mkdir(parents=True)
    binary.write_text(f'#!/bin/sh\nexec "{sys.executable}" "{__file__}" {firmware} {quirk} "$@"\n')
    binary.chmod(0o755)
    if firmware == "px4":
        (folder / "px4/etc/init.d-posix").mkdir(parents=True)
        (folder / "px4/etc/init.d-posix/rcS").touch()
    return binary


def call(port, kind=socket.SOCK_STREAM):
    line = socket.socket(type=kind)
    line.connect((HERE, port))
    if kind == socket.SOCK_STREAM:
        line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return line


def waiting_on(line):
    with contextlib.suppress(OSError):
        while data := line.recv(65536, socket.MSG_DONTWAIT):
            yield data


class Link:
    def __init__(self, line, system):
        self.line, self.codec = line, mavlink.MAVLink(None, system, 1)

    def receive(self):
        return self.codec.parse_buffer(b"".join(waiting_on(self.line))) or []

    def send(self, messages):
        if messages:
            with contextlib.suppress(OSError):
                self.line.send(b"".join(message.pack(self.codec) for message in messages))


class ArduCopterBoard:
    """`state` is the position east, north and up from `home`, the velocity likewise, the quaternion and the rates."""

    place_report = 193

    def __init__(self, words):
        parser = argparse.ArgumentParser(allow_abbrev=False)
        parser.add_argument("--model", choices=["JSON"], required=True)
        for option in ("--home", "--sysid", "--serial0", "--serial1", "--defaults"):
            parser.add_argument(option, required=True)
        parser._negative_number_matcher = re.compile(r"-\d")  # getopt takes a southern latitude as a value
        given = parser.parse_args(words)
        self.home, self.system = tuple(map(float, given.home.split(",")[:2])), int(given.sysid)
        lines = Path(given.defaults).read_text().splitlines()
        self.settings = {name: float(value) for name, value in map(str.split, lines)}
        assert self.settings["FRAME_CLASS"] == 1, "PreArm: Motors: Check frame class and type"
        self.lines = [call(int(each.removeprefix(f"tcpclient:{HERE}:"))) for each in (given.serial0, given.serial1)]
        self.sensors, self.radio = call(9002, socket.SOCK_DGRAM), socket.socket(type=socket.SOCK_DGRAM)
        self.radio.bind(("0.0.0.0", 5501))
        self.frames, self.switch, self.has_gps = 0, None, True
        cell = self.settings["SIM_BATT_VOLTAGE"] * self.settings["BATT_VOLT_MULT"] / 10.1 / 6
        self.charge = min(1.0, (cell - 3.4) / 0.8)

    def run(self, throttles):
        pulses = [round(1000 + 1000 * each) for each in throttles] + [0] * 12
        for _ in range(20):
            self.frames += 1
            self.sensors.send(struct.pack("<HHI16H", 18458, 400, self.frames, *pulses))
            data = self.sensors.recv(1000)
        read = json.loads(data)
        assert abs(read["timestamp"] - self.frames / 400) < 1e-4
        self.state = upright(read["position"]), upright(read["velocity"]), read["quaternion"], read["imu"]["gyro"]
        for data in waiting_on(self.radio):
            self.switch = struct.unpack("<8H", data)[4]
        amps = -self.settings["BATT_AMP_OFFSET"] * self.settings["BATT_AMP_PERVLT"]
        self.charge -= amps * STEP / 3.6 / self.settings["BATT_CAPACITY"]

    def take(self, message):
        assert message.get_type() == "PARAM_SET", message
        assert message.param_id in ("SIM_BATT_VOLTAGE", "BATT_AMP_PERVLT", "SIM_GPS_DISABLE"), message
        self.settings[message.param_id] = message.param_value
        self.has_gps = not self.settings.get("SIM_GPS_DISABLE")


class Px4Board:
    place_report = 242

    def __init__(self, words):
        assert words[:5] == ["-d", "-w", ".", "-s", "roost.sh"]
        assert Path(words[5], "init.d-posix/rcS").is_file()
        assert ". etc/init.d-posix/rcS" in Path("roost.sh").read_text()
        found = re.findall(r"^param set (\w{1,16}) (\S+)$", Path("px4-rc.params").read_text(), re.MULTILINE)
        self.settings = {name: float(value) for name, value in found}
        self.system = int(self.settings["MAV_SYS_ID"])
        self.lock = socket.socket(socket.AF_UNIX)
        self.lock.bind("/tmp/px4-sock-0")
        ports = re.findall(r"^mavlink start .*-o (\d+)", Path("px4-rc.mavlink").read_text(), re.MULTILINE)
        self.lines = [call(int(port), socket.SOCK_DGRAM) for port in ports]
        self.sensors, self.codec = call(4560), mavlink.MAVLink(None)
        self.home, self.switch, self.has_gps, self.charge = None, None, True, 0.0
        self.stamp, self.fixed_at, self.unread = 0, 0, []

    def run(self, throttles):
        until = self.stamp + STEP * 1e6
        while self.stamp < until:
            while not self.unread:
                self.unread = self.codec.parse_buffer(self.sensors.recv(65536) or sys.exit()) or []
            message = self.unread.pop(0)
            if message.get_type() != "HIL_SENSOR":
                self.read(message)
                continue
            if message.fields_updated & 1 << 9:
                assert 0.2 < math.hypot(message.xmag, message.ymag, message.zmag) < 0.7, "no compass"
            self.stamp, self.has_gps = message.time_usec, message.time_usec < self.fixed_at + 500_000
            answer = mavlink.MAVLink_hil_actuator_controls_message(self.stamp, [*throttles, *[0] * 12], 0, 1)
            self.sensors.send(answer.pack(self.codec))

    def read(self, message):
        if message.get_type() == "HIL_GPS":
            self.fixed_at = self.stamp
        elif message.get_type() == "RC_CHANNELS":
            self.switch = message.chan5_raw
        else:
            place, altitude = (message.lat / 1e7, message.lon / 1e7), message.alt / 1e3
            if self.home is None:
                self.home, self.ground = place, altitude
            position = *Frame(*self.home).to_local(*place), altitude - self.ground
            velocity = upright([message.vx / 100, message.vy / 100, message.vz / 100])
            rates = message.rollspeed, message.pitchspeed, message.yawspeed
            self.state = position, velocity, message.attitude_quaternion, rates

    def take(self, message):
        assert (message.get_type(), message.get_srcSystem()) == ("BATTERY_STATUS", self.system), message
        self.charge = message.battery_remaining / 100


def upright(north_east_down):
    return north_east_down[1], north_east_down[0], -north_east_down[2]


class Firmware:
    def __init__(self, name, quirk, words):
        self.quirk, self.board = quirk, (Px4Board if name == "px4" else ArduCopterBoard)(words)
        self.throttles, self.trim, self.now = [0.0] * 4, [0.0] * 3, 0.0
        self.board.run(self.throttles)
        self.agent, self.simulator = (Link(line, self.board.system) for line in self.board.lines)
        airframe = Airframe(20.0, 600.0, 0.0, Extent(0.5, 0.5))
        self.aircraft = Aircraft(Vehicle("it", "", 0, airframe), (0.0, 0.0))
        self.aircraft.charge = self.board.charge
        self.port = Port(self.board.system)
        self.autopilot = FIRMWARES[name](self.aircraft, Frame(*self.board.home), self.port, Random(1), factory=True)
        self.load(bytewise=name == "px4")
        self.asked, self.switch = {0}, None

    def load(self, bytewise):
        self.port.send(mavlink.MAVLink_param_request_list_message(0, 0))
        self.autopilot.steer(0.0)
        for told in self.port.receive():
            if told.get_type() == "PARAM_VALUE" and (value := self.board.settings.get(told.param_id)) is not None:
                if bytewise and told.param_type != mavlink.MAV_PARAM_TYPE_REAL32:
                    (value,) = struct.unpack("<f", struct.pack("<i", int(value)))
                self.port.send(mavlink.MAVLink_param_set_message(0, 0, told.param_id.encode(), value, told.param_type))

    def step(self):
        for message in self.agent.receive():
            self.port.send(message)
        for message in self.simulator.receive():
            if message.get_type() == "COMMAND_LONG":
                assert message.command in (511, 512), "the simulator may only ask"
                self.asked.add(int(message.param1))
                self.port.send(message)
            else:
                self.board.take(message)
        if self.switch not in (None, self.board.switch):
            self.autopilot.take_over()
        self.switch = self.board.switch
        self.autopilot.steer(self.now)
        self.board.run(self.mix())
        self.now += STEP
        self.sense()
        self.autopilot.observe(self.now)
        self.tell(self.port.receive())
        if self.quirk == "crashes" and self.now > 8:
            sys.exit("Floating point exception")

    def tell(self, messages):
        if self.quirk == "impostor":
            messages = [mavlink.MAVLink_heartbeat_message(2, 12, 1, 0, 3, 3)]
        self.agent.send(messages)
        lost = self.board.place_report if self.quirk == "lost" else None
        self.simulator.send([each for each in messages if each.get_msgId() in self.asked - {lost}])

    def sense(self):
        aircraft = self.aircraft
        (east, north, up), velocity, _, _ = self.board.state
        aircraft.before, aircraft.has_gps, aircraft.charge = aircraft.position, self.board.has_gps, self.board.charge
        if up > 0.03:
            aircraft.state, aircraft.position, aircraft.velocity = "air", (east, north, up), velocity
        else:
            aircraft.state, aircraft.position, aircraft.velocity = "ground", (east, north, 0.0), (0.0, 0.0, 0.0)

    def mix(self):
        """The throttles that fly the autopilot's velocity, nose north."""
        demand = self.aircraft.demand
        if not self.aircraft.armed or (not self.aircraft.flying and demand[2] <= 0):
            self.trim = [0.0] * 3
            return [0.0] * 4
        _, velocity, (w, x, y, z), (p, q, _) = self.board.state
        errors = [max(-2.0, min(2.0, wanted - true)) for wanted, true in zip(demand, velocity, strict=True)]
        self.trim = [trim + 0.8 * error * STEP for trim, error in zip(self.trim, errors, strict=True)]
        east, north, up = (1.8 * error + trim for error, trim in zip(errors, self.trim, strict=True))
        roll = (36 * (east / 10 - 2 * (w * x + y * z)) - 9 * p) / 220
        pitch = (36 * (-north / 10 - 2 * (w * y - x * z)) - 9 * q) / 220
        lift = 0.5 * (1 + up / 9.8) / (1 - 2 * (x * x + y * y))
        shares = pitch - roll, roll - pitch, roll + pitch, -roll - pitch
        return [max(0.0, min(1.0, lift + share)) for share in shares]


if __name__ == "__main__":
    firmware = Firmware(sys.argv[1], sys.argv[2], sys.argv[3:])
    while True:
        firmware.step()
