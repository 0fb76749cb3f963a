"""Writes a failed run as a mission file of its own."""

import json
import re
import shlex
from pathlib import Path

import msgspec

from roost.campaign.outcome import Outcome
from roost_mission.addresses import bare
from roost_mission.document import read_text, read_tree
from roost_mission.mistakes import Mistakes

_PLAIN = re.compile(r"(?!null$|Null$|NULL$)(-?\w|-\.)([\w.%/+ -]*[\w.%])?", re.ASCII)


class CaseWriter:
    def __init__(self, source: Path, name: str, *, best_effort: bool) -> None:
        """The source is read now, since it may be edited while a campaign runs."""
        mistakes = Mistakes(str(source))
        written = read_tree(read_text(source, mistakes), mistakes).data
        assert isinstance(written, dict)
        self._mission: dict[str, object] = {"name": name, **written}
        for key, address in (("fleet", "video"), ("stations", "dock")):
            self._mission[key] = [
                entry | {address: bare(entry[address])} if entry.get(address) else entry for entry in written[key]
            ]
        self._flags = " --best-effort" if best_effort else ""

    def text(self, outcome: Outcome, path: Path) -> str:
        mission = self._mission | {"faults": msgspec.to_builtins(list(outcome.faults))}
        if outcome.events:
            own = self._mission.get("events")
            mission["events"] = [*(own if isinstance(own, list) else ()), *outcome.events]
        if outcome.battery and isinstance(fleet := mission["fleet"], list):
            mission["fleet"] = [{"battery": msgspec.to_builtins(outcome.battery), **entry} for entry in fleet]
        if outcome.overtime:
            mission["duration"] = outcome.overtime
        flags = " --best-effort" if outcome.overtime else self._flags  # the longer mission was never checked
        command = f"roost rehearse {shlex.quote(str(path))} --seed {outcome.seed} --faults listed{flags}"
        lines = [_comment(command), *(_comment(f"Fails: {failure}") for failure in outcome.failures[:5])]
        for key, value in mission.items():
            if isinstance(value, list) and value:
                lines += [f"{key}:", *(f"  - {_flow(item)}" for item in value)]
            else:
                lines.append(f"{key}: {_flow(value)}")
        return "\n".join(lines) + "\n"


def _comment(text: str) -> str:
    return "# " + "".join(character if character.isprintable() else " " for character in text)


def _flow(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    return value if isinstance(value, str) and _PLAIN.fullmatch(value) else json.dumps(value)
