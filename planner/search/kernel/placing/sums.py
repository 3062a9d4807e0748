"""The best way between two sites through refills, which may beat the direct one."""

import numpy as np

from planner.search.kernel import entry
from scenarios.arrays import Floats


@entry
def least_sums(first: Floats, second: Floats, least: Floats) -> None:
    """Lower each `least[i, j]` to the least `first[i, k] + second[k, j]`."""
    for row in range(np.uint64(first.shape[0])):
        for middle in range(np.uint64(first.shape[1])):
            head, tails, lows = first[row, middle], second[middle], least[row]
            for column in range(np.uint64(len(tails))):
                total, low = head + tails[column], lows[column]
                lows[column] = total if total < low else low  # unlike `min`, this is vectorised
