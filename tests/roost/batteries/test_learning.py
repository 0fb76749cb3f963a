import json

import pytest

import roost
from roost.learning.airframe import fit, tried
from roost.learning.flights import flights_in
from roost_protocol.errors import InputError
from tests.missions import built, yard
from tests.roost.batteries.logs import WRITERS, flight, tlog


@pytest.fixture
def read(tmp_path):
    def flights(*logs):
        for rows in logs:
            (tmp_path / "log").write_bytes(tlog(rows))
            yield from flights_in(tmp_path / "log", None)

    return lambda *logs: list(flights(*logs))


def test_it_finds_the_power_and_the_endurance_of_a_weak_pack(read):
    flights = read(*(flight(lasts) for lasts in (300, 330, 360)))
    found, trial = fit(flights), tried(flights)
    assert (found.endurance, found.gauge) == (pytest.approx(300, rel=0.02), ())
    assert (found.power.at(8), found.power.load(0, 2), found.power.load(0, -1.5)) == pytest.approx(
        (0.9, 1.2, 1), abs=0.02
    )
    assert trial.lengths == pytest.approx([300 / 330, 330 / 300, 360 / 300], rel=0.03)
    assert trial.power_error < trial.flat_error / 3


def test_it_finds_the_curve_of_a_gauge_that_goes_by_voltage(read):
    found = fit(read(*(flight(sags=True, seed=seed) for seed in range(4))))
    assert found.between(1.0, 0.8) < 10
    assert 0.8 * 200 < found.between(0.7, 0.2) <= 200


def test_a_flight_that_does_not_end_is_not_learnt_from(read):
    with pytest.raises(InputError, match="cut short"):
        read(flight()[:300])


def test_it_learns_from_a_journal(tmp_path):
    roost.rehearse(built(yard(posts=1, count=2, duration=420)), out=tmp_path)
    assert fit(flights_in(tmp_path, None)).endurance == pytest.approx(480, rel=0.06)


def test_a_fleet_flies_on_what_the_command_wrote(cli, tmp_path):
    for seed, (kind, write) in enumerate(WRITERS.items()):
        (tmp_path / f"log.{kind}").write_bytes(write(flight(420, sags=True, seed=seed)))
    assert "were left out lasted" in cli("learn", "log.tlog", "log.bin", "log.ulg", "--out", "quad.yaml").stdout
    assert (tmp_path / "quad.svg").exists()
    data = yard(posts=1, count=3, duration=420, fleet={"airframe": "quad.yaml"})
    del data["fleet"][0]["endurance"]
    (tmp_path / "yard.json").write_text(json.dumps(data))
    report = roost.rehearse(roost.load(tmp_path / "yard.json"))
    assert (report.verdict, report.served, report.lowest_charge < 0.35) == ("pass", True, True)
    kept = cli("learn", "log.tlog", "--out", "yard.json")
    assert (kept.returncode, json.loads((tmp_path / "yard.json").read_text())) == (2, data)
