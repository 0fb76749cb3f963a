"""The coordinator's notices that say what an alert says too, put in that alert's words."""

import re
from typing import NamedTuple

# A notice; its plain words; and the part of them that the alert has too, where that is not all of them.
_ECHOES = (
    (r"(.+): post (\d+) is empty at \d+ s", r"Post \2 of \1 is empty", ""),
    (r"(.+): an intruder is not followed at \d+ s", r"An intruder at \1 is not followed", r" at \1 is not followed"),
    (r"(.+): the customer is alone at \d+ s", r"The customer of \1 has no escort", ""),
    (r"the aircraft (.+) passes near, so .+", r"The aircraft \1 passes near", ""),
    (r"(.+) turned home by itself", r"\1 has turned home by itself", ""),
    (r".+ finds a wind of (\S+) m/s, so nothing launches", r"The wind is \1 m/s, over the limit", ", over the limit"),
    (
        r"(.+) reads full, but by its voltage it holds (\d+%)",
        r"\1 has a pack that reads full, but by its voltage holds \2",
        r"\1 has a pack that reads full",
    ),
    (r"(.+?): (.+), so its queue breaks up", r"\1 is out of use: \2", r"\1 is out of use"),
    (
        r".+: cannot be written: (.+)\. Nothing launches until it can.*",
        r"The journal cannot be written: \1",
        "The journal cannot be written",
    ),
)


class Notice(NamedTuple):
    text: str
    echo: str | None = None  # is in the text of an alert that says the same

    def repeats(self, alert: str) -> bool:
        return self.echo is not None and self.echo in alert


def plainly(notice: str) -> Notice:
    for pattern, text, echo in _ECHOES:
        if found := re.fullmatch(pattern, notice):
            return Notice(found.expand(text), found.expand(echo or text))
    return Notice(notice)
