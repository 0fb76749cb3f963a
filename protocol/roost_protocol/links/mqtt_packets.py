"""MQTT 3.1.1 publications at QoS 0, in bulk. paho spends several system calls on each, which a large fleet feels."""

_PUBLISH, _RETAINED = 0x30, 0x01
_MORE, _DIGIT = 0x80, 0x7F  # in each byte of a packet's length
_LONGEST_HEADER = 5


def publication(topic: str, payload: bytes) -> bytes:
    name, header = topic.encode(), bytearray([_PUBLISH])
    length = 2 + len(name) + len(payload)
    while length > _DIGIT:
        header.append(length & _DIGIT | _MORE)
        length >>= 7
    header.append(length)
    return b"".join([header, len(name).to_bytes(2, "big"), name, payload])


class Sieve:
    """Takes the publications out of a broker's stream, and drops those that were retained."""

    def __init__(self) -> None:
        self.others = bytearray()  # whole packets of any other kind
        self.packets = 0
        self._stream = bytearray()

    def payloads(self, chunk: bytes) -> list[bytes]:
        """Of the publications that this chunk completes. Raises ValueError if it is not MQTT."""
        stream, found, start = self._stream, [], 0
        stream += chunk
        while span := _body(stream, start):
            body, end = span
            if stream[start] == _PUBLISH:
                topic = int.from_bytes(stream[body : body + 2], "big")
                found.append(bytes(stream[body + 2 + topic : end]))
            elif stream[start] != _PUBLISH | _RETAINED:
                self.others += stream[start:end]
            self.packets, start = self.packets + 1, end
        del stream[:start]
        return found


def _body(stream: bytearray, start: int) -> tuple[int, int] | None:
    """Where that of the packet at `start` begins and ends, once all of it has come."""
    length = 0
    for place, byte in enumerate(stream[start + 1 : start + _LONGEST_HEADER]):
        length |= (byte & _DIGIT) << 7 * place
        if not byte & _MORE:
            body = start + place + 2
            return (body, body + length) if body + length <= len(stream) else None
    if len(stream) - start >= _LONGEST_HEADER:
        raise ValueError("a packet's length does not end")
    return None
