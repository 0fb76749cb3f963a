import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roost_protocol.flight.frame import Frame

metres = st.floats(-7000, 7000)


@given(st.floats(-89, 89), st.sampled_from([-180, -71.2, 0, 8.5, 179.999]), metres, metres)
def test_agrees_with_proj_both_ways(lat, lon, east, north):
    frame, proj = Frame(lat, lon), pyproj.Proj(proj="aeqd", lat_0=lat, lon_0=lon, ellps="WGS84")
    there = frame.to_global(east, north)
    assert -180 <= there[1] <= 180
    assert proj(there[1], there[0]) == pytest.approx((east, north), abs=0.01)
    assert frame.to_local(*there) == pytest.approx((east, north), abs=0.001)
