import hmac
import math
import zlib

import msgpack
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roost_protocol.errors import InputError
from roost_protocol.flight.config import Airframe
from roost_protocol.flight.route import Leg, Route
from roost_protocol.flight.wind import Winds
from roost_protocol.flight.zones import Zones
from roost_protocol.links import codec
from roost_protocol.links.messages import Beacon, Briefing, Order, Report
from roost_protocol.links.wire import (
    DOUBLED_FOR,
    LARGEST_FRAME,
    Accepted,
    AgentWire,
    GroundWire,
    Hello,
    frame_size,
    new_key,
)

KEYS = {"a": b"a" * 32, "b": b"b" * 32}
REPORT = Report(1.5, 20.0, "air", (1.0, 2.0, 30.0), charge=0.5, flying=(1, 2))
BEACON = Beacon(20.1, 1.5)


def introduce(ground, agent):
    hello = ground.open(agent.seal(REPORT))
    assert isinstance(hello, Hello)
    assert agent.open(hello.frame) is None
    assert ground.open(agent.seal(REPORT)) == Accepted("a", REPORT)


def pair():
    ground, agent = GroundWire(KEYS), AgentWire("a", KEYS["a"])
    introduce(ground, agent)
    return ground, agent


def rewritten(frame, *, key=KEYS["a"], extra=(), **changes):
    """A report's frame, taken apart and signed again as the manual describes it."""
    names = ("version", "vehicle", "sender", "receiver", "counter", "payload", "stamp")
    fields = dict(zip(names, msgpack.unpackb(frame[:-32]), strict=True)) | changes
    body = msgpack.packb([*fields.values(), *extra])
    return body + hmac.digest(key, b"roost to ground\0" + body, "sha256")


def test_first_contact_drops_nothing():
    ground, agent = pair()
    assert agent.open(ground.seal("a", BEACON)) == BEACON
    assert ground.dropped == agent.dropped == {}


def test_the_coordinator_never_speaks_first():
    ground = GroundWire(KEYS)
    ground.open(AgentWire("a", KEYS["a"]).seal(REPORT))
    assert ground.seal("a", BEACON) is None
    assert ground.seal("stranger", BEACON) is None


def test_the_largest_order_and_briefing_fit_in_one_frame():
    ground, agent = pair()
    route = Route((0.0, 0.0, 0.0), 0.0, tuple(Leg((k / 3, k / 7, 30.0), k + 1.0, "work") for k in range(2000)))
    zones = Zones(fence=tuple((k / 3, k / 7) for k in range(5000)))
    briefing = Briefing((1, 1), (47.0, 8.0), Airframe(12.0, 900.0, 0.2), Winds(5.0), zones)
    beacon = Beacon(1.0, 2.0, briefing, Order((1, 2), (0, 0), 3.0, route))
    assert agent.open(ground.seal("a", beacon)) == beacon


def long_order(legs):
    route = Route((0.0, 0.0, 0.0), 0.0, tuple(Leg((k / 3, k / 7, 30.0), k * 1.1 + 1) for k in range(legs)))
    return Beacon(1.0, 2.0, order=Order((1, 2), (0, 0), 3.0, route))


def test_frame_size_is_that_of_a_real_frame():
    ground, agent = pair()
    order = long_order(50)
    for message, frame in ((REPORT, agent.seal(REPORT)), (order, ground.seal("a", order))):
        assert frame_size("a", message) == pytest.approx(len(frame), abs=2)
    assert frame_size("a", order) < len(codec.pack(order)) / 2


def test_measurements_lose_digits_and_times_do_not():
    ground, agent = pair()
    sent = Report(1e6 / 3, 1e5 / 7, "air", (1e4 / 3, 0.1, 30.0), charge=0.99, trail=((1e5 / 7, 0.1, 0.2, 0.3),))
    came = ground.open(agent.seal(sent)).report
    assert (came.clock, came.t, came.charge, came.trail) == (sent.clock, sent.t, sent.charge, sent.trail)
    assert came.position == pytest.approx(sent.position, abs=1e-3)


@pytest.mark.parametrize(
    "data", [b"\xff\xff", zlib.compress(b"ab", wbits=-15)[:-1], zlib.compress(bytes(999), wbits=-15)]
)
def test_what_is_damaged_or_inflates_too_far_is_malformed(data):
    with pytest.raises(codec.MalformedError):
        codec.inflated(b"\xc1" + data, 500)


def test_numpy_scalars_are_sent_as_numbers():
    ground, agent = pair()
    assert agent.open(ground.seal("a", Beacon(np.float64(20.1), 1.5))) == BEACON


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"key": new_key()}, "wrong key"),
        ({"key": KEYS["b"]}, "wrong key"),
        ({"vehicle": "b"}, "wrong key"),
        ({"vehicle": "c"}, "unknown vehicle"),
        ({"version": 2}, "version"),
        ({"version": 2, "counter": "laid out otherwise"}, "version"),
        ({"counter": 1}, "replay"),
        ({"payload": bytes(LARGEST_FRAME)}, "oversize"),
        ({"payload": msgpack.packb({"k": "noon"})}, "garbage"),
        ({"payload": msgpack.packb({"k": math.nan})}, "garbage"),
        ({"payload": msgpack.packb({"k": 1.0, "p": [0.0, math.inf, 0.0]})}, "garbage"),
        ({"payload": msgpack.packb({"k": 1.0, "problem": "x" * 5000})}, "garbage"),
        ({"payload": b"\xdd\xff\xff\xff\xff"}, "garbage"),
        ({"payload": b"\x91" * 5000}, "garbage"),
    ],
)
def test_a_bad_frame_is_counted_and_does_no_harm(changes, reason):
    ground, agent = pair()
    frame = agent.seal(REPORT)
    assert ground.open(rewritten(frame, **changes)) is None
    assert ground.dropped == {reason: 1}
    assert ground.open(frame) == Accepted("a", REPORT)


def test_unknown_fields_are_ignored():
    ground, agent = pair()
    frame = rewritten(agent.seal(REPORT), payload=msgpack.packb({"k": 3.0, "mood": ["calm"]}), extra=["more"])
    assert ground.open(frame) == Accepted("a", Report(3.0))


def test_a_frame_is_no_good_in_the_other_direction():
    ground, agent = pair()
    assert ground.open(ground.seal("a", BEACON)) is None
    assert agent.open(agent.seal(REPORT)) is None
    assert ground.dropped == agent.dropped == {"wrong key": 1}


def test_an_agent_refuses_another_vehicles_beacon():
    ground, _ = pair()
    other = AgentWire("b", KEYS["b"])
    assert other.open(ground.seal("a", BEACON)) is None
    assert other.dropped == {"unknown vehicle": 1}


def test_repeated_and_overtaken_frames_are_replays():
    ground, agent = pair()
    first, second = ground.seal("a", BEACON), ground.seal("a", BEACON)
    assert [agent.open(frame) for frame in (second, second, first)] == [BEACON, None, None]
    assert agent.dropped == {"replay": 2}


def test_no_replay_after_the_coordinator_restarts():
    ground, agent = pair()
    report, beacon = agent.seal(REPORT), ground.seal("a", BEACON)
    ground.open(report)
    agent.open(beacon)
    ground = GroundWire(KEYS)
    introduce(ground, agent)
    assert isinstance(ground.open(report), Hello)
    assert agent.open(beacon) is None
    assert (ground.dropped, agent.dropped) == ({"stale session": 2}, {"replay": 1})
    assert ground.open(agent.seal(REPORT)) == Accepted("a", REPORT)


def test_no_replay_after_the_agent_restarts():
    ground, agent = pair()
    report, beacon = agent.seal(REPORT), ground.seal("a", BEACON)
    ground.open(report)
    agent = AgentWire("a", KEYS["a"])
    introduce(ground, agent)
    assert ground.open(report) is None
    assert agent.open(beacon) is None
    assert (ground.dropped, agent.dropped) == ({"replay": 1}, {"stale session": 1})
    assert agent.open(ground.seal("a", BEACON)) == BEACON


def test_an_old_first_frame_does_not_turn_beacons_away():
    ground, agent = pair()
    assert isinstance(ground.open(AgentWire("a", KEYS["a"]).seal(REPORT)), Hello)
    assert agent.open(ground.seal("a", BEACON)) == BEACON


@pytest.mark.parametrize("restarting", ["agent", "ground"])
def test_no_replay_once_old_sessions_are_forgotten(restarting):
    ground, agent = pair()
    reports, beacons = [], []
    for _ in range(40):
        if restarting == "agent":
            agent = AgentWire("a", KEYS["a"])
        else:
            ground = GroundWire(KEYS)
        for _ in range(3):
            reports.append(agent.seal(REPORT))
            answer = ground.open(reports[-1])
            beacons.append(answer.frame if isinstance(answer, Hello) else ground.seal("a", BEACON))
            heard = agent.open(beacons[-1])
        assert not any(isinstance(ground.open(frame), Accepted) for frame in reports)
        assert not any(agent.open(frame) for frame in beacons)
    assert heard == BEACON
    assert (ground if restarting == "agent" else agent).dropped["stale session"] > 0


def test_a_frame_too_large_is_not_sent():
    _, agent = pair()
    assert agent.seal(Report(0.0, problem="x" * LARGEST_FRAME)) is None
    assert agent.dropped == {"oversize": 1}


class Watch:
    now = 0.0

    def __call__(self):
        return self.now


def timed_pair():
    watch = Watch()
    ground, agent = GroundWire(KEYS, watch), AgentWire("a", KEYS["a"], lambda: watch.now + 5000)
    introduce(ground, agent)
    return watch, ground, agent


def test_a_backlog_is_dropped_up_to_its_fresh_end():
    watch, ground, agent = timed_pair()
    reports, beacons = [], []
    for second in range(1, 21):
        watch.now = float(second)
        reports.append(agent.seal(Report(watch.now)))
        beacons.append(ground.seal("a", Beacon(watch.now, 0.0)))
    watch.now = 20.5
    assert [opened.report.clock for opened in map(ground.open, reports) if opened] == [18, 19, 20]
    assert [beacon.t for beacon in map(agent.open, beacons) if beacon] == [18, 19, 20]
    assert ground.dropped == agent.dropped == {"late": 17}


def test_a_long_frame_is_given_time_to_cross_a_thin_link():
    watch, ground, agent = timed_pair()
    frames = ground.seal("a", BEACON), ground.seal("a", long_order(200))
    watch.now = 5.0
    assert [agent.open(frame) for frame in frames] == [None, long_order(200)]


def test_a_clock_that_stood_still_costs_only_a_few_seconds():
    ours, theirs = Watch(), Watch()
    ground, agent = GroundWire(KEYS, ours), AgentWire("a", KEYS["a"], theirs)
    introduce(ground, agent)
    heard = []
    for second in range(6):
        ours.now, theirs.now = 3600.0 + second, float(second)
        heard.append(ground.open(agent.seal(REPORT)) is not None)
    assert heard == [False] * 3 + [True] * 3


def test_two_agents_with_one_key_are_named_until_one_stops():
    watch, ground, agent = timed_pair()
    twin = AgentWire("a", KEYS["a"], watch)
    introduce(ground, twin)
    for speaking, doubled in (((agent, twin), {"a"}), ((twin,), set())):
        for _ in range(2 * int(DOUBLED_FOR)):
            watch.now += 0.5
            for wire in speaking:
                ground.open(wire.seal(REPORT))
        assert ground.doubled() == doubled


def test_restarts_and_replays_are_not_two_agents():
    watch, ground, agent = timed_pair()
    recorded = [agent.seal(REPORT) for _ in range(5)]
    ground.open(recorded[-2])
    for _ in range(4):
        agent = AgentWire("a", KEYS["a"], watch)
        introduce(ground, agent)
    for frame in reversed(recorded):
        ground.open(frame)
        ground.open(agent.seal(REPORT))
        assert ground.doubled() == set()


@pytest.mark.parametrize(("keys", "reason"), [({"b": KEYS["b"]}, "unknown vehicle"), ({"a": new_key()}, "wrong key")])
def test_a_revoked_or_replaced_key_is_dropped_at_once(keys, reason):
    ground, agent = pair()
    ground.rekey(keys)
    assert ground.open(agent.seal(REPORT)) is ground.seal("a", BEACON) is None
    assert ground.dropped == {reason: 1}


def test_an_unchanged_key_keeps_its_session():
    ground, agent = pair()
    ground.rekey({"a": KEYS["a"], "c": new_key()})
    assert ground.open(agent.seal(REPORT)) == Accepted("a", REPORT)


def test_a_short_key_is_refused():
    with pytest.raises(InputError, match="key of a has 3 bytes"):
        GroundWire({"a": b"abc"})


@given(st.binary(max_size=200))
def test_garbage_is_counted(data):
    ground, agent = pair()
    assert ground.open(data) is agent.open(data) is None
    assert ground.dropped.total() == agent.dropped.total() == 1


@given(st.integers(min_value=0), st.integers(1, 255))
def test_any_changed_byte_is_noticed(place, flip):
    ground, agent = pair()
    frame = bytearray(agent.seal(REPORT))
    frame[place % len(frame)] ^= flip
    assert ground.open(bytes(frame)) is None


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers(-(2**63), 2**64 - 1) | st.floats() | st.text() | st.binary(),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(Report.__struct_encode_fields__), inner),
    max_leaves=10,
)


@given(ANYTHING.map(msgpack.packb) | st.binary(min_size=1))
def test_an_authentic_payload_is_a_report_or_garbage(payload):
    ground, agent = pair()
    opened = ground.open(rewritten(agent.seal(REPORT), payload=payload))
    assert isinstance(opened, Accepted) or ground.dropped == {"garbage": 1}
