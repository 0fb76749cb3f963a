import asyncio
import json
import re
from contextlib import asynccontextmanager, closing
from datetime import UTC, datetime

import pytest

from roost_coordinator.ground.api.endpoint import Endpoint
from roost_coordinator.ground.api.server import serve_api
from roost_coordinator.ground.console.reserve import near_its_reserve
from roost_coordinator.ground.operating import alarm_url
from roost_coordinator.ground.operating.alarm_url import AlarmUrl, calling
from roost_coordinator.ground.operating.alarms import AlarmRegister, Cause
from roost_coordinator.ground.operating.operations import UnrecordedError
from roost_coordinator.ground.storage.alarm_record import Signature
from roost_coordinator.ground.storage.journal import Journal
from roost_protocol.errors import InputError
from roost_protocol.flight.frame import Frame
from roost_protocol.links.messages import Report
from tests.coordinator.parts import site_and_fleet
from tests.coordinator.test_api import ask
from tests.missions import built, yard
from tests.operations import TOKEN
from tests.watched import watched

SILENT = Cause("lost_link", "uav1", "uav1 is silent", "Wait.", "uav1", (47.1, 8.2))
EMPTY = Cause("empty_post", "ring 1", "Post 1 of ring is empty", "")
ANN = Signature("ann", 0.0, datetime(2026, 5, 4, tzinfo=UTC))
NO_CONTENT, BROKEN = b"HTTP/1.1 204 No Content\r\n\r\n", b"HTTP/1.1 500 Oops\r\n\r\n"


def alarms(stage):
    return {alarm.kind: alarm for alarm in stage.control.status().alarms}


def test_alarms_outlast_their_cause_and_a_restart_until_they_are_acknowledged():
    with watched(yard(posts=1, count=1)) as stage:
        stage.run(50)
        stage.inject({"type": "link_down", "for": 15})
        stage.run(20)
        stage.restart_coordinator()
        stage.watch_anew()
        stage.run(20)
        lost = alarms(stage)["lost_link"]
        assert (lost.t, lost.ended, lost.acknowledged) == (pytest.approx(58, abs=2), pytest.approx(66, abs=2), None)
        assert Frame(47.1, 8.2).to_local(lost.lat, lost.lon) == pytest.approx((140, 0), abs=10)
        assert lost in stage.picture.alarms
        assert stage.control.acknowledge([lost.id], "ann") == (lost.id,)
        stage.restart_coordinator()
        stage.watch_anew()
        assert "lost_link" not in alarms(stage)
        assert "empty_post" in alarms(stage)

        stage.inject({"type": "link_down"})
        stage.restart_coordinator()
        stage.watch_anew()
        stage.until(lambda: stage.now % 5 == 0 and "lost_aircraft" in alarms(stage), 500)
        assert re.match(r"Last heard at 47.100\d+, 8.201\d+, \d\d m up. It", alarms(stage)["lost_aircraft"].action)
        assert alarms(stage)["lost_aircraft"].id > lost.id


def test_an_aircraft_that_is_taken_over_raises_an_alarm_in_time_to_land_above_its_reserve():
    with watched(yard(posts=1, count=1, fleet={"endurance": 300})) as stage:
        stage.run(50)
        stage.inject({"type": "pilot", "vehicle": "uav1"})
        stage.run(30)
        assert "low_charge" not in alarms(stage)
        stage.until(lambda: stage.now % 1 == 0 and "low_charge" in alarms(stage), 200)
        low = alarms(stage)["low_charge"]
        assert (low.id, "uav1") in [(alarm.id, alarm.vehicle) for alarm in stage.picture.alarms]
        assert re.match(r"Within (5\d|60) s, have the pilot fly it home, or take it back", low.action)
        stage.run(50)
        stage.send("handback", vehicle="uav1")
        aircraft = stage.core.fleet["uav1"]
        stage.until(lambda: aircraft.report.state == "ground", 100)
        assert 0.2 <= aircraft.charge < 0.26
        assert not aircraft.is_off_its_pad
        assert alarms(stage)["low_charge"].ended is not None


def test_the_alarm_for_a_low_charge_comes_earlier_for_one_that_flies_away_and_changes_once_it_is_too_late():
    site, fleet = site_and_fleet(built(yard(posts=1, count=1)))
    aircraft = fleet.aircraft["uav1"]

    def said(charge, east_speed=0.0, state="pilot"):
        fleet.hear(9.0, aircraft, Report(9.0, 9.0, state, (300.0, 0.0, 30.0), (east_speed, 0.0, 0.0), charge))
        trouble = near_its_reserve(aircraft, site, 9.0)
        return trouble and trouble.text

    assert said(0.55) is said(0.55, -10.0) is said(0.25, state="air") is None
    assert "nears its reserve" in said(0.55, 10.0)
    assert "may not get home above its reserve" in said(0.25)


async def test_the_api_acknowledges_for_everyone_even_with_the_disk_full():
    with watched(yard(posts=1, count=1, faults=[{"at": 2, "type": "disk_full", "for": 20}])) as stage:
        stage.run(15)
        with pytest.raises(UnrecordedError, match="a restart would forget"):
            stage.control.acknowledge(None, "ann")
        assert (stage.picture.alarms, alarms(stage)["disk_full"].acknowledged.by) == ((), "ann")
        stage.run(40)
        stage.inject({"type": "gps_lost", "vehicle": "uav1"})
        stage.run(16)
        async with serve_api(stage.control, TOKEN, Endpoint("0")) as url:
            lost = json.loads((await ask(url, "/api/alarms"))[1])["alarms"][0]
            assert (lost["kind"], lost["vehicle"]) == ("lost_aircraft", "uav1")
            for mistaken in ('{"alarms": [99]}', '{"alarm": 1}', '{"alarms": "1"}', "[]"):
                assert (await ask(url, "/api/alarms/acknowledge", mistaken))[0] == 422
            for done in ([lost["id"]], []):
                _, answer = await ask(url, "/api/alarms/acknowledge", json.dumps({"alarms": [lost["id"]]}))
                assert json.loads(answer) == {"acknowledged": done}
        assert alarms(stage)["lost_aircraft"].acknowledged.by == "operator"


def test_a_cause_that_flickers_is_one_alarm_and_one_that_comes_back_is_another():
    register, raised = AlarmRegister(lambda: None), []
    register.on_raised = raised.append
    for now, causes in [(0, [SILENT]), (1, []), (5, [SILENT._replace(text="still silent")])]:
        register.review(causes, now)
    assert [(each.id, each.text, each.ended) for each in register.open] == [(1, "still silent", None)]
    for now, causes in [(6, []), (60, [SILENT])]:
        register.review(causes, now)
    assert register.acknowledge([1], ANN) == ()
    assert register.acknowledge(None, ANN) == (2,)
    for now, causes in [(61, [SILENT]), (62, []), (120, [SILENT])]:
        register.review(causes, now)
    assert [(each.id, each.times) for each in raised] == [(1, 1), (2, 2), (3, 1)]


@asynccontextmanager
async def pager(*answers):
    """Gives these answers in turn, and then 204. With None it stalls in the middle of one."""
    requests, left = [], list(answers)

    async def answer(reader, writer):
        head = (await reader.readuntil(b"\r\n\r\n")).decode()
        requests.append((head, json.loads(await reader.readexactly(int(re.search(r"Length: (\d+)", head)[1])))))
        if (reply := left.pop(0) if left else NO_CONTENT) is None:
            writer.write(b"HTTP/1.1 2")
            await reader.read()
        writer.write(reply or b"")
        writer.close()

    async with await asyncio.start_server(answer, "127.0.0.1", 0) as server:
        yield AlarmUrl(f"http://ann:pw@127.0.0.1:{server.sockets[0].getsockname()[1]}/secret?x=1"), requests


async def until(holds):
    async with asyncio.timeout(20):
        while not holds():  # noqa: ASYNC110
            await asyncio.sleep(0.01)


async def test_a_server_that_stalls_and_fails_is_tried_again_and_holds_up_no_other_alarm(monkeypatch, caplog):
    caplog.set_level("DEBUG")
    monkeypatch.setattr(alarm_url, "PAUSES", (0.01,) * 5)
    monkeypatch.setattr(alarm_url, "TIMEOUT", 0.7)
    register, notices = AlarmRegister(lambda: None), []
    answers = None, NO_CONTENT, BROKEN, b"", b"hello\r\n\r\n", b"HTTP/1.1 307 Moved\r\nLocation: /other\r\n\r\n"
    async with pager(*answers) as (url, requests), calling(url, "Yard", register, notices.append):
        register.review([SILENT], 5)
        await until(lambda: requests)
        register.review([SILENT, EMPTY], 6)
        await until(lambda: all(alarm.delivered for alarm in register.open))
    assert [body["id"] for _, body in requests] == [1, 2, 1, 1, 1, 1, 1]
    head, body = requests[-1]
    assert head.startswith("POST /secret?x=1 HTTP/1.1\r\n")
    assert "Authorization: Basic YW5uOnB3\r\n" in head
    assert body.items() >= {"mission": "Yard", "kind": "lost_link", "lat": 47.1, "text": "uav1 is silent"}.items()
    assert [notice.text for notice in notices] == [
        f"alarms do not reach {url.server}: no answer came in 0.7 s. Each is tried again",
        f"alarms reach {url.server} again",
    ]
    assert not re.search("secret|ann:pw|YW5uOnB3", caplog.text)


async def test_what_was_not_delivered_goes_after_a_restart(monkeypatch, tmp_path):
    monkeypatch.setattr(alarm_url, "PAUSES", ())
    with closing(Journal(tmp_path, built(yard()), durable=False)) as journal:
        register, notices = AlarmRegister(lambda: journal), []
        async with pager(NO_CONTENT, BROKEN) as (url, requests):
            async with calling(url, "Yard", register, notices.append):
                register.review([SILENT], 5)
                await until(lambda: register.open[0].delivered)
                register.review([SILENT, EMPTY], 6)
                await until(lambda: "alarm 2 did not reach" in "".join(notice.text for notice in notices))
            register = AlarmRegister(lambda: journal)
            async with calling(url, "Yard", register, notices.append):
                await until(lambda: all(alarm.delivered for alarm in register.open))
    assert [body["id"] for _, body in requests] == [1, 2, 2]


@pytest.mark.parametrize(
    "url", ["", "127.0.0.1/x", "ftp://127.0.0.1", "http://", "http://127.0.0.1:0", "http://[::1/a b"]
)
def test_a_bad_url_is_named(url):
    with pytest.raises(InputError, match="--alarm-url: expected"):
        AlarmUrl(url)
