import math
import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roost_protocol.links import codec


@pytest.mark.parametrize(("mark", "form", "exponent"), [(b"\xca", ">f", 0xFF << 23), (b"\xcb", ">d", 0x7FF << 52)])
@settings(max_examples=40)
@given(data=st.data())
def test_every_pattern_of_bits_that_is_not_finite_is_refused(mark, form, exponent, data):
    size = struct.calcsize(form)
    bits = (data.draw(st.integers(0, 256**size - 1)) | exponent).to_bytes(size, "big")
    assert not math.isfinite(*struct.unpack(form, bits))
    with pytest.raises(codec.MalformedError):
        codec.unpack(b"\x91" + mark + bits, list[float])


def test_the_shortest_map_with_too_many_fields_is_refused():
    with pytest.raises(codec.MalformedError):
        codec.unpack(b"\xde\x00\x81" + b"\xa0\x00" * 129, dict)


def test_bytes_that_only_look_like_a_nan_pass():
    assert codec.unpack(b"\xc4\x02\xcb\x7f", bytes) == b"\xcb\x7f"
