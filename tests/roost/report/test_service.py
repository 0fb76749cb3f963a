"""A calendar flown, and its proof of service. Two short periods a day stand in for nights."""

import csv
import re
from datetime import date
from html import unescape

import pytest

import roost
from roost.feasibility.assessment import problems
from roost.records.read import read
from roost.report.service import page
from roost_protocol.errors import InputError
from tests.missions import at, built
from tests.tasks.test_response import sensors
from tests.truth import job

WHEN = [{"from": "23:50", "until": "23:56"}, {"from": "00:00", "until": "00:06"}]
FENCE = {"kind": "patrol", "id": "fence", "altitude": 30, "line": [at(-80, 60), at(80, 60)], "every": 100}


def contract(day, events):
    dated = [{"at": f"2027-03-{day + (time < '12')} {time}", **event} for time, event in events]
    tasks = FENCE | {"when": WHEN}, sensors(when=WHEN)
    return job(*tasks, count=2, duration=1080, time_zone="Europe/London", starts=f"2027-03-{day} 23:49", events=dated)


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    call = {"type": "call_out", "task": "sensors", "site": "gate"}
    nights = {26: [("23:53", call)], 28: [("00:03", {"type": "recall"}), ("00:06", {"type": "resume"})]}
    made = [tmp_path_factory.mktemp(f"night{day}") for day in nights]
    for folder, (day, events) in zip(made, nights.items(), strict=True):
        roost.rehearse(built(contract(day, events)), 1, folder)
    return made


def tables(html):
    rows = re.findall(r"<tr>(<td.*?)</tr>", html)
    return [[unescape(re.sub("<.*?>", "", cell)) for cell in re.findall("<td.*?>(.*?)</td>", row)] for row in rows]


def test_each_period_is_flown_and_judged_by_itself_and_nothing_flies_between(folders):
    record = read(folders[0])
    periods = record.report.tasks["fence"].periods
    assert [(each.begins, each.ends, each.figures.served) for each in periods] == [(60, 420, True), (660, 1020, True)]
    assert [len(each.figures.call_outs) for each in record.report.tasks["sensors"].periods] == [1, 0]
    aloft = {t for track in record.vehicles.values() for t in track.t[track.flying].tolist()}
    assert not any(t < 60 or 520 < t < 660 for t in aloft)
    assert record.report.tasks["sensors"].summary().startswith("served in 2 of 2 periods; the worst: call-outs 1,")
    assert "fence: worst, " in (folders[0] / "report.html").read_text()


def test_the_proof_shows_each_period_and_those_with_no_record(folders):
    rows = tables(page.html(folders[::-1], date(2027, 3, 26), date(2027, 3, 29)))
    outcomes = {row[0]: row[-1] for row in rows if len(row) == 8}
    assert outcomes == {
        "Fri 26 Mar, 00:00": "✕ No record",
        "Fri 26 Mar, 23:50": "✓ Served",
        "Sat 27 Mar, 00:00": "✓ Served",
        "Sat 27 Mar, 23:50": "✕ No record",
        "Sun 28 Mar, 00:00": "✕ No record",
        "Sun 28 Mar, 23:50": "✓ Served",
        "Mon 29 Mar, 00:00": "✕ Fell short",
        "Mon 29 Mar, 23:50": "✕ No record",
    }
    [gap] = [row for row in rows if "overdue" in row[-2]]
    assert (gap[2], gap[3]) == ("fence: part of it was overdue", "The whole fleet was recalled.")


def test_its_hours_are_those_of_the_truth(folders):
    with (folders[0] / "truth.csv").open() as file:
        seconds = sum(row["state"] == "air" for row in csv.DictReader(file))
    rows = tables(page.html(folders[:1], date(2027, 3, 26), None))
    assert sum(float(row[5].split()[0]) for row in rows if len(row) == 8) == pytest.approx(seconds / 3600, abs=0.011)


def test_records_that_cannot_be_one_proof_are_refused(folders, tmp_path):
    with pytest.raises(InputError, match="no task was on duty in that time; the records run from 2027-03-26"):
        page.html(folders, date(2028, 1, 1), None)
    with pytest.raises(InputError, match="--to: expected a date from 2027-03-29"):
        page.html(folders, date(2027, 3, 29), date(2027, 3, 26))
    roost.rehearse(built(contract(26, []) | {"duration": 5}), 1, tmp_path)
    with pytest.raises(InputError, match="cover the same time"):
        page.html([folders[0], tmp_path], None, None)


def test_check_flies_the_longest_period_of_a_calendar_that_goes_on_for_ever():
    data = contract(26, []) | {"duration": "forever"}
    assert problems(built(data)) == []
    data["tasks"][0]["when"] = [*WHEN, {"from": "00:00", "until": "03:00", "days": "sat"}]
    data["fleet"][0]["count"] = 1
    assert problems(built(data))[0].startswith("counting from ")
