"""Hatchling, with the engines compiled into the wheel, so that the first command after an install is quick.

An editable install compiles nothing, and nor does a build with ROOST_PRECOMPILE=no.
"""

import os
import re
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import hatchling.build
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ENGINES = Path(__file__).resolve().parents[1]
ENGINES_NEED = ("highspy", "msgspec", "numba", "numpy")

_LIST_KINDS = "from roost_engines.solving import KINDS; print(*KINDS)"
_PREPARE = """
from roost_engines.solving import engine_of, prepare
for method in engine_of(sys.argv[1]).methods:
    prepare(sys.argv[1], method)
"""


def __getattr__(name: str) -> Any:
    return getattr(hatchling.build, name)


def get_requires_for_build_wheel(config_settings: dict[str, Any] | None = None) -> list[str]:
    """A hook could ask for these too, but then an editable install would also wait for them."""
    declared = tomllib.loads((ENGINES.parent / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    needed = [each for each in declared if re.split(r"[^\w.-]", each)[0] in ENGINES_NEED] if _wanted() else []
    return [*hatchling.build.get_requires_for_build_wheel(config_settings), *needed]


class CompilingHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = TemporaryDirectory()
        if version == "editable" or not _wanted():
            return
        if missing := [name for name in ENGINES_NEED if not find_spec(name)]:
            self.app.display_warning(f"Without {', '.join(missing)}, each engine will be compiled at its first use.")
            return
        kinds = self._python(_LIST_KINDS).split()
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(lambda kind: self._python(_PREPARE, kind), kinds))
        build_data["force_include"][str(Path(self._scratch.name, "roost_engines"))] = "roost_engines/kernels"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()

    def _python(self, code: str, *arguments: str) -> str:
        """For any processor of this architecture, whatever the builder's own settings for Numba."""
        environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
        environment |= {
            "NUMBA_CACHE_DIR": self._scratch.name,
            "NUMBA_CPU_NAME": "generic",
            "NUMBA_DISABLE_INTEL_SVML": "1",
        }
        # Not by PYTHONPATH, from which pip's isolation takes this folder if it is also installed as editable.
        command = [sys.executable, "-B", "-c", f"import sys; sys.path.insert(0, {str(ENGINES)!a})\n{code}", *arguments]
        return subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout


def _wanted() -> bool:
    return os.environ.get("ROOST_PRECOMPILE") != "no"
