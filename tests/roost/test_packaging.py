import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_wheel_holds_every_module_and_the_console(tmp_path):
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | {"ROOST_PRECOMPILE": "no"})
    [wheel] = tmp_path.glob("*.whl")
    packages = [ROOT / "roost", *ROOT.glob("[a-z]*/roost_*")]
    modules = {path.relative_to(package.parent).as_posix() for package in packages for path in package.rglob("*.py")}
    static = ROOT / "coordinator/roost_coordinator/ground/console/static"
    pages = {path.relative_to(ROOT / "coordinator").as_posix() for path in static.rglob("*") if path.is_file()}
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if name.endswith(".py")} == modules
        assert not any(name.endswith(".kernel") for name in archive.namelist())
        assert "roost_coordinator/ground/console/static/index.html" in pages <= set(archive.namelist())
