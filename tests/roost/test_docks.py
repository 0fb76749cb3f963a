import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from roost_coordinator.ground.dock_client import open_docks
from roost_coordinator.kernel.notices import NoticeBoard
from roost_coordinator.kernel.stations.docks import Docks
from roost_mission.model import Station
from tests.missions import at, yard
from tests.stage import on_stage


class Dock(BaseHTTPRequestHandler):
    def do_POST(self):
        if self._fails():
            return
        self.server.state = "open" if "/open" in self.path else "closed"
        self._answer(204)

    def do_GET(self):
        body = self.server.body or json.dumps({"state": self.server.state}).encode()
        if not self._fails():
            self._answer(200, body)

    def _fails(self):
        self.server.asked.append((self.command, self.path, self.headers["Authorization"]))
        time.sleep(self.server.delay)
        if self.server.status:
            self._answer(self.server.status)
        return self.server.status

    def _answer(self, status, body=b""):
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Dock) as served:
        served.state, served.asked, served.delay, served.status, served.body = "closed", [], 0.0, None, None
        served.handle_error = lambda *_: None  # a client that has timed out is gone
        served.url = f"http://crew:secret@127.0.0.1:{served.server_port}/dock/?bay=2"
        threading.Thread(target=served.serve_forever, args=[0.01], daemon=True).start()
        yield served
        served.shutdown()


def station(url):
    return Station("base", (0, 0), ((0, 0),), 1, 0.0, dock=url)


@contextmanager
def client_of(server, timeout=2.0):
    with open_docks([station(server.url)], interval=0.01, timeout=timeout) as docks:
        yield docks


def comes_to(docks, state):
    deadline = time.monotonic() + 10
    while docks.receive()["base"] != state and time.monotonic() < deadline:
        time.sleep(0.005)
    return time.monotonic() < deadline


def test_a_dock_is_only_asked_until_something_is_wanted_of_it(server):
    with client_of(server) as docks:
        assert comes_to(docks, "closed")
        assert set(server.asked) == {("GET", "/dock/status?bay=2", "Basic Y3JldzpzZWNyZXQ=")}
        docks.send({"base": True})
        assert comes_to(docks, "open")
        docks.send({"base": False})
        assert comes_to(docks, "closed")
    assert [path for method, path, _ in server.asked if method == "POST"] == ["/dock/open?bay=2", "/dock/close?bay=2"]


def test_a_slow_dock_holds_nobody_up_and_an_old_answer_confirms_nothing(server):
    with client_of(server) as docks:
        docks.send({"base": True})
        assert comes_to(docks, "open")
        server.delay, began = 0.3, time.monotonic()
        docks.send({"base": False})
        docks.send({"base": True})
        assert docks.receive() == {"base": "moving"}
        assert time.monotonic() - began < server.delay
        assert comes_to(docks, "open")


@pytest.mark.parametrize(
    ("what", "value"), [("delay", 0.5), ("status", 500), ("status", 307), ("body", b"[1]"), ("body", b"<html>")]
)
def test_a_dock_that_fails_is_silent_and_is_tried_again(server, what, value):
    with client_of(server, timeout=0.1) as docks:
        docks.send({"base": True})
        assert comes_to(docks, "open")
        before = getattr(server, what)
        setattr(server, what, value)
        assert comes_to(docks, "silent")
        server.state = "closed"
        setattr(server, what, before)
        assert comes_to(docks, "open")
    assert all(path.startswith("/dock/") for _, path, _ in server.asked)


def test_a_dock_that_is_slow_to_open_is_not_counted_on_until_it_has():
    docks, board = Docks([station("http://127.0.0.1:9")]), NoticeBoard()

    def told(now, *needed):
        docks.review(now, needed, board)
        return [notice.text for notice in board.take()]

    docks.hear({"base": "moving"})
    assert told(0, "base") == told(59, "base") == []
    assert told(61, "base")[0].startswith("the dock of base is not open")
    assert (told(200), docks.wanted, docks.is_open("base")) == ([], {"base": True}, False)
    docks.hear({"base": "open"})
    assert told(201) == ["the dock of base works again"]
    assert (told(230), docks.wanted, docks.is_open("base")) == ([], {"base": False}, False)


def errand(url):
    return yard(count=1, station={"dock": url}, task={"posts": [at(60, 0)]}, duration=100)


def test_it_is_open_for_the_whole_flight_with_or_without_a_coordinator(server, tmp_path):
    with on_stage(errand(server.url), tmp_path) as stage:
        lids = stage.simulation.world.docks
        stage.until(lambda: stage.truth["uav1"].armed, 60)
        assert lids.receive() == {"base": "open"}
        stage.run(10)
        stage.restart_coordinator(after=20)
        stage.until(lambda: not stage.aloft or lids.receive() != {"base": "open"}, 200)
        assert (stage.aloft, lids.receive()) == ([], {"base": "open"})
        stage.until(lambda: lids.receive() == {"base": "closed"}, 60)
        assert stage.simulation.report().served
    assert server.asked == []


def test_a_booked_launch_is_called_off_when_its_dock_fails(server):
    data = yard(count=1, station={"dock": server.url}, task={"posts": [at(60, 0)], "start": 200})
    with on_stage(data) as stage:
        lids = stage.simulation.world.docks
        stage.run(40)
        assert lids.receive() == {"base": "closed"}
        stage.until(lambda: stage.core.fleet["uav1"].flight, 150)
        lids.jammed.add("base")
        stage.run(70)
        assert stage.simulation.report().vehicles["uav1"].flights == 0
        assert "the dock of base reports a fault" in stage.notices
        lids.jammed.clear()
        stage.until(lambda: stage.aloft, 30)


def test_a_landing_goes_to_another_dock_once_that_is_open(server):
    data = errand(server.url)
    data["stations"].append(data["stations"][0] | {"id": "far", "at": at(0, -120)})
    with on_stage(data) as stage:
        lids = stage.simulation.world.docks
        stage.until(lambda: stage.aloft, 60)
        assert lids.receive()["far"] == "closed"
        lids.jammed.add("base")
        stage.until(lambda: stage.core.fleet["uav1"].plan.pad.station == "far", 40)
        assert lids.receive()["far"] == "open"
        report = stage.finish()
        assert (report.verdict, stage.core.fleet["uav1"].pad.station) == ("pass", "far")
