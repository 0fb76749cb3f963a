import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roost_coordinator.kernel.airspace.ledger import Ledger, Pad
from roost_protocol.flight.config import Airframe, Extent
from roost_protocol.flight.route import Route

EASTWARD = Route((-100, 0, 30), 0).to((100, 0, 30), 20)
PAD, OTHER_PAD = Pad("base", (0, 0)), Pad("base", (20, 0))


def ledger():
    return Ledger(dict.fromkeys("ab", Airframe(12, 600, 0.2).tube), Extent(10, 5))


def northward(height=30, begins=0):
    return Route((0, -100, height), begins).to((0, 100, height), begins + 20)


def test_a_crossing_needs_another_height_or_time():
    book = ledger()
    book.grant("a", EASTWARD, PAD)
    assert book.conflict("b", northward()) == pytest.approx(10 - 1.8 / math.sqrt(2), abs=0.01)
    assert book.conflict("b", northward(39.9)) is not None
    assert book.conflict("b", northward(40)) is None
    assert book.conflict("b", northward(begins=3)) is None
    assert book.conflict("a", northward()) is None


def test_a_pad_stays_held_after_its_route_is_released():
    book = ledger()
    book.release(book.grant("a", EASTWARD, PAD))
    assert (book.conflict("b", northward()), book.exposure("b", northward())) == (None, None)
    with pytest.raises(ValueError, match="another vehicle holds"):
        book.grant("b", northward(), PAD)
    assert book.conflict("a", northward()) is None
    assert book.is_open_to("b", OTHER_PAD)


def test_a_way_is_freed_by_a_report_and_not_by_the_clock():
    book = ledger()
    book.grant("a", EASTWARD, PAD)
    long_after = northward(begins=1000)
    assert (book.conflict("b", long_after), book.exposure("b", long_after).gap) == (None, 0)
    assert book.exposure("b", long_after).begins == pytest.approx(1000 + (100 - 8) / 10, abs=0.01)
    assert book.exposure("b", northward(35, begins=1000)) is None
    book.note_progress("a", 10.5)
    assert book.exposure("b", long_after).gap == pytest.approx(5)
    book.note_progress("a", 11)
    assert book.exposure("b", long_after) is None


def test_a_landing_fills_its_column_from_start_to_end():
    book = ledger()
    book.note("a", Route((0, 0, 8), 0).to((0, 0, 0), 20, "land"))
    assert book.conflict("b", Route((0, 0, 17), 19).held(20)) == 19


points = st.tuples(st.integers(-40, 40), st.integers(-40, 40), st.integers(20, 45))
routes = st.builds(
    lambda a, b, c, t, first, second: Route(a, t).to(b, t + first).to(c, t + first + second),
    *[points] * 3,
    *[st.integers(1, 9)] * 3,
)


@given(routes, routes)
def test_the_exact_test_agrees_with_dense_sampling(ours, theirs):
    book = ledger()
    book.note("a", theirs)
    found = book.conflict("b", ours)

    def too_near(t, slack):
        east, north, up = np.subtract(ours.position(t), theirs.position(t))
        return math.hypot(east, north) < 18 + slack and abs(up) < 10 + slack

    times = np.arange(max(ours.begins, theirs.begins), min(ours.ends, theirs.ends), 0.02)
    assert not any(too_near(t, -0.01) for t in times if found is None or t < found)
    assert found is None or too_near(found, 0.01)
