import select
import socket

import pytest

from roost_protocol.errors import InputError
from roost_protocol.links.broadcast import open_peers
from roost_protocol.links.messages import Intent
from roost_protocol.links.peer_wire import FORMER_KEY_LASTS, PeerWire, wrapped_peer_keys
from roost_protocol.links.wire import new_key

KEYS = {name: new_key() for name in ("a", "b", "c")}
INTENT = Intent(12.0, ((1.0, 2.0, 30.0), (3.0, 2.0, 30.0)), steered=True)


def wire(name, *epochs, keys=KEYS, clock=lambda: 0.0):
    end = PeerWire(name, keys[name], clock)
    for epoch in epochs:
        end.rekey(wrapped_peer_keys(keys, epoch)[name])
    return end


def test_agents_of_one_flight_hear_each_other_and_not_themselves():
    datagram = wire("a", 1).seal(INTENT)
    assert (wire("b", 1).open(datagram), wire("a", 1).open(datagram)) == (("a", INTENT), None)


def test_before_its_briefing_an_agent_neither_speaks_nor_hears():
    assert (wire("a").seal(INTENT), wire("b").open(wire("a", 1).seal(INTENT))) == (None, None)


def test_no_changed_byte_and_no_other_flight_passes():
    datagram, hearer = wire("a", 1).seal(INTENT), wire("b", 1)
    changed = [datagram[:n] + bytes([datagram[n] ^ 1]) + datagram[n + 1 :] for n in range(len(datagram) - 32)]
    assert not any(map(hearer.open, [*changed, datagram[:-1], b"", wire("a", 2).seal(INTENT)]))


def test_another_vehicle_s_briefing_does_not_give_the_key():
    stranger = PeerWire("a", new_key())
    stranger.rekey(wrapped_peer_keys(KEYS, 1)["a"])
    assert wire("b", 1).open(stranger.seal(INTENT)) is None


def test_a_revoked_vehicle_is_heard_only_while_the_former_key_lasts():
    now, kept = [0.0], {name: KEYS[name] for name in "ab"}
    hearer, revoked = wire("b", 1, clock=lambda: now[0]), wire("c", 1)
    hearer.rekey(wrapped_peer_keys(kept, 1)["b"])
    assert hearer.open(revoked.seal(INTENT))
    assert revoked.open(hearer.seal(INTENT))
    now[0] = FORMER_KEY_LASTS
    assert (hearer.open(revoked.seal(INTENT)), revoked.open(hearer.seal(INTENT))) == (None, None)
    assert hearer.open(wire("a", 1, keys=kept).seal(INTENT))


@pytest.mark.parametrize("ahead", [(), ((1e12, 0.0, 0.0),), ((0.0, 0.0, 0.0),) * 17])
def test_an_impossible_intent_is_dropped(ahead):
    assert wire("b", 1).open(wire("a", 1).seal(Intent(1.0, ahead, steered=True))) is None


def test_a_broadcast_reaches_every_other_agent():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"127.255.255.255:{probe.getsockname()[1]}"
    with (
        open_peers(address, "a", KEYS["a"]) as a,
        open_peers(address, "b", KEYS["b"]) as b,
        open_peers(address, "c", KEYS["c"]) as c,
    ):
        for end in (a, b, c):
            end.rekey(wrapped_peer_keys(KEYS, 1)[end.vehicle])
        a.send(INTENT)
        assert all(select.select([end._radio], [], [], 5)[0] for end in (a, b, c))
        assert [end.receive() for end in (a, b, c)] == [[], [("a", INTENT)], [("a", INTENT)]]


@pytest.mark.parametrize("address", ["", "5556", "mesh:5556", "127.255.255.255", "127.255.255.255:70000"])
def test_a_wrong_address_is_named(address):
    with pytest.raises(InputError, match="--peers: expected a broadcast address"), open_peers(address, "a", KEYS["a"]):
        pass
