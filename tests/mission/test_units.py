import pytest
from hypothesis import given
from hypothesis import strategies as st

from roost_mission.units import ANGLE, FRACTION, LENGTH, SPEED, TIME


@pytest.mark.parametrize(
    ("quantity", "text", "value"),
    [
        (TIME, "25 min", 1500),
        (TIME, "1.5h", 5400),
        (TIME, "250 ms", 0.25),
        (TIME, "0", 0),
        (LENGTH, "400 ft", 121.92),
        (LENGTH, "-.5 KM", -500),
        (LENGTH, "1e3", 1000),
        (SPEED, "36 km/h", 10),
        (SPEED, "10 kt", 5.144444),
        (FRACTION, "20 %", 0.2),
        (ANGLE, "090°", 90),
        (ANGLE, "008.5456", 8.5456),
        (ANGLE, "47°23'51.72\"N", 47.3977),
        (ANGLE, "S 47° 23.862\u2032", -47.3977),
        (ANGLE, "008 32 44.16 W", -8.5456),
        (ANGLE, "8:32:44.16E", 8.5456),
        (ANGLE, "8\u00ba32\u201944.16\u2019\u2019", 8.5456),
        (ANGLE, "-0°30'", -0.5),
        (ANGLE, "33.9° S", -33.9),
        (ANGLE, "\u221233.9", -33.9),
    ],
)
def test_converts_to_si(quantity, text, value):
    assert quantity.parse(text) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("6 m", "which is a length"),
        ("6 minuts", "did you mean `minutes`"),
        ("1,5 h", "decimals with a point$"),
        ("1,500", "thousands with no separator"),
        ("1h30", "one number and one unit"),
        ("010", "octal"),
        ("1e999", "too large"),
        *((text, "expected a time such as") for text in ("1:30", "no", "nan", ".inf", "0x10", "1_000", "1,5", "")),
    ],
)
def test_refuses_what_could_be_misread(text, cause):
    with pytest.raises(ValueError, match=cause):
        TIME.parse(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("47°60'", "below 60"),
        ("47.5°30'", "only in the last part"),
        ("-47°30'S", "found both"),
        *((text, "expected an angle such as") for text in ("47 23", "47:23", "47°23'51s", "47,5")),
    ],
)
def test_refuses_angles_that_could_be_misread(text, cause):
    with pytest.raises(ValueError, match=cause):
        ANGLE.parse(text)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_printed_float_reads_back_exactly(number):
    assert LENGTH.parse(repr(number)) == number
