import hashlib
import socket
from contextlib import contextmanager

import pytest
from pymavlink.dialects.v20 import all as mavlink

from roost_agent.port import open_autopilot
from roost_agent.port.framing import WANTS_A_KEY
from roost_agent.port.passphrase import read_signing_key
from roost_agent.port.signing import ANOTHER_KEY, DOES_NOT_SIGN, REPLAYED, Signing
from roost_agent.port.stamps import StampFile
from roost_agent.shell import Agent
from roost_protocol.errors import InputError
from roost_protocol.links.memory import MemoryHub
from tests.agent.test_port import accept, heartbeat, modes, patiently

KEY, OTHER_KEY = hashlib.sha256(b"quarry at night").digest(), bytes(range(32))
TODAY = 37_000_000_000_000  # stamps: 10 µs each, since 2015


class Board:
    """pymavlink's own signing and checking, which go by the same rules as ArduPilot's."""

    def __init__(self, key=KEY, stamp=TODAY, link=1):
        self.dialect = mavlink.MAVLink(None, 1, 1)
        signing = self.dialect.signing
        signing.secret_key, signing.sign_outgoing, signing.timestamp, signing.link_id = key, bool(key), stamp, link

    def beat(self, mode):
        return bytes(heartbeat(mode).pack(self.dialect))

    def hear(self, connection):
        """Raises if the next frame is unsigned, wrongly signed or old."""
        for _ in patiently():
            if messages := self.dialect.parse_buffer(connection.recv(4096)):
                return messages
        return None


@contextmanager
def joined(folder, key=KEY):
    with socket.create_server(("127.0.0.1", 0)) as server:
        signing = key and Signing(key, StampFile(folder))
        with (
            open_autopilot(f"tcp:127.0.0.1:{server.getsockname()[1]}", signing) as port,
            accept(server, port) as connection,
        ):
            yield port, connection


def test_an_agent_with_no_clock_takes_its_stamps_from_the_autopilot(tmp_path):
    board = Board()
    with joined(tmp_path) as (port, connection):
        connection.sendall(board.beat(1))
        assert modes(port, 1) == [1]
        port.send(heartbeat(2))
        assert [(each.custom_mode, each.get_signed()) for each in board.hear(connection)] == [(2, True)]


def test_only_what_is_signed_with_the_key_and_new_is_admitted(tmp_path):
    board = Board()
    good, altered = board.beat(1), bytearray(board.beat(2))
    altered[-1] ^= 1
    dropped = [
        good,
        altered,
        Board(key=None).beat(3),
        Board(OTHER_KEY, stamp=2 * TODAY).beat(4),  # its stamp must not shut out the good frames either
        Board(stamp=TODAY - 7_000_000, link=2).beat(5),
        heartbeat(6).pack(mavlink.MAVLink(None, 1, 1), force_mavlink1=True),
    ]
    with joined(tmp_path) as (port, connection):
        connection.sendall(b"".join([good, *dropped, board.beat(7)]))
        assert modes(port, 2) == [1, 7]
        assert port.trouble() is None


def test_a_restarted_agent_refuses_what_it_heard_before_and_draws_the_autopilot_on(tmp_path):
    board = Board()
    with joined(tmp_path) as (port, connection):
        connection.sendall(recorded := board.beat(1))
        assert modes(port, 1) == [1]
        port.send(heartbeat(2))
        board.hear(connection)
    with joined(tmp_path) as (port, connection):
        connection.sendall(recorded)
        connection.setblocking(False)
        for _ in patiently():
            assert port.receive() == []
            try:
                (knock,) = board.hear(connection)
                break
            except BlockingIOError:
                continue
        assert knock.get_srcSystem() not in (253, 255)  # either could keep a failsafe off
        connection.sendall(board.beat(3))
        assert modes(port, 1) == [3]


def test_stamps_rise_across_a_restart_before_the_autopilot_has_said_anything(tmp_path):
    board = Board(stamp=0)
    for mode in range(3):
        with joined(tmp_path) as (port, connection):
            port.send(heartbeat(mode))
            assert [each.custom_mode for each in board.hear(connection)] == [mode]


@pytest.mark.parametrize("damage", [b"", b"-1", b"1e99", b"\xff"])
def test_a_damaged_stamp_file_is_named_and_does_not_stop_the_agent(tmp_path, caplog, damage):
    (tmp_path / "signing.json").write_bytes(damage)
    with joined(tmp_path) as (port, connection):
        connection.sendall(Board().beat(1))
        assert modes(port, 1) == [1]
    assert "signing.json: cannot be read" in caplog.text
    assert StampFile(tmp_path).unused > TODAY


@pytest.mark.parametrize(
    ("board", "cause"), [({"key": None}, DOES_NOT_SIGN), ({"key": OTHER_KEY}, ANOTHER_KEY), ({"stamp": 5}, REPLAYED)]
)
def test_the_agent_reports_why_it_does_not_hear_the_autopilot_until_it_does(tmp_path, board, cause):
    StampFile(tmp_path).use(TODAY // 2)
    wrong = Board(**board)
    with joined(tmp_path) as (port, connection):
        agent = Agent(MemoryHub().agent("uav1"), port, port_trouble=port.trouble)
        connection.sendall(b"".join(wrong.beat(0) for _ in range(3)))
        for now, _ in enumerate(patiently()):
            agent.tick(now)
            if (report := agent.core.report(now)).problem == cause:
                break
        assert (report.state, report.findings) == ("unknown", (cause,))
        connection.sendall(Board().beat(1))
        assert (modes(port, 1), port.trouble()) == ([1], None)


@pytest.mark.parametrize("is_obeyed", [False, True])
def test_an_agent_with_no_key_asks_for_one_only_if_its_commands_are_ignored(tmp_path, is_obeyed):
    board, command = Board(), mavlink.MAVLink_command_long_message(1, 1, 511, 0, 33, 1e5, 0, 0, 0, 0, 0)
    command._header.srcSystem = 253
    with joined(tmp_path, key=None) as (port, connection):
        port.send(command)
        if is_obeyed:
            connection.sendall(mavlink.MAVLink_command_ack_message(511, 0, 0, 0, 253, 191).pack(board.dialect))
        connection.sendall(b"".join(board.beat(0) for _ in range(3)))
        heard = []
        for _ in patiently():
            if len(heard := heard + port.receive()) == 3 + is_obeyed:
                break
        assert port.trouble() == (None if is_obeyed else WANTS_A_KEY)


def private(path, data):
    path.write_bytes(data)
    path.chmod(0o600)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_key_is_the_hash_of_the_passphrase_however_an_editor_saved_it(tmp_path, encoding):
    assert read_signing_key(private(tmp_path / "key", "quarry at night\r\n".encode(encoding))) == KEY


@pytest.mark.parametrize(
    ("data", "said"),
    [(b" \n", "is empty"), (b"hush\nhush", "one line"), (b"hush\xff", "as text"), (b"hush" * 300, "1,024")],
)
def test_a_bad_file_is_refused_without_showing_what_it_holds(tmp_path, data, said):
    with pytest.raises(InputError, match=said) as caught:
        read_signing_key(private(tmp_path / "key", data))
    assert "hush" not in str(caught.value).replace(str(tmp_path), "")


def test_a_file_that_others_can_read_is_refused_and_a_passphrase_in_its_place_is_not_repeated(tmp_path):
    private(tmp_path / "key", b"hush").chmod(0o644)
    with pytest.raises(InputError, match="600"):
        read_signing_key(tmp_path / "key")
    with pytest.raises(InputError, match="no such file") as caught:
        read_signing_key(tmp_path / "hush")
    assert "hush" not in str(caught.value)
