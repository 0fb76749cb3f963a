import json
from datetime import UTC, datetime
from itertools import islice

import pytest

from roost_mission.load import parse
from roost_mission.sun import sun_crosses
from roost_protocol.errors import InputError
from tests.missions import built, yard

LONDON, TROMSO = {"lat": 51.5074, "lon": -0.1278}, {"lat": 69.65, "lon": 18.96}


def on_duty(when, starts, count=3, zone="Europe/London", origin=LONDON):
    mission = built(yard(task={"when": when}, time_zone=zone, starts=starts, origin=origin, duration="forever"))
    shown = mission.calendar.local
    return [
        f"{shown(a):%a %H:%M}-{shown(b):%a %H:%M} {(b - a) / 3600:g}"
        for a, b in islice(mission.periods(mission.tasks[0]), count)
    ]


@pytest.mark.parametrize(
    ("when", "starts", "expected"),
    [
        (
            {"from": "22:00", "until": "06:00"},
            "2027-03-26 12:00",
            ["Fri 22:00-Sat 06:00 8", "Sat 22:00-Sun 06:00 7", "Sun 22:00-Mon 06:00 8"],
        ),
        ({"from": "10pm", "until": "6 AM"}, "2027-10-30 12:00", ["Sat 22:00-Sun 06:00 9"]),
        ({"from": "22:00", "until": "1:30"}, "2027-10-30 12:00", ["Sat 22:00-Sun 01:30 4.5"]),
        ({"from": "22:00", "until": "1:30"}, "2027-03-27 12:00", ["Sat 22:00-Sun 02:30 3.5"]),
        ({"from": "22:00", "until": "06:00"}, "2027-01-05 03:00", ["Tue 03:00-Tue 06:00 3", "Tue 22:00-Wed 06:00 8"]),
        (
            {"from": "22:00", "until": "06:00", "days": "Sun-Mon"},
            "2027-01-05 12:00",
            ["Sun 22:00-Mon 06:00 8", "Mon 22:00-Tue 06:00 8"],
        ),
        (
            [{"from": "18:00", "until": "08:00"}, {"days": "weekends"}],
            "2027-01-08 12:00",
            ["Fri 18:00-Mon 08:00 62", "Mon 18:00-Tue 08:00 14"],
        ),
    ],
)
def test_hours_keep_to_the_local_clock(when, starts, expected):
    assert on_duty(when, starts, len(expected)) == expected


@pytest.mark.parametrize(
    ("place", "day", "rises", "sets"),
    [  # in UTC, as the astral library gives them
        ((51.5074, -0.1278), (2027, 6, 21, 12), "2027-06-21 03:43:25", "2027-06-21 20:21:09"),
        ((-33.87, 151.21), (2027, 1, 1, 2), "2026-12-31 18:47:33", "2027-01-01 09:09:06"),
        ((64.84, -147.72), (2027, 12, 21, 21), "2027-12-21 19:59:17", "2027-12-21 23:38:46"),
    ],
)
def test_the_sun_rises_and_sets_to_the_minute(place, day, rises, sets):
    midday = datetime(*day, tzinfo=UTC).timestamp()
    for rising, expected in ((True, rises), (False, sets)):
        moment = datetime.fromisoformat(expected).replace(tzinfo=UTC).timestamp()
        assert sun_crosses(midday, *place, rising=rising) == pytest.approx(moment, abs=90)


def test_the_suns_hours_follow_the_season_even_in_the_arctic():
    night = {"from": "sunset - 30 min", "until": "sunrise"}
    assert on_duty(night, "2027-03-27 12:00", 2)[1].startswith("Sun 18:5")
    dark = {"from": "sunset", "until": "sunrise"}
    assert float(on_duty(dark, "2027-12-10 13:00", 1, "Europe/Oslo", TROMSO)[0].split()[-1]) > 48
    summer = built(
        yard(task={"when": dark}, time_zone="europe/oslo", starts="2027-06-01 12:00", origin=TROMSO, duration="30 d")
    )
    assert list(summer.periods(summer.tasks[0])) == []
    assert float(on_duty({"from": "sunset", "until": "21:00"}, "2027-06-20 12:00", 1)[0].split()[-1]) < 0.1


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"time_zone": "London"}, "did you mean `Europe/London`"),
        ({"time_zone": None}, "needs the mission's `time_zone`"),
        ({"starts": "2027-10-31 01:30"}, "show that time twice; add its offset"),
        ({"starts": "24/03/2027 18:00"}, "such as `2027-03-25 18:00`"),
        ({"task": {"when": {"from": 22}}}, "a time of day such as `22:00`"),
        ({"task": {"when": {"from": "25:00"}}}, "a time of day such as `22:00`"),
        ({"task": {"when": {"days": ["mno"]}}}, "did you mean `mon`"),
        ({"task": {"when": {"from": "23:00", "until": "sunset"}}}, "never on duty here"),
        ({"events": [{"at": "2027-03-24 17:00", "type": "hold"}]}, "a time after the mission's start"),
    ],
)
def test_a_mistake_in_the_calendar_is_named(changes, cause):
    keys = {"time_zone": "Europe/London", "starts": "2027-03-24 18:00", "task": {"when": {"from": "20:00"}}} | changes
    with pytest.raises(InputError, match=cause):
        built(yard(**{key: value for key, value in keys.items() if value is not None}))


def test_a_date_is_a_time_of_a_simulation_and_a_real_flight_takes_its_date_from_its_start():
    keys = {"time_zone": "Europe/London", "starts": "2027-03-27 23:00", "terrain": "flat", "wind_limit": 2}
    dated = yard(duration="1 d", events=[{"at": "2027-03-28 03:00", "type": "hold"}], **keys)
    assert built(dated).events[0].at == 3 * 3600
    with pytest.raises(InputError, match="a real flight begins at `roost start`"):
        parse(json.dumps(dated), for_flight=True)
    real = parse(json.dumps(yard(duration="1 d", task={"when": {"from": "20:00"}}, **keys)), for_flight=True)
    assert list(real.periods(real.tasks[0])) == []
    started = real.started_at(datetime(2027, 7, 1, 18, tzinfo=UTC).timestamp())
    assert list(started.periods(real.tasks[0])) == [(3600, 5 * 3600)]
