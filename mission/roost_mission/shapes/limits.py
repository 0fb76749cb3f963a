"""How much a map file may hold. Where counting is cheaper than parsing, the count comes first."""

from roost_mission.shapes.feature import MapError

MOST_BYTES = 100_000_000  # of a file, and of all that is unpacked from an archive
MOST_POINTS = 1_000_000
MOST_VALUES = 8_000_000  # XML tags, JSON values, or the cells of a table
MOST_MEMBERS = 10_000  # of an archive
DEEPEST = 100


def at_most(most: int, what: str, found: int) -> None:
    if found > most:
        raise MapError(f"too large: over {most:,} {what}; save only the shapes that the mission needs")


def too_deep() -> MapError:
    return MapError(f"nested over {DEEPEST} deep; save the shapes in a file of their own")
