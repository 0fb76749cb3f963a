"""Most status messages say what the last one said, and a new one costs more to make than to read."""

from collections.abc import Callable

from pymavlink.dialects.v20.all import MAVLink_message


class Repeated:
    """Makes messages of one kind for one sender, and gives the last again while its fields are the same."""

    __slots__ = ("_fields", "_kind", "_last")

    def __init__(self, kind: Callable[..., MAVLink_message]) -> None:
        self._kind = kind
        self._fields: tuple[int, ...] = ()

    def of(self, *fields: int) -> MAVLink_message:
        if fields != self._fields:
            self._fields, self._last = fields, self._kind(*fields)
        return self._last
