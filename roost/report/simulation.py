"""Leaves report.html beside a simulated run's other results."""

import logging
from contextlib import suppress
from pathlib import Path

from roost.records.read import read
from roost.records.record import Record
from roost.records.results import read_truth
from roost.report.page import FILE, write
from roost_mission.model import Mission
from roost_protocol.errors import InputError
from roost_protocol.flight.frame import Frame
from roost_sim.summary import RunSummary

_log = logging.getLogger(__name__)


def leave_page(folder: Path, mission: Mission, report: RunSummary, *, journalled: bool) -> None:
    """A failure is only a warning: the run's results are on disk, and its verdict must still be told."""
    try:
        (folder / FILE).unlink(missing_ok=True)
        write(_record(folder, mission, report, journalled), folder / FILE)
    except Exception as error:  # noqa: BLE001
        _log.warning("%s was not written: %s", folder / FILE, str(error) or type(error).__name__)


def _record(folder: Path, mission: Mission, report: RunSummary, journalled: bool) -> Record:
    if journalled:
        with suppress(InputError):  # a simulated fault may have kept the journal from being written
            return read(folder)
    rows, _ = read_truth(folder / "truth.csv", Frame(*mission.origin), report.ended)
    vehicles = {vehicle.id: rows.take(vehicle.id) for vehicle in mission.vehicles}
    return Record(mission, None, report.ended, report, vehicles, subjects={}, spans={}, routes={}, notices=[])
