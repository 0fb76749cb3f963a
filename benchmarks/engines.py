"""Every method and peer side by side: python benchmarks/engines.py [FOLDER ...]

Each folder holds problems as `roost compare` takes them. The peers need `pip install '.[bench]'`.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
METHODS = {
    "refuel": ["default", "dp"],
    "shuffle": ["default", "one", "two", "three"],
    "escort": ["default", "milp", "stah", "rhta", "rolling"],
    "visit": ["default", "milp", "h1", "h2", "h3", "h4", "peers_visit:ortools", "peers_visit:pyvrp"],
    "search": ["default", "rsa"],
    "perimeter": ["default"],
}


def methods_for(folder: Path) -> list[str]:
    kinds = {json.loads(path.read_text()).get("kind") for path in folder.glob("*.json")}
    return list(dict.fromkeys(method for kind, methods in METHODS.items() if kind in kinds for method in methods))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, default=[HERE.parent / "examples/problems"])
    parser.add_argument("--time-limit", default="5")
    parser.add_argument("--seeds", default="1")
    parser.add_argument("--out", type=Path, default=Path("out/benchmarks"), help="where the CSV files go")
    given = parser.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    status = 0
    for folder in map(Path.resolve, given.folders):
        print(f"\n## {folder.name}\n", flush=True)
        flags = ["--methods", ",".join(methods_for(folder)), "--time-limit", given.time_limit, "--seeds", given.seeds]
        flags += ["--csv", str(given.out.resolve() / f"{folder.name}.csv")]
        status |= subprocess.run([sys.executable, "-m", "roost", "compare", folder, *flags], cwd=HERE).returncode
    return status


if __name__ == "__main__":
    sys.exit(main())
