"""The autopilots over real sockets."""

import socket
import time
from random import Random

import pytest
from pymavlink.dialects.v20 import all as mavlink

from roost_protocol.errors import InputError
from roost_sim import server as server_module
from roost_sim.server import AutopilotServer
from roost_sim.simulation import Simulation
from tests.sim_bridge.bench import GUIDED, STEP, command_message, mission


class Site:
    def __init__(self, simulation, server):
        self.simulation, self.server, self.now = simulation, server, 0.0

    def connect(self, vehicle):
        host, port = self.server.addresses[vehicle].split(":")[1:]
        return socket.create_connection((host, int(port)))

    def step(self):
        self.now += STEP
        self.server.pump()
        self.simulation.step(self.now)
        self.server.pump()

    def ask(self, connection, command, answer):
        """Repeats a command until a message of the answering kind comes."""
        codec = mavlink.MAVLink(None, 255, 190)
        codec.robust_parsing = True
        connection.setblocking(False)
        for _ in range(500):
            connection.sendall(command.pack(codec))
            self.step()
            try:
                received = connection.recv(1 << 20)
            except BlockingIOError:
                time.sleep(0.002)
                continue
            for message in codec.parse_buffer(received) or ():
                if message.get_type() == answer:
                    return message
        pytest.fail(f"no {answer} came")


@pytest.fixture
def site():
    simulation = Simulation(mission(2), 1)
    with AutopilotServer(simulation) as server:
        yield Site(simulation, server)


def test_commands_and_answers_cross_as_mavlink_2(site):
    with site.connect("b") as connection:
        ack = site.ask(connection, command_message(176, 1, GUIDED), "COMMAND_ACK")
        assert (ack.get_msgbuf()[0], ack.get_srcSystem(), ack.result, ack.target_component) == (0xFD, 2, 0, 190)
        assert site.ask(connection, command_message(512, 0), "HEARTBEAT").custom_mode == GUIDED


@pytest.mark.parametrize(
    ("kind", "field", "value"),
    [
        ("SYS_STATUS", "battery_remaining", 100),
        ("GPS_RAW_INT", "lat", 473977000),
        ("GLOBAL_POSITION_INT", "lon", 85456000),
        ("BATTERY_STATUS", "voltages", [25184] + [65535] * 9),
        ("EXTENDED_SYS_STATE", "landed_state", 1),
    ],
)
def test_all_telemetry_survives_the_wire(site, kind, field, value):
    for _ in range(12):
        site.step()
    with site.connect("a") as connection:
        message = site.ask(connection, command_message(512, getattr(mavlink, f"MAVLINK_MSG_ID_{kind}")), kind)
    assert getattr(message, field) == value


def test_garbage_is_skipped(site):
    with site.connect("a") as connection:
        connection.sendall(Random(1).randbytes(30_000))
        assert site.ask(connection, command_message(31010), "COMMAND_ACK").result == 3


def test_a_client_may_come_back_whether_or_not_it_hung_up(site):
    with site.connect("a") as first:
        site.ask(first, command_message(176, 1, GUIDED), "COMMAND_ACK")
    with site.connect("a") as second:
        site.ask(second, command_message(512, 0), "HEARTBEAT")
        with site.connect("a") as third:
            assert site.ask(third, command_message(512, 0), "HEARTBEAT").custom_mode == GUIDED


def test_a_client_that_stops_reading_holds_up_nobody(site, monkeypatch):
    monkeypatch.setattr(server_module, "BACKLOG_LIMIT", 1000)
    with site.connect("a") as frozen, site.connect("b") as lively:
        site.ask(frozen, command_message(512, 0), "HEARTBEAT")
        line = site.server._lines[0]
        line._client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1)
        for _ in range(100):
            for _ in range(200):
                site.simulation.port("a").send(command_message(31010))
            site.step()
            site.server.pump()
        assert len(line._unsent) < 1100
        assert site.ask(lively, command_message(512, 0), "HEARTBEAT").get_srcSystem() == 2


def test_a_port_that_is_taken_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=rf"a cannot listen on 127\.0\.0\.1:{port}"):
            AutopilotServer(Simulation(mission(), 1), port)


def test_vehicles_listen_ten_ports_apart(monkeypatch):
    asked, listen = [], socket.create_server
    monkeypatch.setattr(socket, "create_server", lambda address: asked.append(address) or listen(("127.0.0.1", 0)))
    with AutopilotServer(Simulation(mission(3), 1), 5760):
        assert asked == [("127.0.0.1", 5760), ("127.0.0.1", 5770), ("127.0.0.1", 5780)]
