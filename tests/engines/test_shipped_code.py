"""The project's own build, round a toy engine that compiles in a moment."""

import ast
import os
import runpy
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "engines/roost_engines"
BACKEND = ROOT / "engines/packing/wheel_backend.py"
TOY = {
    "solving.py": """
from types import SimpleNamespace
KINDS = ["toy"]
def engine_of(kind):
    return SimpleNamespace(methods=["default"])
def prepare(kind, method):
    from roost_engines.toy.caller import caller
    return caller(4)
""",
    "toy/caller.py": """
from roost_engines.compiled import compiled
from roost_engines.toy.callee import callee
@compiled
def caller(number):
    return callee(number) + 1
""",
    "toy/callee.py": """
from roost_engines.compiled import compiled
@compiled
def callee(number):
    return 10 * number
""",
}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    project = tmp_path_factory.mktemp("project")
    for path in (ROOT / "pyproject.toml", ROOT / "README.md", BACKEND, *PACKAGE.glob("*.py")):
        (project / path.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, project / path.relative_to(ROOT))
    (project / "engines/roost_engines/toy").mkdir()
    for name, source in TOY.items():
        (project / "engines/roost_engines" / name).write_text(source)
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--skip-dependency-check", project]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | {"ROOST_PRECOMPILE": ""})
    return next(project.glob("dist/*.whl"))


@pytest.fixture
def site(wheel, tmp_path):
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path)
    return tmp_path


def use(site, first=""):
    """The toy's answer, and whether it said that it compiled."""
    code = f"{first}\nfrom roost_engines.solving import prepare; print(prepare('toy', 'default'))"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(site / "cache")}
    done = subprocess.run([sys.executable, "-B", "-c", code], cwd=site, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return int(done.stdout), done.stderr.count("Compiling the toy engine") == 1


def test_the_first_use_compiles_nothing(site):
    assert use(site) == (41, False)
    assert not (site / "cache").exists()


def test_a_changed_callee_is_compiled_once(site):
    (site / "roost_engines/toy/callee.py").write_text(TOY["toy/callee.py"].replace("10", "20"))
    assert [use(site), use(site)] == [(81, True), (81, False)]


def test_another_numba_compiles(site):
    assert use(site, "import numba; numba.__version__ += '.post1'") == (41, True)


def test_damaged_code_and_nowhere_to_write_still_give_the_answer(site):
    [shipped] = site.glob("roost_engines/kernels/*caller*")
    shipped.write_bytes(shipped.read_bytes()[:-100])
    (site / "cache").touch()
    assert use(site) == (41, True)


def test_a_build_asks_for_all_that_the_engines_import_unless_it_compiles_nothing(monkeypatch):
    imported = set()
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "visit/graph.py"}:  # it loads SciPy late, and in no warm-up
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                imported.add(getattr(node, "module", node.names[0].name).partition(".")[0])
    libraries = imported - sys.stdlib_module_names - {"roost_engines", "llvmlite"}  # Numba brings llvmlite
    monkeypatch.chdir(ROOT)
    requires = runpy.run_path(str(BACKEND))["get_requires_for_build_wheel"]
    monkeypatch.delenv("ROOST_PRECOMPILE", raising=False)
    assert {each.partition(">")[0] for each in requires()} == libraries
    monkeypatch.setenv("ROOST_PRECOMPILE", "no")
    assert requires() == []
