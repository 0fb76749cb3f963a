"""Coverage-guided fuzzing, in process: `python -m benchmarks.fuzz wire|drivers [SECONDS]`. Needs the `bench` extra.

An input that fails is left in the working folder as `crash-*`. Give that file in place of SECONDS to run it again.
"""

import hmac
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import atheris
import msgpack

with atheris.instrument_imports(include=["roost_protocol", "roost_agent"]):
    from roost_agent.drivers.base import Want
    from roost_protocol.flight.config import Airframe
    from roost_protocol.flight.route import Route
    from roost_protocol.flight.wind import Winds
    from roost_protocol.flight.zones import Hazard, Zones
    from roost_protocol.links import codec
    from roost_protocol.links.messages import Beacon, Briefing, Order, Report
    from roost_protocol.links.wire import AgentWire, GroundWire, Hello
    from tests.agent.drivers.hostile import KINDS, STARTS, WANTS, endure, framed

KEY = bytes(32)


def wire(data: bytes) -> None:
    """As a whole frame, as a signed envelope, and as a signed payload, at each end. No good frame may suffer."""
    ground, agent = GroundWire({"a": KEY}), AgentWire("a", KEY)
    hello = ground.open(agent.seal(Report(0.0)) or b"")
    assert isinstance(hello, Hello)
    agent.open(hello.frame)
    assert ground.open(agent.seal(Report(0.0)) or b"")
    for end, label, seal in (
        (ground, b"roost to ground\0", lambda: agent.seal(Report(0.0))),
        (agent, b"roost to aircraft\0", lambda: ground.seal("a", Beacon(0.0, 0.0))),
    ):
        assert end.author(data) is None
        fields = msgpack.unpackb((seal() or b"")[:-32])
        fields[5] = data
        for body in (data, msgpack.packb(fields)):
            end.open(body + hmac.digest(KEY, label + body, "sha256"))
        assert end.open(seal() or b"")


def wire_seeds() -> list[bytes]:
    route = Route((0.0, 0.0, 0.0), 1.0).to((0.0, 0.0, 5.0), 9.0, "launch").to((9.0, 0.0, 0.0), 30.0, "land")
    ring = ((0.0, 0.0), (9.0, 0.0), (0.0, 9.0))
    zones = Zones((ring,), ring, (Hazard((1.0, 1.0), 5.0),))
    briefing = Briefing((1, 1), (47.0, 8.0), Airframe(12.0, 600.0, 0.2), Winds(2.0), zones, zones)
    marks = ((1.0, 2.0, 3.0, 4.0),)
    return [
        codec.pack(Report(1.0, 2.0, "air", (1.0, 2.0, 3.0), (1.0, 0.0, 0.0), 0.5, escape=route, trail=marks)),
        codec.pack(Beacon(1.0, 2.0, briefing, Order((1, 2), (0, 0), 3.0, route), 1.0, 1.0)),
        msgpack.packb([1, "a", bytes(16), b"", 1, b"", 0.0]),
    ]


def drivers(data: bytes) -> None:
    if data:
        endure(data[0] % STARTS, _steps(data[1:]))


def _steps(data: bytes) -> Iterator[tuple[bytes, Want]]:
    """Each is a choice, a length, and that many bytes: raw, or the payload of a frame with a right checksum."""
    while len(data) >= 2:
        (want, kind), chunk, data = divmod(data[0], 16), data[2 : 2 + data[1]], data[2 + data[1] :]
        yield framed(KINDS[kind], chunk) if kind < len(KINDS) else chunk, WANTS[want % len(WANTS)]


def driver_seeds() -> list[bytes]:
    beat = framed(KINDS[0], bytes([4, 0, 0, 0, 2, 3, 129, 4, 3]))
    steps = [bytes([n, kind.unpacker.size]) + bytes(kind.unpacker.size) for n, kind in enumerate(KINDS)]
    return [bytes([start, 15, len(beat)]) + beat + step for start in range(STARTS) for step in steps]


TARGETS: dict[str, tuple[Callable[[bytes], None], Callable[[], list[bytes]]]] = {
    "wire": (wire, wire_seeds),
    "drivers": (drivers, driver_seeds),
}


def main() -> None:
    if len(sys.argv) not in (2, 3) or sys.argv[1] not in TARGETS:
        sys.exit(__doc__)
    (target, seeds), how = TARGETS[sys.argv[1]], [*sys.argv, "90"][2]
    with TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds()):
            (Path(corpus) / str(number)).write_bytes(seed)
        options = [corpus, f"-max_total_time={how}", "-seed=1", "-max_len=2048"] if how.isdigit() else [how]
        atheris.Setup([sys.argv[0], *options, "-timeout=10"], target)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
