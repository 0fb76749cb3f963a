"""Frames that wait to be opened, each among those of its own author, so that a flood pushes out only itself."""

from collections import Counter
from collections.abc import Callable
from typing import Generic

from roost_protocol.links.wire import LARGEST_FRAME, Authored, In, Reason

FRAMES_PER_AUTHOR = 32
BYTES_PER_READ = 16 * LARGEST_FRAME

_MOST_BYTES = 32 * LARGEST_FRAME


class Inbox(Generic[In]):
    def __init__(self, author_of: Callable[[bytes], Authored[In] | None], dropped: Counter[Reason]) -> None:
        self._author_of: Callable[[bytes], Authored[In] | None] = author_of
        self._dropped = dropped
        self._queues: dict[object, list[tuple[Authored[In], bytes]]] = {}
        self._bytes: dict[object, int] = {}  # of the authors that have sent several
        self._all_bytes = 0

    def put(self, frame: bytes, route: bytes = b"") -> None:
        authored = self._author_of(frame)
        if authored is None:
            return
        if self._all_bytes >= _MOST_BYTES:
            self._dropped["flood"] += 1
            return
        if (queue := self._queues.get(authored.author)) is None:  # as nearly always, and one frame is within bounds
            self._queues[authored.author] = [(authored, route)]
            self._all_bytes += authored.size
            return
        before = self._bytes.get(authored.author) or queue[0][0].size
        queue.append((authored, route))
        held = before + authored.size
        while len(queue) > FRAMES_PER_AUTHOR or held > LARGEST_FRAME:
            held -= queue.pop(0)[0].size
            self._dropped["flood"] += 1
        self._bytes[authored.author] = held
        self._all_bytes += held - before

    def take(self) -> list[tuple[Authored[In], bytes]]:
        """Each frame, with the route that it came by."""
        queues, self._queues, self._bytes, self._all_bytes = self._queues, {}, {}, 0
        return [each for queue in queues.values() for each in queue]
