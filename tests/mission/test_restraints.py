import pytest

from roost_mission.model import ClearSky, Hold, LandNow, Recall, Resume
from roost_mission.restraints import Restraints

KINDS = {"hold": Hold, "recall": Recall, "land": LandNow, "resume": Resume}


@pytest.mark.parametrize(
    ("sent", "on_a", "on_b"),
    [
        ("recall a, hold, resume", "recall", None),
        ("recall, hold", "recall", "recall"),
        ("recall, hold, resume", "recall", "recall"),
        ("recall, hold, resume, resume", None, None),
        ("hold, recall, resume", None, None),
        ("land a, recall", "land", "recall"),
        ("hold, resume a", None, "hold"),
        ("hold a, recall b, resume", None, None),
        ("sky, hold", "recall", "recall"),
        ("sky, hold a, resume a", "recall", "recall"),
        ("sky, hold, resume", "recall", "recall"),
        ("hold a, sky, resume", "hold", None),
    ],
)
def test_restraints_add_up_and_the_strictest_rules_until_it_is_lifted(sent, on_a, on_b):
    restraints = Restraints("ab")
    for kind, *vehicle in map(str.split, sent.split(", ")):
        restraints.apply(ClearSky(at=0) if kind == "sky" else KINDS[kind](vehicle=next(iter(vehicle), None), at=0))
    assert [laid and laid.kind for laid in map(restraints.on, "ab")] == [on_a, on_b]
