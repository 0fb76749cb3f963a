import csv

import pytest

from roost.flight_logs.beliefs import beliefs
from roost.flight_logs.playback import played
from roost_protocol.errors import InputError
from roost_protocol.flight.config import Airframe
from tests.roost.batteries.logs import GROUNDED, WRITERS, flight, tlog

AIRFRAME = Airframe(10.0, 300.0, 0.2)
ROWS = flight()


@pytest.fixture
def play(tmp_path):
    def of(data, name="log.tlog", system=None):
        (tmp_path / name).write_bytes(data)
        return played(tmp_path / name, AIRFRAME, system)

    return of


@pytest.mark.parametrize("kind", WRITERS)
def test_each_kind_of_log_gives_the_flight_whatever_its_name(play, kind):
    steps = play(WRITERS[kind](ROWS), "log.dat")
    told = [(step.airborne, step.charge, step.amps, step.velocity[2]) for step in steps]
    assert told == [(row.is_up, row.percent / 100, row.amps, row.up) for row in ROWS]


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("share", [0.001, 0.02, 0.5])
def test_a_log_that_is_cut_short_is_refused(play, kind, share):
    data = WRITERS[kind](ROWS)
    with pytest.raises(InputError, match=r"cut short|no battery data"):
        play(data[: int(len(data) * share) + 3], f"log.{kind}")


@pytest.mark.parametrize("kind", WRITERS)
def test_a_log_that_ends_in_mid_record_after_the_landing_is_whole(play, kind):
    assert len(play(WRITERS[kind](ROWS)[:-5])) == len(ROWS)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "it is empty"),
        (b"name: a mission\n" * 9, "not a flight log"),
        (tlog(ROWS, has_battery=False), "no battery data"),
        (tlog(ROWS[:GROUNDED]), "no flight"),
        (tlog(ROWS) + tlog(ROWS, 7), "MAVLink ids 1, 7; choose one"),
    ],
    ids=range(5),
)
def test_other_faults_are_named(play, data, cause):
    with pytest.raises(InputError, match=cause):
        play(data)


def test_noise_and_other_aircraft_change_nothing(play):
    noisy = b"".join(
        b"\xfd\x09noise" * (n % 9 == 4) + tlog([row]) + tlog([row._replace(percent=3)], 7) for n, row in enumerate(ROWS)
    )
    assert [step.charge for step in play(noisy, system="1")] == [row.percent / 100 for row in ROWS]


def test_it_never_looks_ahead(play):
    rows = flight(sags=True)
    whole, half = (list(beliefs(play(tlog(part)), AIRFRAME, 60.0)) for part in (rows, rows[:200]))
    assert half == whole[:200]


def test_the_command_prints_rows_or_says_when_it_would_turn(cli, tmp_path):
    (tmp_path / "a.tlog").write_bytes(tlog(ROWS))
    rows = list(csv.DictReader(cli("battery", "a.tlog", "--endurance", "5 min", "--csv").stdout.splitlines()))
    assert (len(rows), rows[0]) == (len(ROWS), {"t": "0.0", "charge": "1.0000", "left": "240.0"})
    assert "would have turned home after 2 min 5" in cli("battery", "a.tlog", "--endurance", "5 min").stdout
    assert (tmp_path / "a.svg").read_text().startswith("<svg")
    refused = cli("battery", "a.tlog", "--endurance", "5 km")
    assert (refused.returncode, "endurance" in refused.stderr) == (2, True)
