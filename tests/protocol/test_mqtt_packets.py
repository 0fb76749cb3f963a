import pytest

from roost_protocol.links.mqtt_packets import Sieve, publication

PING_ANSWER = b"\xd0\x00"


def test_a_publication_is_spelt_as_the_standard_says():
    assert publication("a/b", b"xy") == b"\x30\x07\x00\x03a/bxy"
    assert publication("a", bytes(318))[:3] == b"\x30\xc1\x02"


@pytest.mark.parametrize("step", [1, 7, 100_000])
def test_payloads_come_out_however_the_stream_is_cut(step):
    payloads = [b"x" * size for size in (0, 124, 125, 16_380, 16_381)]
    retained = b"\x31" + publication("t", b"old")[1:]
    stream, sieve = (PING_ANSWER + retained).join(publication("t", each) for each in payloads), Sieve()
    assert [each for n in range(0, len(stream), step) for each in sieve.payloads(stream[n : n + step])] == payloads
    assert sieve.others == 4 * PING_ANSWER


def test_a_length_without_end_is_an_error():
    with pytest.raises(ValueError, match="length"):
        Sieve().payloads(b"\x30\xff\xff\xff\xff")
