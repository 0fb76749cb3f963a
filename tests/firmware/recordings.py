"""What real firmware sent its agent through the programme, kept as a gzipped `.tlog` whose clock starts at 0.

`ROOST_SITL=BINARY python -m tests.firmware.recordings` makes one, named by the firmware's version.
"""

import asyncio
import gzip
import itertools
import os
from collections import deque
from pathlib import Path

from pymavlink.dialects.v20 import all as mavlink

from roost_protocol.clock import TICK
from roost_protocol.flight.config import LONGEST_COAST
from roost_sim.sitl.suitability import firmware_named_by
from tests.firmware.flight import Flight, ready_flight
from tests.firmware.programme import flown, mission_for

FOLDER = Path(__file__).with_name("recorded")
RECORDINGS = sorted(FOLDER.glob("*.tlog.gz"))

_STAMP = 8  # bytes
_FRAMING = 12  # bytes round a payload
# The programme never lets its setpoints stop, so this has no part in what was recorded.
_UNTRIED = {"GUID_TIMEOUT": LONGEST_COAST}
_ANSWERS = {
    "PARAM_VALUE": lambda message: message.param_id,
    "COMMAND_ACK": lambda message: message.command,
    "AUTOPILOT_VERSION": lambda message: mavlink.MAV_CMD_REQUEST_MESSAGE,
    "MISSION_COUNT": lambda message: ("list", message.mission_type),
    "MISSION_ACK": lambda message: ("upload", message.mission_type),
}
_QUESTIONS = {
    "PARAM_REQUEST_READ": lambda message: message.param_id,
    "COMMAND_LONG": lambda message: message.command,
    "COMMAND_INT": lambda message: message.command,
    "MISSION_REQUEST_LIST": lambda message: ("list", message.mission_type),
    "MISSION_COUNT": lambda message: ("upload", message.mission_type),
}


def firmware_of(recording):
    return "px4" if recording.name.startswith("px4") else "ardupilot"


def messages_in(recording):
    data, codec, start = gzip.decompress(recording.read_bytes()), mavlink.MAVLink(None), 0
    while start < len(data):
        frame = start + _STAMP
        end = frame + _FRAMING + data[frame + 1]
        yield int.from_bytes(data[start:frame]) / 1e6, codec.decode(bytearray(data[frame:end]))
        start = end


class Playback(Flight):
    """Telemetry comes by the clock, and each question gets the answer that the firmware first gave to its like."""

    def __init__(self, recording):
        super().__init__(mission_for(firmware_of(recording)), port=self)
        self._clock, self._telemetry, self._answers, self._due = itertools.count(0, TICK), deque(), {}, []
        for time, message in messages_in(recording):
            if (kind := message.get_type()) == "PARAM_VALUE" and message.param_id in _UNTRIED:
                message.param_value = _UNTRIED[message.param_id]
            if key_of := _ANSWERS.get(kind):
                self._answers.setdefault(key_of(message), {}).setdefault(kind, message)
            else:
                self._telemetry.append((time, message))

    async def advance(self, between):
        return next(self._clock)

    def inject(self, fault):
        """It is in the recording."""

    def receive(self):
        due, self._due = self._due, []
        while self._telemetry and self._telemetry[0][0] <= self.now:
            due.append(self._telemetry.popleft()[1])
        return due

    def send(self, message):
        if key_of := _QUESTIONS.get(message.get_type()):
            self._due += self._answers.get(key_of(message), {}).values()


class _Recorder:
    def __init__(self, flight):
        self.data, self._flight, self._port = bytearray(), flight, flight.port
        self.send = flight.port.send

    def receive(self):
        messages = self._port.receive()
        for message in messages:
            if message.get_msgbuf()[0] == mavlink.PROTOCOL_MARKER_V2:
                self.data += round(self._flight.now * 1e6).to_bytes(_STAMP) + message.get_msgbuf()
        return messages


async def record(binary):
    """Returns the file's name, its bytes, and what was measured."""
    async with ready_flight(mission_for(firmware_named_by(binary)), binary, 50) as flight:
        recorder = flight.port = _Recorder(flight)
        figures = await flown(flight)
        name = flight.airfield.versions[0].lower().replace(" (not a release)", "-dev").replace(" ", "-")
    return f"{name}.tlog.gz", gzip.compress(recorder.data, mtime=0), figures


if __name__ == "__main__":
    name, data, figures = asyncio.run(record(Path(os.environ["ROOST_SITL"])))
    (FOLDER / name).write_bytes(data)
    print(name, figures)
