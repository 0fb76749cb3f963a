"""Finds the least number that serves, in few dry runs.

A run that fails stops there, while one that passes is flown to its end. So the search starts from a guess that is
seldom too high, and not from the middle.
"""

from collections.abc import Callable

_FIRST_STRIDES = 16  # in the guess


def fewest(serves: Callable[[int], bool], too_few: int, enough: int, guess: int | None = None) -> int:
    """It serves and one fewer does not. Neither of the two bounds is tried."""
    if guess is not None:
        too_few, enough = _bracket(serves, too_few, enough, guess)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if serves(middle) else (middle, enough)
    return enough


def fewest_up_to(serves: Callable[[int], bool], limit: int, guess: int) -> int | None:
    """None if not even `limit` serves."""
    found = fewest(serves, 0, limit + 1, guess)
    return found if found <= limit else None


def _bracket(serves: Callable[[int], bool], too_few: int, enough: int, guess: int) -> tuple[int, int]:
    """By strides that double, until one has crossed the answer."""
    stride, first = max(1, guess // _FIRST_STRIDES), None
    while enough - too_few > 1:
        guess = min(max(guess, too_few + 1), enough - 1)
        passes = serves(guess)
        too_few, enough = (too_few, guess) if passes else (guess, enough)
        if first is not None and passes != first:
            break
        first, guess, stride = passes, guess - stride if passes else guess + stride, 2 * stride
    return too_few, enough
