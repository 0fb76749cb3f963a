from types import SimpleNamespace as Fake

import pytest

from roost_protocol.flight.config import Airframe
from roost_tasks.search import hands


@pytest.mark.parametrize(("charge", "is_at_hand"), [(0.95, True), (0.35, False)])
def test_one_that_is_just_off_the_tanker_shares_the_search_without_landing(charge, is_at_hand):
    spec, homeward = Fake(tanker="t", airframe=Airframe(12, 900, 0.2)), Fake(route=Fake(ends=100))
    aircraft = Fake(spec=spec, plan=homeward, shift=None, charge=charge, report=Fake(state="air", drain=0.0))
    assert hands.is_at_hand(aircraft, full_at=400, now=0) == is_at_hand
