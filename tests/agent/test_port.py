import math
import os
import select
import socket
import termios
import time
from contextlib import ExitStack, contextmanager

import pytest
from pymavlink.dialects.v20 import all as mavlink

from roost_agent.port import MOST_WAITING, open_autopilot, peer, stream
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
    with autopilot.makefile("rb") as file:
        data = file.read(2 * len(frame(4)))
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
    monkeypatch.setattr(peer, "SILENCE", 0.05)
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


def decoded(data):
    return [message.custom_mode for message in mavlink.MAVLink(None).parse_buffer(data)]


def udp_socket():
    made = socket.socket(type=socket.SOCK_DGRAM)
    made.bind(("127.0.0.1", 0))
    made.settimeout(5)
    return made


@pytest.fixture(params=["udpin", "udp", "tcpin"])
def listening(request):
    """A port that listens, and two senders joined to it."""
    kind = socket.SOCK_STREAM if request.param == "tcpin" else socket.SOCK_DGRAM
    with socket.socket(type=kind) as spare:
        spare.bind(("127.0.0.1", 0))
        place = spare.getsockname()
    address = f"{request.param}:127.0.0.1:{place[1]}"
    with open_autopilot(address) as port, socket.socket(type=kind) as first, socket.socket(type=kind) as second:
        for sender in (first, second):
            sender.connect(place)
            sender.settimeout(5)
        yield address, port, first, second


def test_senders_are_not_mixed_and_each_message_keeps_its_bytes(listening):
    _, port, first, second = listening
    frames = frame(1), frame(2, force_mavlink1=True)
    for part in (slice(0, 7), slice(7, None)):
        assert port.receive() == []
        first.send(frames[0][part])
        second.send(frames[1][part])
    got = []
    for _ in patiently():
        got += [bytes(message.get_msgbuf()) for message in port.receive()]
        if len(got) == 2:
            break
    assert sorted(got) == list(frames)


def test_only_the_first_autopilot_is_answered_until_it_falls_silent(listening, monkeypatch):
    _, port, first, second = listening
    camera = mavlink.MAVLink_heartbeat_message(30, mavlink.MAV_AUTOPILOT_INVALID, 0, 0, 4, 3)
    for sender, data in ((second, camera.pack(mavlink.MAVLink(None, 7, 100))), (first, frame(1)), (second, frame(2))):
        sender.send(data)
        modes(port, 1)
    port.send(heartbeat(3))
    assert decoded(first.recv(100)) == [3]
    monkeypatch.setattr(peer, "SILENCE", 0.3)
    for _ in patiently():
        second.send(frame(2))
        port.receive()
        port.send(heartbeat(4))
        if select.select([second], [], [], 0)[0]:
            break
    assert decoded(second.recv(len(frame(4)))) == [4]


def test_a_crowd_neither_shuts_out_the_autopilot_nor_displaces_it(listening, monkeypatch):
    monkeypatch.setattr(peer, "SILENCE", math.inf)
    _, port, autopilot, _ = listening
    camera = mavlink.MAVLink_heartbeat_message(30, mavlink.MAV_AUTOPILOT_INVALID, 0, 0, 4, 3)
    with ExitStack() as stack:

        def join(data):
            sender = stack.enter_context(socket.socket(type=autopilot.type))
            sender.settimeout(5)
            sender.connect(autopilot.getpeername())
            sender.send(data)
            modes(port, 1)
            return sender

        crowd = [camera.pack(mavlink.MAVLink(None, 7, 100))] * (peer.MOST_PEERS + 1)
        late = [join(data) for data in [*crowd, frame(1), *crowd]][len(crowd)]
        port.send(heartbeat(3))
        assert decoded(late.recv(100)) == [3]


def test_a_port_in_use_is_named(listening):
    address = listening[0]
    with pytest.raises(InputError, match=f"{address}: the port is in use"), open_autopilot(address):
        pass


def test_udpout_speaks_first_and_not_as_a_ground_station():
    with udp_socket() as autopilot, open_autopilot(f"udpout:127.0.0.1:{autopilot.getsockname()[1]}") as port:
        assert port.receive() == []
        data, agent = autopilot.recvfrom(100)
        (knock,) = mavlink.MAVLink(None).parse_buffer(data)
        assert (knock.type, knock.get_srcSystem()) == (mavlink.MAV_TYPE_ONBOARD_CONTROLLER, 254)
        autopilot.sendto(frame(1), agent)
        assert modes(port, 1) == [1]
        port.send(heartbeat(2))
        assert decoded(autopilot.recv(100)) == [2]
        autopilot.close()
        port.send(heartbeat(3))
        assert port.receive() == []


@contextmanager
def plugged(device, port):
    """A pseudo-terminal under the device's name, once the port has opened it."""
    board, line = os.openpty()
    device.symlink_to(os.ttyname(line))
    try:
        for _ in patiently():
            port.receive()
            if termios.tcgetattr(line)[4] == termios.B921600:
                break
        yield board
    finally:
        device.unlink()
        os.close(board)
        os.close(line)


def test_a_serial_device_may_come_late_and_be_plugged_in_again(tmp_path, caplog):
    device = tmp_path / "ttyACM0"
    with open_autopilot(f"{device},921600") as port:
        for mode in (0x0D0A, 0x1103):  # bytes that a terminal would change or act on
            port.send(heartbeat(1))
            assert port.receive() == []
            with plugged(device, port) as board:
                os.write(board, frame(mode) + b"\xfd\xf0")
                assert modes(port, 1) == [mode]
                port.send(heartbeat(mode))
                assert decoded(os.read(board, 100)) == [mode]
    assert caplog.messages[0] == f"autopilot {device}: there is no such device; still trying"


def test_a_full_serial_line_does_not_block(tmp_path):
    with open_autopilot(f"{tmp_path}/tty,921600") as port, plugged(tmp_path / "tty", port) as board:
        for mode in range(10_000):
            port.send(heartbeat(mode))
        os.write(board, frame(5))
        assert modes(port, 1) == [5]


def pour(board, first, count):
    data = b"".join(frame(mode) for mode in range(first, first + count))
    os.set_blocking(board, False)
    assert os.write(board, data) == len(data)


def test_one_read_empties_a_serial_line(tmp_path):
    a_tick = 250  # frames: a quarter of a second at 21 kB/s
    with open_autopilot(f"{tmp_path}/tty,921600") as port, plugged(tmp_path / "tty", port) as board:
        pour(board, 0, a_tick)
        got = [message.custom_mode for message in port.receive()]
        assert got == list(range(a_tick))


def test_what_is_gathered_between_ticks_outlasts_the_terminals_buffer_and_is_bounded(tmp_path):
    a_beat, total = 100, MOST_WAITING + 108
    with open_autopilot(f"{tmp_path}/tty,921600") as port, plugged(tmp_path / "tty", port) as board:
        for first in range(0, total, a_beat):
            pour(board, first, a_beat)
            port.gather()
        assert [message.custom_mode for message in port.receive()] == list(range(total - MOST_WAITING, total))
        assert port.receive() == []


def test_one_read_is_bounded_and_the_rest_comes_next(tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "MOST_BYTES", 200 * len(frame(1)))
    with open_autopilot(f"{tmp_path}/tty,921600") as port, plugged(tmp_path / "tty", port) as board:
        pour(board, 0, 250)
        assert [len(port.receive()) for _ in range(3)] == [200, 50, 0]


def test_a_serial_device_in_use_is_named_once(tmp_path, caplog):
    address = f"{tmp_path}/tty,921600"
    with open_autopilot(address) as port, plugged(tmp_path / "tty", port), open_autopilot(address) as second:
        time.sleep(0.15)
        assert second.receive() == []
    assert caplog.text.count("another program has it open") == 1


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("udpin:14550", "expected tcp:HOST:PORT .or tcpin, udpin"),
        ("/dev/ttyAMA0,fast", "/dev/DEVICE,BAUD"),
        ("/dev/ttyAMA0,0", "/dev/DEVICE,BAUD"),
        ("", "/dev/DEVICE,BAUD"),
        ("/", "/dev/DEVICE,BAUD"),
        ("/dev,57600", "/dev is not a serial device"),
        ("tcp:127.0.0.1", "expected tcp:HOST:PORT"),
        ("tcp://127.0.0.1:5760", "expected tcp:HOST:PORT"),
        ("tcp:127.0.0.1:70000", "from 1 to 65535"),
    ],
)
def test_a_bad_address_is_named(address, cause):
    with pytest.raises(InputError, match=cause), open_autopilot(address):
        pass
