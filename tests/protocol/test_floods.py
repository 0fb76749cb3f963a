import asyncio
from contextlib import asynccontextmanager

import aiomqtt
import msgpack
import pytest
import zmq
import zmq.asyncio

from roost_protocol.links import codec, inbox, zeromq
from roost_protocol.links.connect import open_agent, open_ground
from roost_protocol.links.inbox import FRAMES_PER_AUTHOR, Inbox
from roost_protocol.links.messages import Report
from roost_protocol.links.wire import LARGEST_FRAME, Accepted, AgentWire, GroundWire
from tests.brokers import any_broker, collect, converse, free_port, until
from tests.protocol.test_wire import KEYS, REPORT, pair, rewritten


@pytest.fixture(params=["zeromq", "mqtt"])
async def ground(request, tmp_path):
    if request.param == "zeromq":
        async with open_ground("tcp://127.0.0.1:0", KEYS) as link:
            yield link
    else:
        port = free_port()
        async with any_broker(tmp_path, port), open_ground(f"mqtt://127.0.0.1:{port}", KEYS) as link:
            yield link


@asynccontextmanager
async def stranger(url):
    """Sends any bytes. On a broker, it uses the topic of `b`."""
    if url.startswith("mqtt"):
        async with aiomqtt.Client("127.0.0.1", int(url.rpartition(":")[2])) as client:
            yield lambda data: client.publish("roost/b/report", data, qos=1)
    else:
        with zmq.asyncio.Context() as context, context.socket(zmq.DEALER) as socket:
            socket.linger = 0
            socket.connect(url)
            yield socket.send


async def test_a_peer_without_a_key_pushes_out_no_report(ground):
    forged = AgentWire("b", KEYS["a"]).seal(REPORT)
    async with open_agent(ground.url, "b", KEYS["b"]) as agent, stranger(ground.url) as send:
        await converse(ground, {"b": agent})
        agent.send(Report(7.0))
        for data in [forged, b"\x91" * 5000] * 40 + [bytes(LARGEST_FRAME + 1)]:
            await send(data)
        heard = []
        await until(
            lambda: heard.extend(ground.receive()) or (ground.dropped["oversize"] and ("b", Report(7.0)) in heard)
        )
        assert ground.dropped == {"wrong key": 40, "garbage": 40, "oversize": 1}


async def test_a_peer_with_a_key_gets_only_its_share(ground):
    async with open_agent(ground.url, "a", KEYS["a"]) as loud, open_agent(ground.url, "b", KEYS["b"]) as quiet:
        await converse(ground, {"a": loud, "b": quiet})
        for turn in range(1, 4):
            for _ in range(20):
                for _ in range(10):
                    loud.send(Report(0.0))
                await asyncio.sleep(0.001)
            quiet.send(Report(turn))
            batch = ground.receive()
            assert sum(name == "a" for name, _ in batch) <= 2 * FRAMES_PER_AUTHOR
            assert ("b", Report(turn)) in batch or await collect(ground, 1, lambda each: each[1].clock)


@pytest.mark.parametrize(("size", "kept"), [(10, FRAMES_PER_AUTHOR), (LARGEST_FRAME // 3, 2)])
def test_an_author_keeps_its_newest_frames_and_pushes_out_no_others(size, kept):
    wire, agent = pair()
    box, other = Inbox(wire.author, wire.dropped), AgentWire("b", KEYS["b"]).seal(REPORT)
    flood = [agent.seal(Report(n, problem="x" * size)) for n in range(110)]
    for frame in [other, *flood, other]:
        box.put(frame)
    assert [frame for frame, _ in box.take()] == list(map(wire.author, [other, other, *flood[-kept:]]))
    assert wire.dropped == {"flood": len(flood) - kept}


def test_replays_push_out_no_new_frame():
    wire, agent = pair()
    box, recorded = Inbox(wire.author, wire.dropped), agent.seal(Report(0.0))
    wire.open(recorded)
    for frame in [agent.seal(REPORT), *[recorded] * 100]:
        box.put(frame)
    assert Accepted("a", REPORT) in [wire.admit(frame) for frame, _ in box.take()]


@pytest.mark.parametrize(("keys", "reason"), [({}, "unknown vehicle"), ({"a": KEYS["b"]}, "wrong key")])
def test_a_frame_that_waits_while_its_key_is_withdrawn_is_dropped(keys, reason):
    wire, agent = pair()
    waiting = wire.author(agent.seal(REPORT))
    wire.rekey(keys)
    assert (wire.admit(waiting), wire.dropped) == (None, {reason: 1})


def test_a_frame_that_waits_twice_is_admitted_once():
    wire, agent = pair()
    frame = agent.seal(REPORT)
    first, second = wire.author(frame), wire.author(frame)
    assert (wire.admit(first), wire.admit(second), wire.dropped) == (Accepted("a", REPORT), None, {"replay": 1})


def test_all_authors_together_are_bounded(monkeypatch):
    monkeypatch.setattr(inbox, "_MOST_BYTES", 1)
    wire = GroundWire(KEYS)
    box = Inbox(wire.author, wire.dropped)
    for name, key in KEYS.items():
        box.put(AgentWire(name, key).seal(REPORT))
    assert (len(box.take()), wire.dropped) == (1, {"flood": 1})


async def test_one_read_of_zeromq_takes_a_bounded_number_of_bytes(monkeypatch):
    monkeypatch.setattr(zeromq, "BYTES_PER_READ", 250)
    async with open_ground("tcp://127.0.0.1:0", KEYS) as link, stranger(link.url) as send:
        for _ in range(30):
            await send(b"\xc1" * 100)

        def read():
            before = link.dropped.total()
            link.receive()
            assert link.dropped.total() - before <= 3
            return link.dropped.total() == 30

        await until(read)


def test_a_strangers_lists_are_never_built(monkeypatch):
    monkeypatch.setattr(codec.msgpack, "unpackb", lambda *_, **__: pytest.fail("unpacked"))
    wire = GroundWire(KEYS)
    assert wire.open(msgpack.packb([1, "a", bytes(16), b"", 1, b"", 0.0, [[[]] * 15] * 15]) + bytes(32)) is None
    assert wire.dropped == {"wrong key": 1}


@pytest.mark.parametrize("changes", [{"sender": bytes(100_000)}, {"sender": b""}, {"stamp": float("nan")}])
def test_a_signed_envelope_is_checked_too(changes):
    wire, agent = pair()
    assert wire.open(rewritten(agent.seal(REPORT), **changes)) is None
    assert wire.dropped == {"garbage": 1}
