"""A percentile of waiting times, in bounded memory."""

import math
from array import array
from collections import Counter

import numpy as np

_KEPT = 20_000
_BIN_WIDTH = 0.001  # in the logarithm, so a folded wait is off by at most 0.05%


class Waits:
    """Exact up to 20,000 waits above zero; beyond that, they are folded into narrow bins."""

    def __init__(self) -> None:
        self._kept = array("d")
        self._bins: Counter[int] = Counter()

    def add(self, wait_min: float) -> None:
        """Note a wait above zero."""
        self._kept.append(wait_min)
        if len(self._kept) > _KEPT:
            self._bins.update(np.rint(np.log(self._kept) / _BIN_WIDTH).astype(int).tolist())
            self._kept = array("d")

    def quantile(self, share: float, count: int) -> float:
        """Interpolated as NumPy does, among `count` waits of which those not added were zero."""
        if not count:
            return math.nan
        values = np.concatenate([[0], self._kept, np.exp(np.array(list(self._bins)) * _BIN_WIDTH)])
        weights = np.array([0, *[1] * len(self._kept), *self._bins.values()])
        weights[0] = count - weights.sum()
        order = np.argsort(values)
        rank = share * (count - 1)
        places = np.searchsorted(weights[order].cumsum(), [int(rank), math.ceil(rank)], "right")
        below, above = values[order][places]
        return float(below + (above - below) * (rank % 1))
