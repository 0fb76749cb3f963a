"""A driver facing a scripted autopilot, which answers requests, and flies only as the test makes it."""

import struct

from pymavlink.dialects.v20 import all as mavlink

from roost_agent.drivers.base import Backstop, DriverMemory, Idle, Needs, Setpoint, TakeOff
from roost_agent.drivers.detect import AnyAutopilot
from roost_protocol.flight.config import Airframe
from roost_protocol.flight.zones import Zones

NAV_LAND, NAV_TAKEOFF, SET_MODE, CHANGE_SPEED, SET_HOME, ARM, INTERVAL, REQUEST = 21, 22, 176, 178, 179, 400, 511, 512
FENCE_ENABLE, BATTERY_RESET = 207, 42651
ON_GROUND, IN_AIR = 1, 2
ACTIVE, CRITICAL = 4, 5
FAILED = 4
PREARM, RADIO, FENCE_ON = 1 << 28, 1 << 16, 1 << 20
POSITIONED = 0b11_1111
RALLY = 2
AGENT = (253, 191)

UP = TakeOff(5.0, 12.0)
THERE = Setpoint(47.1, 8.2, 30.0, (1.0, 2.0, 0.5))
AIRFRAME = Airframe(12.0, 600.0, 0.2)
FENCE = ((46.9, 7.9), (46.9, 8.3), (47.2, 8.3), (47.2, 7.9))
POND = ((47.01, 8.01), (47.01, 8.02), (47.02, 8.02))
CORNERS = ((0.0, 0.0), (9.0, 0.0), (9.0, 9.0))
ZONES = Backstop(FENCE, (POND,), needs=Needs(AIRFRAME, zones=Zones((CORNERS,), CORNERS)))
NO_ZONES = Backstop(needs=Needs(AIRFRAME))
MID_FLIGHT = DriverMemory(zero=400.0)


class Bench:
    def __init__(self, memory=None, **settings):
        self.driver, self.now = AnyAutopilot(memory or DriverMemory()), 100.0
        self.mode, self.status, self.armed, self.landed, self.altitude = self.MANUAL, ACTIVE, False, ON_GROUND, 400.0
        self.percent, self.millivolts, self.place = 80, 16_100, (470_000_000, 80_000_000)
        self.health = PREARM | RADIO | FENCE_ON
        self.vehicle_type, self.fix_type, self.satellites, self.hdop = 2, 3, 12, 90
        self.booted, self.version_1 = 0.0, False
        self.beating = self.streaming = self.writable = True
        self.obeys = False
        self.estimate, self.rally_points, self.home, self.fence_on = POSITIONED, 0, None, 0
        self.parameters = dict(self.PARAMETERS)
        self.fence, self.fence_result, self.homes, self.home_result, self.rates = None, 0, [], 0, {}
        self.homes_here, self.channels = 0, None
        self.request = mavlink.MAVLink_mission_request_int_message
        self.drops = lambda message: False
        vars(self).update(settings)

    @classmethod
    def ready(cls, **settings):
        bench = cls(**settings)
        bench.run(Idle(), 4)
        return bench

    @classmethod
    def briefed(cls, backstop=NO_ZONES, parameters=(), **settings):
        bench = cls(parameters=dict(cls.PARAMETERS) | dict(parameters), **settings)
        bench.driver.back_up(backstop)
        bench.run(Idle(), 8)
        return bench

    @classmethod
    def flying(cls, **settings):
        bench = cls.ready(**settings)
        bench.launch()
        return bench

    @classmethod
    def met_in_the_air(cls, mode, memory=MID_FLIGHT, **settings):
        return cls(memory, **{"mode": mode, "armed": True, "landed": IN_AIR, "altitude": 420.0, **settings})

    @property
    def state(self):
        return self.driver.state(self.now)

    def say(self, message, system=7, component=1):
        message._header.srcSystem, message._header.srcComponent = system, component
        self.driver.receive(self.now, message)

    def ack(self, command, result=0, to=AGENT):
        self.say(mavlink.MAVLink_command_ack_message(command, result, 0, 0, *to))

    def heartbeat(self):
        flags = 1 + 128 * self.armed
        beat = mavlink.MAVLink_heartbeat_message(self.vehicle_type, self.AUTOPILOT, flags, self.mode, self.status, 3)
        beat.pack(mavlink.MAVLink(None, 7, 1), force_mavlink1=self.version_1)
        return beat

    def tick(self, want):
        self.now += 0.25
        if self.beating:
            self.say(self.heartbeat())
        if self.streaming:
            self._stream()
        self.driver.state(self.now)
        out = self.driver.poll(self.now, want)
        for message in out:
            assert (message.get_srcSystem(), message.get_srcComponent()) == AGENT
            message.pack(mavlink.MAVLink(None, *AGENT))
            if not self.drops(message):
                self._answer(message)
        return out

    def run(self, want, seconds=0.25):
        return [message for _ in range(round(seconds * 4)) for message in self.tick(want)]

    def commands(self, want, seconds=0.25):
        return [m for m in only("COMMAND_LONG", self.run(want, seconds)) if m.command not in (INTERVAL, REQUEST)]

    def expect(self, want, command):
        (message,) = self.commands(want)
        assert message.command == command
        return message

    def lift(self):
        self.obeys = True
        out = self.run(UP, 1.5)
        assert self.landed == IN_AIR
        return out

    def launch(self):
        out = self.lift()
        self.altitude += 4.8
        out += self.run(UP, 1) + self.run(THERE, 4)
        assert self.state.steerable
        self.obeys = False
        return out

    def touch_down(self, altitude=400.0):
        self.landed, self.armed, self.altitude = ON_GROUND, False, altitude
        self.run(Idle(), 0.75)

    def _stream(self):
        alt, clock = round(self.altitude * 1000), round((self.now - self.booted) * 1000)
        self.say(mavlink.MAVLink_global_position_int_message(clock, *self.place, alt, alt - 390_000, 100, 200, -50, 0))
        battery = (self.millivolts, 0, self.percent)
        checks = self.CHECKS | self.fence_on
        self.say(self.estimator_report())
        if self.channels:
            self.say(mavlink.MAVLink_rc_channels_message(clock, 18, *self.channels, 255))
        if self.home:
            self.say(mavlink.MAVLink_home_position_message(*self.home, 0, 0, 0, 0, [1, 0, 0, 0], 0, 0, 0))
        self.say(mavlink.MAVLink_sys_status_message(checks, checks, self.health, 0, *battery, *[0] * 6))
        self.say(mavlink.MAVLink_gps_raw_int_message(0, self.fix_type, 0, 0, 0, self.hdop, 0, 0, 0, self.satellites))
        if self.landed:
            self.say(mavlink.MAVLink_extended_sys_state_message(0, self.landed))

    def _answer(self, message):
        match message.get_type():
            case "COMMAND_LONG" | "COMMAND_INT":
                self._command(message)
            case "PARAM_REQUEST_READ":
                self._parameter(message.param_id)
            case "PARAM_SET":
                if self.writable:
                    self.parameters[message.param_id] = message.param_value
                self._parameter(message.param_id)
            case "MISSION_REQUEST_LIST":
                self.say(mavlink.MAVLink_mission_count_message(*AGENT, self.rally_points, RALLY))
            case "MISSION_COUNT":
                self._count, self._items = message.count, []
                self._next_item()
            case "MISSION_ITEM_INT":
                self._items.append(message)
                self._next_item()

    def _next_item(self):
        if len(self._items) < self._count and not self.fence_result:
            self.say(self.request(*AGENT, len(self._items), 1))
        else:
            self.fence = self._items
            self.say(mavlink.MAVLink_mission_ack_message(*AGENT, self.fence_result, 1))

    def _parameter(self, name):
        if name in self.parameters:
            self.say(mavlink.MAVLink_param_value_message(name.encode(), *self.encode(self.parameters[name]), 900, 0))

    def _command(self, message):
        command = message.command
        if command == INTERVAL:
            self.rates[message.param1] = message.param2
        elif command == REQUEST:
            version = int.from_bytes(bytes((*self.version, 255)))
            self.say(mavlink.MAVLink_autopilot_version_message(0, version, 0, 0, 0, *[[0] * 8] * 3, 0, 0, 0))
        elif command == SET_HOME:
            if message.param1:
                self.homes_here += 1
            else:
                self.homes.append((message.x, message.y, message.z))
        elif command == FENCE_ENABLE:
            self.fence_on = FENCE_ON
        elif not self.obeys:
            return
        elif command == ARM:
            self.armed = bool(message.param1)
        elif command == SET_MODE:
            self.mode = self.mode_of(message)
        elif command == NAV_TAKEOFF:
            self.mode, self.landed = self.TAKEOFF, IN_AIR
        elif command == NAV_LAND:
            self.mode = self.LAND
        self.ack(command, self.home_result if command == SET_HOME else 0)


class CopterBench(Bench):
    AUTOPILOT, CHECKS, version = 3, PREARM, (4, 5, 7)
    MANUAL, STEERED, TAKEOFF, PILOT, RETURN, LAND = 0, 4, 4, 5, 6, 9
    PARAMETERS = (
        ("FS_GCS_ENABLE", 1),
        ("FS_GCS_TIMEOUT", 45),
        ("SYSID_MYGCS", 253),
        ("FENCE_ENABLE", 0),
        ("FENCE_TYPE", 7),
        ("WPNAV_SPEED_UP", 250),
        ("FS_EKF_ACTION", 1),
        ("BATT_FS_CRT_ACT", 1),
        ("BATT_CRT_VOLT", 13.2),
        ("BATT_LOW_VOLT", 13.6),
        ("MOT_BAT_VOLT_MAX", 16.8),
        ("RTL_ALT", 2000),
        ("RTL_ALT_FINAL", 0),
    )

    def estimator_report(self):
        return mavlink.MAVLink_ekf_status_report_message(self.estimate, 0, 0, 0, 0, 0)

    def encode(self, value):
        return float(value), 4

    def mode_of(self, command):
        return int(command.param2)


class Px4Bench(Bench):
    AUTOPILOT, CHECKS, version = 12, 0, (1, 15, 4)
    MANUAL, PILOT, STEERED = 0x1_0000, 0x3_0000, 0x6_0000
    TAKEOFF, HOLD, RETURN, LAND = 0x204_0000, 0x304_0000, 0x504_0000, 0x604_0000
    PARAMETERS = (
        ("COM_OBL_RC_ACT", 5),
        ("NAV_DLL_ACT", 2),
        ("COM_DL_LOSS_T", 45),
        ("MPC_LAND_SPEED", 0.7),
        ("GF_ACTION", 3),
        ("COM_LOW_BAT_ACT", 3),
        ("RTL_TYPE", 0),
        ("RTL_LAND_DELAY", 0.0),
        ("RTL_RETURN_ALT", 20.0),
        ("BAT1_N_CELLS", 4),
    )

    def estimator_report(self):
        return mavlink.MAVLink_estimator_status_message(0, self.estimate, *[0] * 8)

    def encode(self, value):
        return (value, 9) if isinstance(value, float) else (struct.unpack("<f", struct.pack("<i", value))[0], 6)

    def mode_of(self, command):
        return int(command.param2) << 16 | int(command.param3) << 24


def assert_grounded(bench, finding):
    bench.obeys = True
    bench.run(UP, 3)
    assert any(finding in each for each in bench.state.findings), bench.state.findings
    assert bench.state.problem == bench.state.findings[0]
    assert not bench.armed


def only(kind, messages):
    return [message for message in messages if message.get_type() == kind]


def kinds(messages):
    return {message.get_type() for message in messages}


def setpoints(messages):
    return only("SET_POSITION_TARGET_GLOBAL_INT", messages)
