"""The paper's three algorithms. Each sorts a line of the numbers from 0, or gives None if its budget runs out."""

from collections.abc import Iterable
from math import inf

from roost_engines.base import require_size
from roost_engines.budget import Budget
from roost_engines.shuffle.model import Step

MOST_FOR_TWO = 2_000
MOST_FREE_BLOCKS = 10

# The ends of the line count as vehicles -1 and N. So the first and last blocks are the fixed ones, and always exist.
Blocks = tuple[range, ...]


def one(line: list[int], budget: Budget) -> list[Step] | None:
    rest, steps = list(line), []
    for vehicle in range(len(line)):
        if budget.spent:
            return None
        budget.spend(0.001 + len(rest) / 200_000)
        if rest[0] != vehicle:
            steps.append((vehicle, vehicle))
        rest.remove(vehicle)
    return steps


def two(line: list[int], budget: Budget) -> list[Step] | None:
    require_size("two", "vehicles", len(line), MOST_FOR_TWO)
    blocks = _partition(line)
    moved: set[int] = set()
    steps = []
    while len(blocks) > 1:
        if budget.spent:
            return None
        budget.spend(0.005 + len(blocks) / 1_500)
        block = min(blocks[1:-1], key=lambda free: (not moved.isdisjoint(free), len(free)))
        left, right = _beside_neighbours(blocks, block)
        go_left = left == 1 or (right != len(blocks) - 1 and len(blocks[left - 1]) >= len(blocks[right]))
        gap = left if go_left else right
        steps += _steps(blocks, block, gap)
        moved.update(block)
        blocks = _after(blocks, block, gap)
    return steps


def three(line: list[int], budget: Budget) -> list[Step] | None:
    blocks = _partition(line)
    require_size("three", "free blocks", len(blocks) - 2, MOST_FREE_BLOCKS)
    choices: dict[Blocks, tuple[float, range, int]] = {}

    def least(now: Blocks) -> float:
        """The paper's recursion (15). Once the budget is spent, it is the least among what was explored."""
        if len(now) == 1:
            return 0
        if now not in choices:
            if budget.spent:
                return inf
            budget.spend(len(now) ** 2 / 700)
            options = (
                (len(block) + least(_after(now, block, gap)), block, gap)
                for block in now[1:-1]
                for gap in _beside_neighbours(now, block)
            )
            choices[now] = min(options, key=lambda option: option[0])
        return choices[now][0]

    if least(blocks) == inf:
        return None
    steps = []
    while len(blocks) > 1:
        _, block, gap = choices[blocks]
        steps += _steps(blocks, block, gap)
        blocks = _after(blocks, block, gap)
    return steps


def _partition(line: list[int]) -> Blocks:
    return _joined(range(vehicle, vehicle + 1) for vehicle in [-1, *line, len(line)])


def _joined(pieces: Iterable[range]) -> Blocks:
    blocks: list[range] = []
    for piece in pieces:
        if blocks and blocks[-1].stop == piece.start:
            blocks[-1] = range(blocks[-1].start, piece.stop)
        else:
            blocks.append(piece)
    return tuple(blocks)


def _beside_neighbours(blocks: Blocks, block: range) -> tuple[int, int]:
    """The gaps behind its left neighbour in the target, and ahead of its right one. Gap i is ahead of block i."""
    left = next(index for index, other in enumerate(blocks) if other.stop == block.start)
    right = next(index for index, other in enumerate(blocks) if other.start == block.stop)
    return left + 1, right


def _after(blocks: Blocks, block: range, gap: int) -> Blocks:
    pieces = list(blocks)
    index = pieces.index(block)
    pieces.insert(gap - (index < gap), pieces.pop(index))
    return _joined(pieces)


def _steps(blocks: Blocks, block: range, gap: int) -> list[Step]:
    ahead = sum(map(len, blocks[:gap])) - 1
    if blocks.index(block) < gap:
        return [(vehicle, ahead - 1) for vehicle in block]
    return [(vehicle, place) for place, vehicle in enumerate(block, ahead)]
