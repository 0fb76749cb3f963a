"""Plays a log of any kind through the agent's driver, at the log's own times."""

import struct
import sys
from collections.abc import Iterable, Iterator
from contextlib import redirect_stdout
from pathlib import Path

from pymavlink.dialects.v20 import all as mavlink

from roost.flight_logs import dataflash, ulog
from roost.flight_logs.telemetry import LogError, Timed
from roost.flight_logs.tlog import Tlog
from roost_agent.drivers.base import Backstop, Needs, Telemetry
from roost_agent.drivers.detect import AnyAutopilot
from roost_agent.drivers.wiring import is_autopilot
from roost_protocol.errors import InputError
from roost_protocol.flight.config import Airframe

STEP = 0.5  # s

Played = list[Telemetry]  # one for each step, from the log's first message

_LARGEST = 8_000_000_000  # bytes
_LONGEST = 2 * 86_400.0  # s
_KINDS = "expected a ground station's .tlog, ArduPilot's .bin or PX4's .ulg"
_UNREADABLE = ArithmeticError, AttributeError, LookupError, TypeError, ValueError, struct.error


def played(path: Path, airframe: Airframe, system: str | None = None) -> Played:
    """`system` picks one aircraft's MAVLink id, from a log of several."""
    try:
        with redirect_stdout(sys.stderr):  # both libraries print their complaints
            messages = _opened(path)
            steps = list(_through_the_driver(_of_one_aircraft(messages, system), airframe))
        _check(steps, is_whole=isinstance(messages, Tlog) and messages.is_whole)
    except LogError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except _UNREADABLE as error:
        raise InputError(f"{path}: it is cut short or damaged ({error})") from None
    return steps


def _opened(path: Path) -> Iterable[Timed]:
    if path.exists() and not path.is_file():
        raise LogError(f"it is not a plain file; {_KINDS}")
    with path.open("rb") as file:
        start = file.read(1024)
    if path.stat().st_size > _LARGEST:
        raise LogError(f"it is over {_LARGEST // 10**9} GB")
    if start.startswith(ulog.MAGIC):
        return ulog.read_ulog(path)
    if start.startswith(dataflash.MAGIC):
        return dataflash.read_dataflash(path)
    if start[:1] == b"\0" and start[8:9] in (b"\xfd", b"\xfe"):
        return Tlog(path)
    if start and path.suffix.lower() == ".tlog" and b"\0" in start:  # a radio's noise may come first
        return Tlog(path)
    raise LogError(f"it is {'not a flight log' if start else 'empty'}; {_KINDS}")


def _of_one_aircraft(messages: Iterable[Timed], wanted: str | None) -> Iterator[Timed]:
    systems: set[int] = set()
    for t, message in messages:
        system = message.get_srcSystem()
        if is_autopilot(message):
            systems.add(system)
        if wanted is None or wanted == str(system):
            yield t, message
    if (len(systems) > 1 and wanted is None) or (systems and wanted and wanted not in map(str, systems)):
        listed = ", ".join(map(str, sorted(systems)))
        raise LogError(f"it holds the aircraft with the MAVLink ids {listed}; choose one with --vehicle")


def _through_the_driver(messages: Iterable[Timed], airframe: Airframe) -> Iterator[Telemetry]:
    driver, began, steps = AnyAutopilot(), None, 0
    driver.back_up(Backstop(needs=Needs(airframe)))
    for t, message in messages:
        began = t if began is None else began
        if t - began > _LONGEST:
            raise LogError(f"it is longer than {_LONGEST / 3600:g} hours")
        while steps * STEP < t - began - 1e-3:
            yield driver.state(steps * STEP)
            steps += 1
        now = max(t - began, (steps - 1) * STEP)
        if message.get_msgId() == mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT:
            message.time_boot_ms = round(now * 1000)  # on board, it would not have waited for a radio
        driver.receive(now, message)
    yield driver.state(steps * STEP)


def _check(steps: Played, *, is_whole: bool) -> None:
    if not any(step.heard for step in steps):
        raise LogError(f"it is cut short, or has no heartbeat of ArduPilot or PX4; {_KINDS}")
    if not any(step.charge is not None or step.pack for step in steps):
        raise LogError("it has no battery data: neither a percentage, nor the voltage of a stated number of cells")
    if steps[-1].airborne and not is_whole:
        raise LogError(f"it is cut short: it ends in the air, after {(len(steps) - 1) * STEP:.0f} s")
    if not any(step.airborne for step in steps):
        raise LogError("it holds no flight; it may have been cut short before the take-off")
