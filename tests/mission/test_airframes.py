import json

import pytest

from roost_mission.load import load
from roost_protocol.errors import InputError
from roost_protocol.flight.curves import on_curve
from tests.missions import built, yard

LEARNT = """endurance: 10 min
mass: 2 kg
power: {climb: 1.2, cruise: [{speed: 8, power: 0.9}]}
gauge: [{reads: 80%, holds: 95%}, {reads: 20%, holds: 10%}]
"""


def with_file(tmp_path, text=LEARNT, **keys):
    data = yard(fleet={"airframe": "quad.yaml"})
    del data["fleet"][0]["endurance"]
    data["fleet"][0] |= keys
    (tmp_path / "quad.yaml").write_text(text)
    (tmp_path / "mission.json").write_text(json.dumps(data))
    return load(tmp_path / "mission.json").vehicles[0].airframe


def test_a_learnt_gauge_is_met_at_the_reserve_and_keeps_its_time_down_to_there(tmp_path):
    airframe = with_file(tmp_path)
    assert (1 - airframe.reserve) * airframe.endurance == pytest.approx(540)
    assert on_curve(airframe.gauge, 0.2) == pytest.approx(0.2)
    assert (on_curve(airframe.gauge, 0.8) - 0.2) * airframe.endurance == pytest.approx(510)
    assert (airframe.power.at(8), airframe.power.load(0, 2)) == pytest.approx((0.9, 1.2))


def test_keys_beside_the_file_take_the_place_of_its_own(tmp_path):
    assert with_file(tmp_path, endurance="20 min").endurance == pytest.approx(2 * with_file(tmp_path).endurance)


def test_payload_and_cold_shorten_the_endurance():
    data = yard(fleet={"mass": "2 kg", "payload": "420 g", "chemistry": "LiHV"}, temperature="-5 C")
    airframe = built(data).vehicles[0].airframe
    assert (airframe.endurance, airframe.chemistry) == (pytest.approx(480 / 1.331 * 0.8), "lihv")


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        ("mass: 2", {}, "quad.yaml.*endurance: missing"),
        ("endurance: 5 min\nendurence: 1", {}, "quad.yaml.*2.*endurence"),
        ("endurance: 5 min", {"payload": "1 kg"}, "expected `mass` beside `payload`"),
        (LEARNT.replace("95%", "5%"), {}, "a higher one to hold more"),
        (LEARNT, {"chemistry": "nimh"}, "chemistry"),
        (LEARNT, {"airframe": "other.yaml"}, "other.yaml.*cannot be read"),
    ],
)
def test_mistakes_are_named(tmp_path, text, keys, cause):
    with pytest.raises(InputError, match=cause):
        with_file(tmp_path, text, **keys)
