"""All the code that a run's result depends on, so that results of two builds are never mixed."""

import ast
import hashlib
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

Build = dict[str, str]  # a version or a digest for each part

MISSING = "missing"

_PARTS = "protocol", "engines", "mission", "agent", "coordinator", "sim", "tasks"
_OWN = "roost", *(f"roost_{part}" for part in _PARTS)
_NOT_USERS = {*_OWN, *sys.stdlib_module_names, "__main__"}
_INSTALLED = {"site-packages", "dist-packages"}
_LIBRARIES = "highspy", "numba", "numpy", "scipy", "shapely"  # another version may plan another route


def build_here(modules: Iterable[str]) -> Build:
    """`modules` are the users' own. They are read, and not run."""
    own = [each for name in _OWN for each in _sources(name)]
    return {
        "roost": _digest(own),
        "Python": "{}.{}".format(*sys.version_info),
        **{name: version(name) for name in _LIBRARIES},
        **{f"the module {name}": _digest(_with_helpers(name)) for name in modules},
    }


def difference(wanted: Build, found: Build) -> str | None:
    causes = [
        f"{part} is missing" if found.get(part) == MISSING else f"{part} is {found.get(part)} and not {ours}"
        for part, ours in wanted.items()
        if found.get(part) != ours
    ]
    return ", ".join(causes) or None


def is_own(module: str) -> bool:
    return module in _OWN


def _sources(module: str) -> list[Path]:
    spec = find_spec(module) or PathFinder.find_spec(module, [str(Path.cwd())])
    if spec and spec.submodule_search_locations:
        files = (path for folder in spec.submodule_search_locations for path in Path(folder).rglob("*.py"))
        return sorted(set(files))
    return [Path(spec.origin)] if spec and spec.origin and spec.has_location else []


def _with_helpers(module: str) -> list[Path]:
    """With all that it imports, however indirectly, other than installed libraries."""
    names, files = [module], []
    for name in names:
        sources = _sources(name)
        if name == module or not any(_INSTALLED.intersection(path.parts) for path in sources):
            files += sources
            names += sorted({each for path in sources for each in _imports(path)} - _NOT_USERS - set(names))
    return files


def _imports(path: Path) -> Iterator[str]:
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (each.name.partition(".")[0] for each in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]


def _digest(files: list[Path]) -> str:
    digest = hashlib.sha256()
    for path in files:
        digest.update(path.name.encode() + b"\0" + path.read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()[:12] if files else MISSING
