"""Writes a failed run as a mission file of its own."""

import json
import os
import re
import shlex
from pathlib import Path

import msgspec

from roost.campaign.outcome import Outcome
from roost_mission.addresses import bare
from roost_mission.document import read_text, read_tree
from roost_mission.mistakes import Mistakes
from roost_mission.model import FindAmendment
from roost_mission.schema import events

_NAMING_FILES = "file", "terrain", "airframe", "searched"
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
        self.states_its_start = "starts" in written
        self._folder = source.parent
        self._flags = " --best-effort" if best_effort else ""

    def text(self, outcome: Outcome, path: Path) -> str:
        mission = {key: self._seen_from(path.parent, key, value) for key, value in self._mission.items()}
        mission["faults"] = msgspec.to_builtins(list(outcome.faults))
        only_sent = [each for each in outcome.events if issubclass(events.types()[each["type"]].builds, FindAmendment)]
        if outcome.events:
            own, drawn = mission.get("events"), (each for each in outcome.events if each not in only_sent)
            mission["events"] = [*(own if isinstance(own, list) else ()), *drawn]
        if outcome.battery and isinstance(fleet := mission["fleet"], list):
            mission["fleet"] = [{"battery": msgspec.to_builtins(outcome.battery), **entry} for entry in fleet]
        if outcome.overtime:
            mission["duration"] = outcome.overtime
        flags = " --best-effort" if outcome.overtime else self._flags  # the longer mission was never checked
        command = f"roost rehearse {shlex.quote(str(path))} --seed {outcome.seed} --faults listed{flags}"
        lines = [_comment(command), *(_comment(f"Fails: {failure}") for failure in outcome.failures[:5])]
        lines += [_comment(f"Also sent, which no file can state: {_flow(each)}") for each in only_sent]
        for key, value in mission.items():
            if isinstance(value, list) and value:
                lines += [f"{key}:", *(f"  - {_flow(item)}" for item in value)]
            else:
                lines.append(f"{key}: {_flow(value)}")
        return "\n".join(lines) + "\n"

    def _seen_from(self, folder: Path, key: str, value: object) -> object:
        """With the paths in it as a file in that folder must write them."""
        if isinstance(value, dict):
            return {inner: self._seen_from(folder, inner, item) for inner, item in value.items()}
        if isinstance(value, list):
            return [self._seen_from(folder, key, item) for item in value]
        if isinstance(value, str) and key in _NAMING_FILES and value != "flat" and (self._folder / value).exists():
            return os.path.relpath((self._folder / value).resolve(), folder.resolve())
        return value


def _comment(text: str) -> str:
    return "# " + "".join(character if character.isprintable() else " " for character in text)


def _flow(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    return value if isinstance(value, str) and _PLAIN.fullmatch(value) else json.dumps(value)
