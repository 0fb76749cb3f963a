"""Whatever `check` calls feasible is flown safely and served. ROOST_MISSIONS=200 tries that many."""

import os

import pytest

import roost
from roost.feasibility.assessment import problems
from tests.missions import built, generated

MANY = int(os.environ.get("ROOST_MISSIONS", 0))
FEASIBLE = [2, 9, 15, 22]


@pytest.mark.parametrize("seed", range(MANY) if MANY else FEASIBLE)
def test_a_feasible_mission_is_served_and_any_is_safe(seed):
    mission = built(generated(seed))
    found, report = problems(mission), roost.rehearse(mission, seed)
    assert report.breaches == ()
    assert report.served or found
    assert MANY or not found
