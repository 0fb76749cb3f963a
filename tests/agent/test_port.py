import socket
import time

import pytest
from pymavlink.dialects.v20 import all as mavlink

from roost_agent import port as port_module
from roost_agent.port import open_autopilot
from roost_protocol.errors import InputError


def heartbeat(mode):
    message = mavlink.MAVLink_heartbeat_message(2, 3, 1, mode, 4, 3)
    message._header.srcSystem, message._header.srcComponent = 7, 191
    return message


def frame(mode, **options):
    return heartbeat(mode).pack(mavlink.MAVLink(None, 7, 1), **options)


def patiently():
    deadline = time.monotonic() + 5
    while time.monotonic() < deadline:
        yield
        time.sleep(0.002)
    pytest.fail("timed out")


def accept(server, port):
    server.setblocking(False)
    for _ in patiently():
        port.receive()
        try:
            connection, _ = server.accept()
        except BlockingIOError:
            continue
        connection.settimeout(5)
        return connection
    return None


def modes(port, count):
    got = []
    for _ in patiently():
        got += [message.custom_mode for message in port.receive()]
        if len(got) >= count:
            break
    return got


@pytest.fixture
def server():
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        yield server


@pytest.fixture
def port(server):
    with open_autopilot(f"tcp:127.0.0.1:{server.getsockname()[1]}") as port:
        yield port


@pytest.fixture
def autopilot(server, port):
    server.listen()
    with accept(server, port) as connection:
        yield connection


def test_sends_mavlink_2_with_the_messages_own_source(port, autopilot):
    port.send(heartbeat(4))
    port.send(heartbeat(5))
    with autopilot.makefile("rb") as stream:
        data = stream.read(2 * len(frame(4)))
    got = [
        (m.custom_mode, m.get_seq(), m.get_srcSystem(), m.get_srcComponent())
        for m in mavlink.MAVLink(None).parse_buffer(data)
    ]
    assert (data[0], got) == (0xFD, [(4, 0, 7, 191), (5, 1, 7, 191)])


def test_joins_a_frame_that_comes_in_pieces(port, autopilot):
    autopilot.sendall(frame(1) + frame(2)[:8])
    assert modes(port, 1) == [1]
    autopilot.sendall(frame(2)[8:] + frame(3, force_mavlink1=True))
    assert modes(port, 2) == [2, 3]


def test_noise_costs_no_good_frame(port, autopilot):
    damaged = frame(99)[:-1] + b"\x00"
    autopilot.sendall(b"boot\r\n" + damaged + b"\xfd\x20" + b"".join(frame(mode) for mode in range(20)))
    assert modes(port, 20) == list(range(20))


def test_drops_what_is_sent_before_the_autopilot_is_there(server, port):
    for _ in range(3):
        port.send(heartbeat(1))
        assert port.receive() == []
    server.listen()
    with accept(server, port) as autopilot:
        port.send(heartbeat(2))
        assert [m.custom_mode for m in mavlink.MAVLink(None).parse_buffer(autopilot.recv(100))] == [2]


def test_reconnects_and_forgets_half_a_frame(server, port, autopilot):
    autopilot.sendall(b"\xfd\xf0\x00")
    autopilot.close()
    with accept(server, port) as rebooted:
        rebooted.sendall(frame(6))
        assert modes(port, 1) == [6]


def test_gives_up_a_silent_connection(server, port, autopilot, monkeypatch):
    monkeypatch.setattr(port_module, "_SILENCE", 0.05)
    with accept(server, port):
        assert autopilot.recv(1) == b""


def test_an_autopilot_that_does_not_read_gets_whole_frames_or_none(port, autopilot):
    for mode in range(20_000):
        port.send(heartbeat(mode))
    autopilot.settimeout(0.1)
    data = bytearray()
    try:
        while True:
            port.receive()
            data += autopilot.recv(1 << 20)
    except TimeoutError:
        got = [message.custom_mode for message in mavlink.MAVLink(None).parse_buffer(data)]
    assert got == sorted(got)
    assert 100 < len(got) < 20_000


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("udpin:127.0.0.1:14550", "UDP and serial ports are not supported"),
        ("/dev/ttyAMA0", "UDP and serial ports are not supported"),
        ("tcp:127.0.0.1", "expected tcp:HOST:PORT"),
        ("tcp://127.0.0.1:5760", "expected tcp:HOST:PORT"),
        ("tcp:127.0.0.1:70000", "from 1 to 65535"),
    ],
)
def test_a_bad_address_is_named(address, cause):
    with pytest.raises(InputError, match=cause), open_autopilot(address):
        pass
