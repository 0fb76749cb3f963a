"""Finds the least number that serves, in few dry runs.

A run that fails stops there, while one that passes is flown to its end. So the search starts from a guess that is
seldom too high, and not from the middle.
"""

from collections.abc import Callable, Iterator
from itertools import count

_FIRST_STRIDES = 10  # in the guess


def fewest(serves: Callable[[int], bool], too_few: int, enough: int, guess: int | None = None) -> int:
    """It serves and one fewer does not. Neither of the two bounds is tried."""
    if guess is not None:
        too_few, enough = _bracket(serves, too_few, enough, guess)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if serves(middle) else (middle, enough)
    return enough


def strides(guess: int) -> Iterator[int]:
    """How far from the guess each try is, from 0 on, by strides that double."""
    return (max(1, guess // _FIRST_STRIDES) * (2**n - 1) for n in count())


def _bracket(serves: Callable[[int], bool], too_few: int, enough: int, guess: int) -> tuple[int, int]:
    """Away from the guess, until a try has crossed the answer."""
    guess, downward = min(max(guess, too_few + 1), enough - 1), None
    for away in strides(guess):
        if not too_few < (tried := guess - away if downward else guess + away) < enough:
            break
        passes = serves(tried)
        too_few, enough = (too_few, tried) if passes else (tried, enough)
        downward = passes if downward is None else downward
    return too_few, enough
