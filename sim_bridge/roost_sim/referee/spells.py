"""A rule that stays broken is one breach. It is told by its worst moment, and excused only if every moment is."""

from collections.abc import Hashable
from dataclasses import dataclass

from roost_sim.summary import Breach, Rule


@dataclass(slots=True)
class _Spell:
    t: float
    rule: Rule
    vehicles: tuple[str, ...]
    detail: str
    severity: float
    excuse: str | None

    def breach(self) -> Breach:
        detail = f"{self.detail}; {self.excuse}" if self.excuse else self.detail
        return Breach(round(self.t, 2), self.rule, self.vehicles, detail)


class Spells:
    def __init__(self) -> None:
        self._all: list[_Spell] = []
        self._now: dict[Hashable, _Spell] = {}
        self._before = self._now

    @property
    def breaches(self) -> list[Breach]:
        return [spell.breach() for spell in self._all if not spell.excuse]

    @property
    def excused(self) -> list[Breach]:
        return [spell.breach() for spell in self._all if spell.excuse]

    def begin_step(self) -> None:
        self._before, self._now = self._now, {}

    def goes_on(self, rule: Rule, vehicles: tuple[str, ...], place: Hashable = None) -> bool:
        return (rule, vehicles, place) in self._before

    def note(
        self,
        t: float,
        rule: Rule,
        vehicles: tuple[str, ...],
        detail: str,
        excuse: str | None,
        severity: float = 0.0,
        place: Hashable = None,
    ) -> None:
        if (spell := self._before.get(key := (rule, vehicles, place))) is None:
            self._all.append(spell := _Spell(t, rule, vehicles, detail, severity, excuse))
        elif severity > spell.severity:
            spell.detail, spell.severity = detail, severity
        spell.excuse = excuse and spell.excuse
        self._now[key] = spell
