"""The one place where a user's bytes become text."""

_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]


def text_of(raw: bytes) -> str:
    """Empty if it is no text at all. Only names can suffer from a wrong guess at the encoding."""
    from charset_normalizer import from_bytes

    return str(from_bytes(raw, cp_isolation=_ENCODINGS, threshold=1.0, preemptive_behaviour=False).best() or "")
