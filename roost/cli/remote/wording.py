"""The coordinator's answers, as text for a terminal."""

from collections.abc import Mapping

from roost.common.terminal import harmless
from roost_coordinator.ground.api.replies import Preflight, Recorded
from roost_coordinator.ground.operating.operations import Status, VehicleStatus
from roost_coordinator.ground.storage.alarm_record import Alarm
from roost_mission.times import stopwatch

_HEADINGS = ("vehicle", "state", "height", "charge", "heard", "duty", "restraint", "problems")


def status_table(status: Status) -> str:
    rows = [_HEADINGS, *(tuple(map(harmless, _row(vehicle))) for vehicle in status.vehicles)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [f"{status.mission}: {status.phase}" + ("" if status.t is None else f", at {stopwatch(status.t)}")]
    lines += ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    if status.sky_clear_in is not None:
        lines.append(_sky(status.sky_clear_in))
    lines += [f"gap: {gap.text}" for gap in status.gaps]
    lines += map(_alarm, status.alarms)
    if dropped := [f"{count} {reason}" for reason, count in status.dropped.items() if count]:
        lines.append(f"dropped frames: {', '.join(dropped)}")
    lines += [f"{'-' if notice.t is None else stopwatch(notice.t):>7}  {notice.text}" for notice in status.notices]
    return "\n".join(map(harmless, lines))


def checklist(preflight: Preflight) -> str:
    lines = []
    for vehicle in preflight.vehicles:
        lines.append(f"{vehicle.id}: {'ready' if vehicle.ready else 'not ready'}")
        lines += [f"  - {problem}" for problem in vehicle.problems]
    lines.append(f"{sum(vehicle.ready for vehicle in preflight.vehicles)} of {len(preflight.vehicles)} ready")
    return "\n".join(map(harmless, lines))


def receipt(event: Mapping[str, object], recorded: Recorded) -> str:
    named = [event.get(key) for key in ("type", "vehicle", "station", "task")]
    text = harmless("recorded: " + " ".join(name for name in named if isinstance(name, str)))
    return text if recorded.sky_clear_in is None else f"{text}\n{_sky(recorded.sky_clear_in)}"


def _sky(clear_in: float) -> str:
    when = f"will be clear in {stopwatch(clear_in)}" if clear_in else "should be clear now"
    return f"the sky {when}, and stays so until `roost resume`"


def _alarm(alarm: Alarm) -> str:
    state = f"acknowledged by {alarm.acknowledged.by}" if alarm.acknowledged else "NOT ACKNOWLEDGED"
    over = "" if alarm.ended is None else f", over at {stopwatch(alarm.ended)}"
    return f"alarm {alarm.id}, at {stopwatch(alarm.t)}{over}, {state}: {alarm.text}. {alarm.action}"


def _row(vehicle: VehicleStatus) -> tuple[str, ...]:
    return (
        vehicle.id,
        vehicle.state,
        _shown("{:z.0f} m", vehicle.alt),
        _shown("{:.0%}", vehicle.charge),
        _shown("{:z.0f} s ago", vehicle.heard),
        vehicle.duty or "-",
        vehicle.restraint or "-",
        "; ".join(vehicle.problems),
    )


def _shown(form: str, value: float | None) -> str:
    return "-" if value is None else form.format(value)
