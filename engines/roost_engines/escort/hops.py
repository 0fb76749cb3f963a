"""Chains of hops from station to station. More hops may be shorter, but each one takes a stop."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from roost_engines.kernel import kernel

OPTIONS = 4  # kept for each pair of stations, by rising number of hops
CHAIN = np.dtype([("length", "f8"), ("hops", "i8")])  # no hops means no chain


@kernel
def shortest_chains(
    hops: NDArray[np.float64], reach: float, first: int, lengths: NDArray[np.float64], before: NDArray[np.int64]
) -> None:
    """By number of hops and last station, fill in each chain from `first` that beats all those of fewer hops."""
    for last in range(len(hops)):
        lengths[0, last] = 0.0 if last == first else np.inf
        before[0, last] = first if last == first else -1
    for count in range(1, len(hops)):
        for last in range(len(hops)):
            lengths[count, last], before[count, last] = lengths[count - 1, last], -1
        for middle in range(len(hops)):
            if before[count - 1, middle] < 0:
                continue
            for last in range(len(hops)):
                length = lengths[count - 1, middle] + hops[middle, last]
                if hops[middle, last] <= reach and length < lengths[count, last] * (1 - 1e-12):
                    lengths[count, last], before[count, last] = length, middle


@kernel
def _keep_options(lengths: NDArray[np.float64], before: NDArray[np.int64], chains: NDArray[Any]) -> bool:
    complete = True
    for last in range(len(chains)):
        found = 0
        for count in range(1, len(chains)):
            if before[count, last] >= 0:
                complete &= found < OPTIONS
                chain = chains[last, min(found, OPTIONS - 1)]
                chain["length"], chain["hops"] = lengths[count, last], count
                found += 1
    return complete


def fill_chains(hops: NDArray[np.float64], reach: float, chains: NDArray[Any]) -> bool:
    """Returns whether there was room for every option."""
    lengths, before = np.empty_like(hops), np.empty(hops.shape, np.int64)
    complete = True
    for first in range(len(hops)):
        shortest_chains(hops, reach, first, lengths, before)
        complete &= _keep_options(lengths, before, chains[first])
    return complete


def stations_of(hops: NDArray[np.float64], reach: float, first: int, last: int, count: int) -> list[int]:
    """The stations of the chain with that many hops."""
    lengths, before = np.empty_like(hops), np.empty(hops.shape, np.int64)
    shortest_chains(hops, reach, first, lengths, before)
    stations = [last]
    for step in range(count, 0, -1):
        stations.append(int(before[step, stations[-1]]))
    return stations[::-1]
