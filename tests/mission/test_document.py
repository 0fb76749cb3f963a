import json
import os

import pytest

from roost_mission.document import read_text, read_tree
from roost_mission.mistakes import Mistakes
from roost_protocol.errors import InputError

BOMB = "a0: &a0 [x, x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}, *a{n - 1}]\n" for n in range(1, 40))


def tree(text):
    mistakes = Mistakes("m")
    root = read_tree(text, mistakes)
    if mistakes:
        raise mistakes.error()
    return root


def test_values_stay_as_written():
    data = tree("[no, 1:30, 010, 2026-01-01, ~, 'null', !!str null]").data
    assert data == ["no", "1:30", "010", "2026-01-01", None, "null", "null"]


def test_whatever_looks_like_a_space_is_one():
    assert tree("a:\u00a0x\u202fy\t# note\n\t\nb:\n\u00a0\u00a0c:\t1\n").data == {"a": "x y", "b": {"c": "1"}}


def test_a_decimal_comma_does_not_split_a_value_in_braces():
    assert tree("{a: 1,5 m, b: 2,c: 3}").data == {"a": "1,5 m", "b": "2", "c": "3"}


def test_curly_quotes_within_text_are_text():
    names = ["Bob\u2019s gate", "\u201cBig\u201d quarry"]
    assert tree(f"[{', '.join(names)}]").data == names


def test_own_keys_win_a_merge_and_then_the_first_source():
    root = tree("a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc:\n  x: 3\n  <<: [*a, *b]\n")
    assert root.data["c"] == {"x": "3", "y": "1", "z": "2"}
    assert [root.line_of(("c", key)) for key in ("x", "y", "z", "absent")] == [4, 1, 2, 3]


def test_json_with_tabs_and_escaped_emoji():
    assert tree(json.dumps({"a": ["🚁", 1e-05]}, indent="\t")).data == {"a": ["🚁", "1e-05"]}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_windows_line_ends(tmp_path, encoding):
    (tmp_path / "m").write_bytes("a: 1\r\nb: Zürich\r\n".encode(encoding))
    root = tree(read_text(tmp_path / "m", Mistakes("m")))
    assert (root.data, root.line_of(("b",))) == ({"a": "1", "b": "Zürich"}, 2)


REFUSALS = {
    "m:1: the file is empty": "# nothing\n",
    "m:2: a tab": "a:\n\t- 1\n",
    "m:3: a.b: repeated key; it is first on line 2": "a:\n  b: 1\n  b: 2\n",
    "m:2: a second document": "a: 1\n---\na: 2\n",
    "m:2: not valid YAML.*starts on line 1": "a: [1, 2\nb: 3\n",
    "m:1: a: nested more than 20 deep": "a: " + "[" * 100,
    "aliases are expanded": BOMB,
    "m:1: a.0.: the alias `.a` has no complete": "a: &a [*a]",
    "m:1: a: the YAML tag .*python/tuple": "a: !!python/tuple [1]",
    "m:1: expected a name before the colon": "[a]: 1",
    "m:1: <<: expected a mapping to merge": "<<: 3",
    "m:2: the character U.0000": "a: 1\nb: \0",
    "m:1: a: text longer than": "a: " + "x" * 2000,
    "m:101: more than 100 keys": "".join(f"k{n}: 1\n" for n in range(200)),
    "m:2: b: repeated anchor `&x`; it is first on line 1": "a: &x 1\nb: &x 2\nc: *x",
    "m:2: b: nested more than": f"a: &a {'[' * 15}{']' * 15}\nb: {'[' * 15}*a{']' * 15}",
    "m: more than 200,000 values": "[" + "1," * 300_000,
    "m:1: a: .* has curly quotes": "a: \u201cGate #2\u201d",
    "m:1: a: the text runs on": "a: Gate\n  duration:7 min",
    "m:1: .*Markdown code fence": "```yaml\na: 1\n```",
    "m:2: .*comments start with": '{\n  // note\n  "a": 1\n}',
    "m:2: .*a space after the colon": "a: 1\nb:2\n\nc: 3",
    "m:2: .*with a colon and a space": "a: 1\nb 2\nc: 3",
    "m:2: .*in place of the `=`": "a: 1\nb = 2\nc: 3",
    "m:2: .*a space after the `-`": "a:\n  -b: 1\n   c: 2",
    "m:1: .*a closing quote is missing": 'a: "x\nb: 2\n',
    "m:1: .*write paths with `/`": 'a: "C:\\maps"',
    "m: too large": "#" * 1_000_001,
    "m:1: not valid YAML: a bad directive or escape": 'a: "\\UFFFFFFFF"',
    "m:1: not valid YAML": "%YAML 1.9\n---\na: 1",
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_refusals(cause):
    with pytest.raises(InputError, match=cause):
        tree(REFUSALS[cause])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "m: cannot be read: No such file"),
        (os.mkdir, "found a folder"),
        (os.mkfifo, "found no plain file"),
        (lambda path: path.write_bytes(b"#" * 1_000_001), "too large"),
    ],
)
def test_files_that_cannot_be_missions(tmp_path, make, cause):
    make(tmp_path / "m")
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "m", Mistakes("m"))


def test_a_byte_order_mark_before_windows_1252_is_no_part_of_the_first_key(tmp_path):
    (tmp_path / "m").write_bytes(b"\xef\xbb\xbfa: Z\xfcrich")
    assert read_text(tmp_path / "m", Mistakes("m")) == "a: Zürich"
