"""Words a YAML parser's complaint as the typing mistake that most often lies behind it."""

import re

from ruamel.yaml.error import MarkedYAMLError

_BY_LINE = {
    r"\s*(```|~~~)": "a Markdown code fence; delete this line",
    r"\s*(//|/\*|;)": "comments start with `#`",
    r"\s*[\u2010-\u2015\u2212\u2022*] ": "list items start with a plain `-`",
    r"\s*-[^\s\d-]": "expected a space after the `-`",
    r"[\s-]*\w+\s*=": "expected `key: value`, with a colon in place of the `=`",
    r"[\s-]*\w+:[^\s:]": "expected a space after the colon",
    r"(<<<<<<<|=======|>>>>>>>)": "a merge conflict is still marked here",
}
_BY_COMPLAINT = {
    "could not find expected ':'": "expected `key: value`, with a colon and a space",
    "mapping values are not allowed": "check this line's indentation and the colon on the line above; "
    "text that holds `: ` goes in quotes",
    "sequence entries are not allowed": "a list with dashes starts on the line below its key",
    "expected <block end>, but found '<scalar>'": "text follows a closing quote or bracket",
    "expected <block end>": "check the indentation; the keys of a mapping, and the dashes of a list, line up",
    "expected ',' or": "a comma or a closing bracket is missing",
    "escape": "a backslash in double quotes starts an escape; write paths with `/`, or in single quotes",
    "unexpected end of stream": "a closing quote is missing",
    "cannot start any token": "text that starts with this character goes in quotes",
}
_NOTICED_LATE = ("could not find expected ':'", "found unexpected end of stream")


def syntax_mistake(error: MarkedYAMLError, text: str) -> tuple[str, int]:
    """The cause, and the line to look at."""
    at = error.problem_mark
    if text[at.index : at.index + 1] == "\t":
        return "a tab, which YAML does not allow here; use spaces", at.line + 1
    lines = text.split("\n")
    for number in _suspects(error, lines):
        for pattern, cause in _BY_LINE.items():
            if re.match(pattern, lines[number][:200]):
                return f"not valid YAML: {cause}", number + 1
    problem = error.problem[:200]
    advice = next((advice for words, advice in _BY_COMPLAINT.items() if words in problem), None)
    if error.context_mark is not None:
        problem += f" ({error.context} that starts on line {error.context_mark.line + 1})"
    if error.context_mark is not None and problem.startswith(_NOTICED_LATE):
        at = error.context_mark
    return "; ".join(filter(None, (f"not valid YAML: {problem}", advice))), at.line + 1


def _suspects(error: MarkedYAMLError, lines: list[str]) -> list[int]:
    """The parser often notices a mistake only on the next line that holds anything."""
    noticed = min(error.problem_mark.line, len(lines) - 1)
    above = next((n for n in reversed(range(noticed)) if lines[n].strip()[:1] not in ("", "#")), noticed)
    return [above, noticed]
