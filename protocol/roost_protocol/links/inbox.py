"""Frames that wait to be opened, each among those of its own author, so that a flood pushes out only itself."""

from collections import Counter, deque
from collections.abc import Callable

from roost_protocol.wire import LARGEST_FRAME, Author, Reason

FRAMES_PER_AUTHOR = 32
BYTES_PER_READ = 16 * LARGEST_FRAME

_MOST_BYTES = 32 * LARGEST_FRAME


class Inbox:
    def __init__(self, author_of: Callable[[bytes], Author | None], dropped: Counter[Reason]) -> None:
        self._author_of, self._dropped = author_of, dropped
        self._queues: dict[Author, deque[tuple[bytes, bytes]]] = {}
        self._bytes = Counter[Author]()
        self._all_bytes = 0

    def put(self, frame: bytes, route: bytes = b"") -> None:
        author = self._author_of(frame)
        if author is None:
            return
        if self._all_bytes >= _MOST_BYTES:
            self._dropped["flood"] += 1
            return
        queue = self._queues.setdefault(author, deque())
        queue.append((frame, route))
        self._count(author, len(frame))
        while len(queue) > FRAMES_PER_AUTHOR or self._bytes[author] > LARGEST_FRAME:
            self._count(author, -len(queue.popleft()[0]))
            self._dropped["flood"] += 1

    def take(self) -> list[tuple[bytes, bytes]]:
        """Each frame, with the route that it came by."""
        queues, self._queues, self._all_bytes = self._queues, {}, 0
        self._bytes.clear()
        return [each for queue in queues.values() for each in queue]

    def _count(self, author: Author, size: int) -> None:
        self._bytes[author] += size
        self._all_bytes += size
