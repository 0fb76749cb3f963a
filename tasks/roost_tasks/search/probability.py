"""The chances that searching has found the subject, and where they are if it has not."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec import Struct


class Searched(NamedTuple):
    name: str
    probability: float
    shares: Sequence[float]  # of the segment, by the number of passes over them; that with none may be left short


class SegmentChances(Struct, frozen=True):
    name: str
    poa: float  # that the subject is in it, before any searching
    coverage: float  # the share that has had a pass
    pod: float  # that a subject in it would have been detected
    pos: float  # the product of the two probabilities
    poa_now: float  # given that nobody was found


class Chances(Struct, frozen=True):
    model: str
    detection: float  # by one pass
    pod: float  # of a subject that is in some segment
    pos: float
    segments: tuple[SegmentChances, ...]
    elsewhere: float  # that the subject is in no segment
    elsewhere_now: float


def chances(segments: Sequence[Searched], detection: float) -> Chances:
    pods = [sum(share * (1 - (1 - detection) ** n) for n, share in enumerate(each.shares)) for each in segments]
    inside = sum(each.probability for each in segments)
    pos = sum(each.probability * pod for each, pod in zip(segments, pods, strict=True))

    def if_not_found(probability: float) -> float:
        return round(probability / (1 - pos), 4) if pos < 1 - 1e-9 else 0.0

    rows = tuple(
        SegmentChances(
            each.name,
            round(each.probability, 4),
            round(sum(each.shares[1:]), 4),
            round(pod, 4),
            round(each.probability * pod, 4),
            if_not_found(each.probability * max(0.0, 1 - pod)),
        )
        for each, pod in zip(segments, pods, strict=True)
    )
    model = (
        "The subject stays in one place, which is equally likely to be anywhere in its segment. Each pass detects a "
        f"subject within its swath with a probability of {detection:.0%}, whatever other passes did. That figure is "
        "an assumption, and not a measurement."
    )
    outside = max(0.0, 1 - inside)
    pod = round(pos / inside, 4) if inside else 0.0
    return Chances(model, detection, pod, round(pos, 4), rows, round(outside, 4), if_not_found(outside))
