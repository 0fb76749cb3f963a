"""The one place where a user's bytes become text."""

from codecs import BOM_UTF8

_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be", "cp1252", "latin_1"]
_RANKS = {"utf_8": 0, "cp1252": 1}  # the library's own order goes astray on short files


def text_of(raw: bytes) -> str:
    """Empty if it is no text at all."""
    from charset_normalizer import from_bytes

    readings = from_bytes(
        raw.removeprefix(BOM_UTF8), cp_isolation=_ENCODINGS, threshold=1.0, preemptive_behaviour=False
    )
    return str(min(readings, key=lambda each: ("\0" in str(each), _RANKS.get(each.encoding, 2)), default=""))
