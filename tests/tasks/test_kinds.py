import re
from pathlib import Path

from roost_mission import kinds

ROOT = Path(__file__).parents[2]
SHARED = "protocol", "mission", "agent", "coordinator", "sim_bridge", "roost"
OF_ENGINES = ROOT / "roost/plots/solutions.py"  # which have the same names


def test_nothing_outside_a_kinds_folder_names_it():
    assert set(kinds.packages()) >= {"perimeter", "escort", "visit", "search"}
    named = re.compile(f"""["']({"|".join(kinds.packages())})["']""")
    files = [path for folder in SHARED for path in (ROOT / folder).rglob("*") if path.suffix in (".py", ".js")]
    assert [path for path in files if named.search(path.read_text())] == [OF_ENGINES]
