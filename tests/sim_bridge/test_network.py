"""The link faults."""

import pytest

from roost_mission.faults import LinkDown, LinkLimit, LinkNoise
from roost_protocol.links.messages import Beacon, Report
from roost_protocol.links.wire import frame_size
from roost_sim.network import LONGEST_WAIT
from roost_sim.simulation import Simulation
from tests.sim_bridge.bench import STEP, mission


class Radio:
    def __init__(self):
        self.sent, self.waiting = [], []

    def send(self, message):
        self.sent.append(message)

    def receive(self):
        messages, self.waiting = self.waiting, []
        return messages


def exchange(fault, vehicle="a", seconds=100, seed=1):
    """Sends the time each way at every step. Returns, for each way, when each message was sent and when it came."""
    simulation, radio = Simulation(mission(2, faults=(fault,)), seed), Radio()
    link = simulation.impair(vehicle, radio)
    outward, inward = [], []
    for n in range(int(seconds / STEP)):
        now = n * STEP
        simulation.step(now)
        radio.waiting.append(now)
        inward += [(sent, now) for sent in link.receive()]
        link.send(now)
        outward += [(sent, now) for sent in radio.sent]
        radio.sent.clear()
    return outward, inward


def test_a_link_that_is_down_carries_nothing_either_way():
    kept = [(t, t) for t in (0, 0.25, 0.5, 0.75, 1, 2.25)]
    assert exchange(LinkDown(at=1, lasts=1), seconds=2.5) == (kept, kept)


def test_a_fault_for_one_vehicle_spares_the_others():
    fault = LinkDown(at=0, vehicle="a")
    assert [len(way) for way in (*exchange(fault, "a"), *exchange(fault, "b"))] == [1, 1, 400, 400]


def test_noise_drops_delays_and_reorders():
    for way in exchange(LinkNoise(at=0, loss=0.3, delay=1.0)):
        assert len(way) == pytest.approx(280, abs=30)
        assert {came - sent for sent, came in way if sent} == {0.25, 0.5, 0.75, 1.0}
        assert way != sorted(way)


def test_delayed_messages_outlive_the_fault():
    assert [len(way) for way in exchange(LinkNoise(at=0, lasts=5, delay=3.0), seconds=10)] == [40, 40]


def talk(rate, seconds=50):
    """A report and a beacon at every step. Returns each that came, and how long it took."""
    simulation, radio = Simulation(mission(1, faults=(LinkLimit(at=0, rate=rate),)), 1), Radio()
    link, came = simulation.impair("a", radio), []
    for n in range(1, int(seconds / STEP) + 1):
        now = n * STEP
        simulation.step(now)
        radio.waiting.append(Beacon(now, 0.0))
        came += [(beacon, now - beacon.t) for beacon in link.receive()]
        link.send(Report(now))
        came += [(report, now - report.clock) for report in radio.sent]
        radio.sent.clear()
    return came


def test_a_wide_link_delays_nothing():
    assert [took for _, took in talk(8000)] == [0] * 400


def test_a_thin_link_carries_its_rate_both_ways_together_and_drops_the_rest():
    came = talk(500)
    assert sum(frame_size("a", message) for message, _ in came) == pytest.approx(500 * 50, rel=0.02)
    assert {type(message) for message, _ in came} == {Report, Beacon}
    assert max(took for _, took in came) == pytest.approx(LONGEST_WAIT, abs=STEP)


def test_noise_follows_the_seed():
    fault = LinkNoise(at=0, loss=0.3, delay=1.0)
    assert exchange(fault) == exchange(fault) != exchange(fault, seed=2)
