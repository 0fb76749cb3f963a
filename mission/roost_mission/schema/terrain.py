"""The mission's `terrain`."""

from roost_mission.mistakes import nearest, quoted, unknown
from roost_mission.schema.entry import Scope, expected, not_yet


def terrain(value: object, _: Scope) -> None:
    if not isinstance(value, str):
        raise expected("`flat`", value)
    if value == "flat":
        return
    if "." not in value and nearest(value, ["flat"]):
        raise ValueError(unknown("terrain", value, ["flat"]))
    raise ValueError(not_yet(f"terrain from a file ({quoted(value)})") + "; expected `flat`")
