"""Stands in for a SITL binary: it takes the real command line, opens the real ports, and flies the built-in autopilot.

Run as `stand_in.py FIRMWARE QUIRK ARGUMENTS...`. It shares no table with the launcher.
"""

import argparse
import contextlib
import os
import re
import socket
import struct
import sys
import time
from functools import partial
from pathlib import Path

from pymavlink.dialects.v20 import all as mavlink

from roost_mission.model import Mission, Station, Vehicle
from roost_protocol.config import Airframe, Extent
from roost_protocol.frame import Frame
from roost_sim.autopilot.firmwares import FIRMWARES
from roost_sim.simulation import Simulation

STEP = 0.05
NEVER = 1e9


def install(folder, firmware="ardupilot", quirk="none"):
    """Returns the binary, laid out as its makers build it."""
    binary = folder / "bin" / {"ardupilot": "arducopter", "px4": "px4"}[firmware]
    binary.parent.mkdir(parents=True)
    binary.write_text(
        f'#!/bin/sh\necho $$ >> "{folder}/pids"\nexec "{sys.executable}" "{__file__}" {firmware} {quirk} "$@"\n'
    )
    binary.chmod(0o755)
    if firmware == "px4":
        (folder / "etc/init.d-posix").mkdir(parents=True)
        (folder / "etc/init.d-posix/rcS").touch()
    return binary


def arducopter(words):
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("-w", "--wipe", action="store_true", required=True)
    parser.add_argument("-M", "--model", choices=["quad", "+"], required=True)
    parser.add_argument("-O", "--home", required=True)
    parser.add_argument("-s", "--speedup", type=float, default=1.0)
    parser.add_argument("-I", "--instance", type=int, default=0)
    parser.add_argument("--sysid", type=int, default=1)
    parser.add_argument("--serial0", choices=["tcp:0"], required=True)
    parser.add_argument("--defaults", type=Path, required=True)
    parser._negative_number_matcher = re.compile(r"-\d")  # getopt takes a southern latitude as a value
    given = parser.parse_args(words)
    lat, lon, _altitude, _yaw = map(float, given.home.split(","))
    parameters = {name: float(value) for name, value in map(str.split, given.defaults.read_text().splitlines())}
    assert parameters["FRAME_CLASS"] == 1, "PreArm: Motors: Check frame class and type"
    lines = TcpLine(5760 + 10 * given.instance), TcpLine(5762 + 10 * given.instance)
    return (lat, lon), given.speedup, given.sysid, parameters, lines


def px4(words):
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("-d", action="store_true", required=True)
    parser.add_argument("-i", type=int, default=0)
    parser.add_argument("-w", required=True)
    parser.add_argument("-s", type=Path, required=True)
    parser.add_argument("data", type=Path)
    given = parser.parse_args(words)
    os.chdir(given.w)
    first, *rest = given.s.read_text().splitlines()
    assert first == ". etc/init.d-posix/rcS"
    assert (given.data / "init.d-posix/rcS").is_file()
    assert os.environ["PX4_SIM_MODEL"] == "sihsim_quadx"
    settings = (re.fullmatch(r"param set (\w{1,16}) ([-.\d]+) \|\| true", line) for line in rest)
    parameters = {setting[1]: float(setting[2]) for setting in settings}
    home = float(os.environ["PX4_HOME_LAT"]), float(os.environ["PX4_HOME_LON"])
    lines = UdpLine(14580 + given.i), UdpLine(18570 + given.i)
    return home, float(os.environ["PX4_SIM_SPEED_FACTOR"]), given.i + 1, parameters, lines


class Line:
    def __init__(self):
        self.codec = mavlink.MAVLink(None, srcComponent=1)
        self.codec.robust_parsing = True

    def receive(self):
        data = b""
        with contextlib.suppress(OSError):
            while some := self.read():
                data += some
        return [message for message in self.codec.parse_buffer(data) or () if message.get_type() != "BAD_DATA"]

    def send(self, message):
        with contextlib.suppress(OSError):
            self.write(message.pack(self.codec))


class TcpLine(Line):
    def __init__(self, port):
        super().__init__()
        self.listener, self.client = socket.create_server(("127.0.0.1", port)), None
        self.listener.setblocking(False)

    def read(self):
        with contextlib.suppress(BlockingIOError):
            self.client = self.listener.accept()[0]
            self.client.setblocking(False)
            self.client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return self.client and self.client.recv(65536)

    def write(self, data):
        if self.client:
            self.client.sendall(data)


class UdpLine(Line):
    def __init__(self, port):
        super().__init__()
        self.socket, self.partner = socket.socket(type=socket.SOCK_DGRAM), None
        self.socket.bind(("127.0.0.1", port))
        self.socket.setblocking(False)

    def read(self):
        data, sender = self.socket.recvfrom(65536)
        self.partner = self.partner or sender
        return data

    def write(self, data):
        if self.partner:
            self.socket.sendto(data, self.partner)


class Firmware:
    def __init__(self, name, quirk, words):
        self.is_px4, self.quirk = name == "px4", quirk
        home, self.speed, system, parameters, (self.first, self.second) = (px4 if self.is_px4 else arducopter)(words)
        if quirk == "homeless":
            home = -35.363261, 149.165230
        self.frame = Frame(*home)
        airframe = Airframe(20.0, parameters["SIM_BAT_DRAIN"] if self.is_px4 else NEVER, 0.0, Extent(0.5, 0.5))
        FIRMWARES[name] = partial(FIRMWARES[name], factory=True)  # so that it has only the parameters it is given
        self.simulation = Simulation(
            Mission(
                name=name,
                origin=home,
                stations=(Station("home", (0.0, 0.0), ((0.0, 0.0),), 1, NEVER, setup=0.0),),
                vehicles=(Vehicle("it", "home", 0, airframe, firmware=name),),
                tasks=(),
            ),
            seed=1,
        )
        self.aircraft, self.autopilot = self.simulation.world.aircraft["it"], self.simulation.port("it")
        self.autopilot.system = self.first.codec.srcSystem = self.second.codec.srcSystem = system
        for parameter, value in parameters.items():
            self.autopilot.send(self.setting(parameter, value))
        self.asked = set()
        self.has_flown = False
        self.now = self.next_word_by = 0.0

    def setting(self, name, value):
        whole = self.is_px4 and name.endswith(("_ACT", "_ACTION", "_MODE", "_EXCEPT", "DL_LOSS_T"))
        if whole:
            (value,) = struct.unpack("<f", struct.pack("<i", int(value)))
        kind = mavlink.MAV_PARAM_TYPE_INT32 if whole else mavlink.MAV_PARAM_TYPE_REAL32
        return mavlink.MAVLink_param_set_message(0, 0, name.encode(), value, kind)

    def run(self):
        due = time.monotonic()
        while True:
            self.step()
            # Without a word from its agent it slows down, so that a busy machine does not fail a test.
            waiting = self.aircraft.armed and self.now > self.next_word_by
            due = max(due, time.monotonic() - 0.005) + STEP / (min(self.speed, 3.0) if waiting else self.speed)
            time.sleep(max(0.0, due - time.monotonic()))

    def step(self):
        if heard := self.first.receive():
            steered = any(message.get_type().startswith("SET_POSITION") for message in heard)
            self.next_word_by = self.now + (0.4 if steered else 1.2)
        for message in heard:
            self.autopilot.send(message)
        for message in self.second.receive():
            assert message.get_type() == "COMMAND_LONG", "the referee may only ask"
            self.obey(message)
        self.now += STEP
        self.simulation.step(self.now)
        if self.is_px4 and not self.aircraft.armed:
            self.aircraft.charge = 1.0
        for message in self.autopilot.receive():
            self.first.send(message)
        for message in self.truth():
            if message.get_msgId() in self.asked or message.get_type() == "HEARTBEAT":
                self.second.send(message)
        if self.quirk == "crashes" and self.aircraft.flying:
            sys.exit("Floating point exception")

    def obey(self, command):
        assert command.target_system == self.autopilot.system
        if command.command == 511 and command.param2 > 0:
            self.asked.add(int(command.param1))
        elif command.command == 42651 and command.param1 == 1 and not self.is_px4:
            self.aircraft.charge = command.param2 / 100

    def truth(self):
        (x, y, z), (east, north, up) = self.aircraft.position, self.aircraft.velocity
        lat, lon = (round(degrees * 1e7) for degrees in self.frame.to_global(x + self.strayed(), y))
        if self.is_px4:
            place = lat, lon, round((488 + z) * 1000), round(north * 100), round(east * 100), round(-up * 100)
            stamp = round(self.now * 1e6)
            yield mavlink.MAVLink_hil_state_quaternion_message(stamp, [1, 0, 0, 0], 0, 0, 0, *place, 0, 0, 0, 0, 0)
        else:
            yield mavlink.MAVLink_system_time_message(0, round(self.now * 1000))
            yield mavlink.MAVLink_sim_state_message(*[0] * 13, lat, lon, 412.1 + z, 0, 0, north, east, -up, lat, lon)
        if round(self.now / STEP) % 20 == 0:
            autopilot = 12 if self.is_px4 or self.quirk == "impostor" else 3
            yield mavlink.MAVLink_heartbeat_message(2, autopilot, 1 + 128 * self.aircraft.armed, 0, 3, 3)
            yield mavlink.MAVLink_sys_status_message(0, 0, (self.now > 3) << 28, *[0] * 10)

    def strayed(self):
        """Metres east, which its estimator knows nothing of."""
        self.has_flown |= self.aircraft.flying
        return 8.0 if self.quirk == "strays" and self.has_flown else 0.0


if __name__ == "__main__":
    Firmware(sys.argv[1], sys.argv[2], sys.argv[3:]).run()
