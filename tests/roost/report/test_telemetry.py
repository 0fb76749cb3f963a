import pytest

from roost.records.read import read
from roost.report.findings import findings_of
from roost.report.page import html

GUARD = "(SELECT vehicle FROM telemetry WHERE task = 'ring' AND activity = 'working' LIMIT 1)"


def test_telemetry_gives_the_referees_figures(busy_folder, as_flown):
    truth, findings = read(busy_folder).report, findings_of(as_flown(busy_folder))
    heard = findings.report
    assert findings.from_telemetry
    assert not any(findings.unheard.values())
    assert (heard.verdict, heard.excused) == ("pass", ())
    assert truth.tasks["ring"].gap > 30
    assert heard.tasks["ring"].gap == pytest.approx(truth.tasks["ring"].gap, abs=3)
    assert heard.tasks["ada"] == truth.tasks["ada"]
    assert heard.tasks["masts"].visited == truth.tasks["masts"].visited == 2
    assert heard.tasks["a=1+1"].coverage == pytest.approx(truth.tasks["a=1+1"].coverage, abs=0.01)
    assert heard.lowest_charge == pytest.approx(truth.lowest_charge, abs=0.015)
    assert heard.closest_approach == pytest.approx(truth.closest_approach, abs=4)
    for name, figures in truth.vehicles.items():
        assert heard.vehicles[name].flights == figures.flights
        assert heard.vehicles[name].distance == pytest.approx(figures.distance, rel=0.05)


def test_the_gaps_that_are_drawn_add_up_to_the_figure(busy_folder, as_flown):
    for findings in map(findings_of, (read(busy_folder), as_flown(busy_folder))):
        drawn = {cover.task: cover.gap.sum() for cover in findings.covers}
        assert drawn == {task: findings.report.tasks[task].gap for task in ("ring", "ada")}


def test_a_site_that_was_missed_is_marked(busy_folder, as_flown):
    record = as_flown(busy_folder, "DELETE FROM telemetry WHERE abs(east + 90) < 9 AND abs(north - 60) < 9")
    assert findings_of(record).histories["masts"].ever_done == {1 - record.mission.tasks[1].sites.index((-90, 60))}
    assert "Not visited" in html(record)


def test_an_agent_that_lost_its_autopilot_has_not_landed(busy_folder, as_flown):
    blank = "state = 'unknown', activity = 'unknown', east = NULL, north = NULL, up = NULL, charge = 0"
    findings = findings_of(as_flown(busy_folder, f"UPDATE telemetry SET {blank} WHERE vehicle = {GUARD} AND t > 120"))
    [(name, periods)] = [(name, periods) for name, periods in findings.unheard.items() if periods]
    assert periods == [pytest.approx((120, findings.record.ended), abs=1.1)]
    assert (findings.report.vehicles[name].state, findings.report.vehicles[name].landings) == ("air", 0)
    assert findings.report.vehicles[name].lowest_charge > 0.5


def test_a_record_that_ends_in_the_air_says_so_in_its_verdict(busy_folder, as_flown):
    cut = "DELETE FROM telemetry WHERE t > 100", "UPDATE facts SET value = '100' WHERE name = 't'"
    assert "has no landing for" in html(as_flown(busy_folder, *cut))
    assert "has no landing for" not in html(as_flown(busy_folder))


def test_a_report_from_before_the_start_is_dated_at_the_start(busy_folder, as_flown):
    record = as_flown(busy_folder, "UPDATE telemetry SET t = -1e6 WHERE t < 10 AND state = 'ground'")
    assert min(track.t[0] for track in record.vehicles.values()) == 0


def test_a_silence_is_counted_and_not_filled_in(busy_folder, as_flown):
    whole = findings_of(as_flown(busy_folder)).report
    record = as_flown(busy_folder, f"DELETE FROM telemetry WHERE vehicle = {GUARD} AND t > 110 AND t < 150")
    findings, page = findings_of(record), html(record)
    [(begins, ends)] = [period for periods in findings.unheard.values() for period in periods]
    assert (begins, ends) == pytest.approx((110, 150), abs=1.1)
    assert findings.report.tasks["ring"].gap - whole.tasks["ring"].gap == pytest.approx(40, abs=2)
    for words in ("come from telemetry", "2031-05-04 21:30:00 UTC", "until 21:32:3", "may have been there"):
        assert words in page
    assert "Safety: pass" not in page


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (f"east = 70, north = 0 WHERE vehicle = {GUARD} AND t BETWEEN 120 AND 125", "keep_out"),
        (f"up = 130 WHERE vehicle = {GUARD} AND t BETWEEN 120 AND 125", "ceiling"),
        ("east = 0, north = 300, up = 40 WHERE t BETWEEN 100 AND 105", "separation"),
        ("charge = 0.1 WHERE t > 120", "reserve"),
        ("east = -300 WHERE state = 'ground' AND t > 120", "pad"),
    ],
)
def test_a_breach_in_the_telemetry_fails_the_flight(busy_folder, as_flown, change, rule):
    record = as_flown(busy_folder, f"UPDATE telemetry SET {change}")
    assert rule in {breach.rule for breach in findings_of(record).report.breaches}
    assert "Safety: fail" in html(record)


@pytest.mark.parametrize(
    "statement", ["DELETE FROM telemetry", "UPDATE telemetry SET east = NULL, north = NULL, up = NULL, charge = NULL"]
)
def test_a_flight_with_no_positions_shows_no_service(busy_folder, as_flown, statement):
    page = html(as_flown(busy_folder, statement))
    assert "0 of 2 visited" in page
    assert "Service: in full" not in page
    assert "nan" not in page
