"""What a mission assumes of an aircraft that leaves its flight volume. Only `roost volumes` reads it."""

from typing import Literal

from msgspec import Struct

BufferRule = Literal["one_to_one", "ballistic"]


class Contingency(Struct, frozen=True):
    """None is not stated."""

    ground_speed: float | None = None
    reaction_time: float | None = None
    pitch: float | None = None  # degrees, while it stops
    buffer: BufferRule = "one_to_one"
