"""A small mission, and a scripted MAVLink client for each of its vehicles."""

from collections.abc import Callable
from math import dist

from pymavlink.dialects.v20 import all as mavlink

from roost_mission.model import Mission, StatedWind, Station, Vehicle
from roost_protocol.flight.config import Airframe, Extent
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import ZERO
from roost_sim.simulation import Simulation

ORIGIN = (47.3977, 8.5456)
FRAME = Frame(*ORIGIN)
STEP = 0.25
STABILIZE, GUIDED, LOITER, RTL, LAND = 0, 4, 5, 6, 9
STILL_AIR = StatedWind(0.0, 0.0, 0.0)
EXACT = Extent(0.0, 0.0)


def box(west, south, east, north):
    return (west, south), (east, south), (east, north), (west, north)


def mission(
    count=1,
    *,
    charge=1.0,
    speed=12.0,
    endurance=600.0,
    accuracy=EXACT,
    chargers=9,
    full_charge=100.0,
    firmware="ardupilot",
    **fields,
):
    """Vehicles a, b, ... on pads 30 m apart, eastwards from the origin, with one pad to spare."""
    pads = tuple((30.0 * n, 0.0) for n in range(count + 1))
    airframe = Airframe(speed, endurance, 0.2, accuracy)
    return Mission(
        name="Bench",
        origin=ORIGIN,
        stations=(Station("base", (0.0, 0.0), pads, chargers, full_charge, setup=10.0),),
        vehicles=tuple(
            Vehicle(chr(ord("a") + n), "base", n, airframe, charge, firmware=firmware) for n in range(count)
        ),
        **{"tasks": (), "wind": STILL_AIR, **fields},
    )


def sent_by(system, message):
    message._header.srcSystem, message._header.srcComponent = system, 191
    return message


def command_message(number, *params, system=0):
    return sent_by(255, mavlink.MAVLink_command_long_message(system, 1, number, 0, *params, *[0] * (7 - len(params))))


def heartbeat_message(system, kind):
    return sent_by(system, mavlink.MAVLink_heartbeat_message(kind, 8, 0, 0, 4, 3))


def item(command, point, size=0):
    lat, lon = FRAME.to_global(*point)
    return command, size, round(lat * 1e7), round(lon * 1e7)


def polygon(command, corners):
    return [item(command, corner, len(corners)) for corner in corners]


def item_message(kind, seq, command, size, lat, lon):
    return mavlink.MAVLink_mission_item_int_message(0, 0, seq, 0, command, 0, 0, size, 0, 0, 0, lat, lon, 0, kind)


def setpoint_message(position, velocity=ZERO, *, frame=6, mask=3520):
    lat, lon = FRAME.to_global(*position[:2])
    place = round(lat * 1e7), round(lon * 1e7), position[2]
    motion = velocity[1], velocity[0], -velocity[2]
    return mavlink.MAVLink_set_position_target_global_int_message(0, 0, 0, frame, mask, *place, *motion, 0, 0, 0, 0, 0)


class Bench:
    def __init__(self, mission, seed=1, truth=None):
        self.simulation = Simulation(mission, seed, truth)
        self.now = 0.0
        self.clients = [Client(self, vehicle.id) for vehicle in mission.vehicles]
        self.simulation.step(0.0)

    def wait(self, seconds=STEP):
        for _ in range(round(seconds / STEP)):
            for client in self.clients:
                for message in client.repeated.values():
                    client.port.send(message)
            self.now += STEP
            self.simulation.step(self.now)
            for client in self.clients:
                client.heard += client.port.receive()

    def until(self, condition: Callable[[], bool], limit=300.0):
        """Returns how long it took."""
        began = self.now
        while not condition():
            assert self.now - began < limit
            self.wait()
        return self.now - began

    def broken(self):
        return [(breach.rule, *breach.vehicles) for breach in self.simulation.report().breaches]

    def excused(self):
        return [(breach.rule, *breach.vehicles) for breach in self.simulation.report().excused]


class Client:
    def __init__(self, bench, vehicle):
        self.bench = bench
        self.port = bench.simulation.port(vehicle)
        self.truth = bench.simulation.world.aircraft[vehicle]
        self.heard = []
        self.repeated = {}  # sent at every step

    def all(self, kind):
        return [message for message in self.heard if message.get_type() == kind]

    def last(self, kind):
        return next(message for message in reversed(self.heard) if message.get_type() == kind)

    def command(self, number, *params):
        """Returns the result."""
        self.port.send(command_message(number, *params))
        self.bench.wait()
        ack = self.last("COMMAND_ACK")
        assert ack.command == number
        return ack.result

    def ask(self, kind):
        assert self.command(512, getattr(mavlink, f"MAVLINK_MSG_ID_{kind}")) == 0
        return self.last(kind)

    def exchange(self, message, kind):
        """Returns the answers of that kind."""
        before = len(self.all(kind))
        self.port.send(message)
        self.bench.wait()
        return self.all(kind)[before:]

    def read(self, name):
        answers = self.exchange(mavlink.MAVLink_param_request_read_message(0, 0, name.encode(), -1), "PARAM_VALUE")
        return answers[0].param_value if answers else None

    def write(self, name, value, kind=mavlink.MAV_PARAM_TYPE_REAL32):
        answers = self.exchange(mavlink.MAVLink_param_set_message(0, 0, name.encode(), value, kind), "PARAM_VALUE")
        return answers[0].param_value if answers else None

    def upload(self, kind, items):
        """Returns the result."""
        answers = self.exchange(mavlink.MAVLink_mission_count_message(0, 0, len(items), kind), "MISSION_ACK")
        while not answers:
            seq = next(m.seq for m in reversed(self.heard) if m.get_type().startswith("MISSION_REQUEST"))
            answers = self.exchange(item_message(kind, seq, *items[seq]), "MISSION_ACK")
        return answers[0].type

    def estimate(self):
        position = self.last("GLOBAL_POSITION_INT")
        return *FRAME.to_local(position.lat / 1e7, position.lon / 1e7), position.relative_alt / 1000

    def arm(self):
        self.bench.wait(max(0.0, 3.0 - self.bench.now))
        assert self.command(176, 1, GUIDED) == 0
        assert self.command(400, 1) == 0

    def take_off(self, height=20.0):
        self.arm()
        assert self.command(22, 0, 0, 0, 0, 0, 0, height) == 0
        self.bench.until(lambda: self.ask("EXTENDED_SYS_STATE").landed_state == mavlink.MAV_LANDED_STATE_IN_AIR)

    def head_for(self, *position):
        self.port.send(setpoint_message(position, mask=3576))

    def fly_to(self, *position):
        self.head_for(*position)
        near = 0.1 + self.truth.airframe.accuracy.horizontal + self.truth.airframe.accuracy.vertical
        self.bench.until(lambda: dist(self.truth.position, position) < near and dist(self.truth.velocity, ZERO) < 0.2)

    def land(self):
        assert self.command(21) == 0
        return self.bench.until(lambda: not self.truth.armed)


def one(seed=1, **fields):
    bench = Bench(mission(**fields), seed)
    return bench, bench.clients[0]
