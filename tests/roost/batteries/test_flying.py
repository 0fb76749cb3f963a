import numpy as np
import pytest

import roost
from roost.feasibility.assessment import problems
from roost.records.logbook import logbook
from roost.records.record import Track
from roost.report.endurance import endurances, fading
from tests.missions import at, built, yard
from tests.truth import Run, job


@pytest.mark.parametrize(
    "changes",
    [
        {"fleet": {"battery": {"gauge": "voltage"}, "firmware": "px4"}},
        {"fleet": {"power": {"cruise": 1.8, "climb": 1.6}}, "task": {"posts": [at(300, 0)]}},
        {"fleet": {"mass": 2, "payload": 0.3, "chemistry": "li-ion"}, "temperature": -5},
        {"fleet": {"chemistry": "lifepo4", "endurance": 300}},
    ],
    ids=["voltage", "thirsty", "laden and cold", "lifepo4"],
)
def test_a_post_is_held_above_the_reserve(changes):
    report = roost.rehearse(built(yard(posts=1, count=3, duration=460, **changes)))
    assert (report.verdict, report.served) == ("pass", True)
    assert 0.2 <= report.lowest_charge < 0.5


def test_check_counts_the_power():
    def serves(**fleet):
        return not problems(built(yard(count=3, task={"posts": [at(560, 0)]}, fleet=fleet)))

    assert (serves(), serves(power={"cruise": 1.6})) == (True, False)


def test_the_log_gives_the_last_charge_of_a_flight_whose_pack_is_swapped_at_once(tmp_path):
    data = yard(posts=1, count=1, duration=150, station={"full_charge": 0, "setup": 0})
    report = roost.rehearse(built(data), out=tmp_path)
    (text,) = (entry.text for entry in logbook(tmp_path).entries if entry.kind == "flight")
    assert f"charge 100% to {report.lowest_charge:.0%}" in text
    assert "Endurance" in (tmp_path / "report.html").read_text()


def flown(*lasting, down_to=0.3):
    """Flights from full, each with that endurance."""
    flights = [np.arange(1, down_to, -1 / seconds) for seconds in lasting]
    charge = np.concatenate([[1.0, *flight, 1.0] for flight in flights])
    flying = np.concatenate([[False, *[True] * len(flight), False] for flight in flights])
    return endurances(Track(np.arange(len(charge), dtype=float), np.zeros((len(charge), 3)), charge, flying))


def test_short_flights_are_added_up_until_they_tell():
    assert [round(seconds, -1) for _, seconds in flown(600, 600, 400, 600, 300, down_to=0.85)] == [600, 500]


def test_an_aircraft_whose_endurance_falls_is_named():
    assert [round(seconds) for _, seconds in flown(600, 500)] == [600, 500]
    assert fading(flown(600, 590, 610, 580), 600) is None
    assert fading(flown(600, 600, 560, 510, 510), 600) == "is fading: from 10 min to 8 min 30 s"
    assert fading(flown(480), 600) == "lasts 8 min, against the 10 min stated"


def test_a_pack_whose_gauge_sags_is_charged_in_full_before_it_flies_again():
    sites = [at(600, north) for north in range(-300, 400, 100)]
    visit = {"kind": "visit", "id": "masts", "altitude": 30, "dwell": 20, "sites": sites}
    run = Run(job(visit, count=1, fleet={"battery": {"gauge": "voltage"}}, station={"full_charge": 200}))
    first_charges = [flight[0].charge for flight in run.flights("uav1")]
    assert (run.report.served, len(first_charges) > 1, min(first_charges) > 0.98) == (True, True, True)
