"""Prices for leaving a store out for a while.

Where windows are tight and no truck is spare, few changes lead from one full plan to another. A
search that may pass through plans with a store left out gets much further.
"""

import contextlib
from collections.abc import Iterator

import numpy as np

from planner.search.kernel.routing.state import ABSENCE_COST, SearchState

# In units of the cost of an arc between neighbouring stores.
_LEAST_PRICE, _FIRST_PRICE, _MOST_PRICE = 1.0, 10.0, 1000.0
# At each step.
_OWN_RISE, _GENERAL_RISE, _FALL = 1.1, 1.01, 0.995
_RETRY_SHARE = 0.3


class AbsencePrices:
    """They rise while stores are left out, most for those stores, and fall while all are served."""

    def __init__(self, search: SearchState, spacing: float) -> None:
        self._search, self._spacing = search, spacing
        self._prices = np.full(len(search.is_store), _FIRST_PRICE)

    @contextlib.contextmanager
    def in_force(self) -> Iterator[None]:
        self._search.retry_share = _RETRY_SHARE
        self._publish()
        yield
        self._search.retry_share = 1.0
        self._search.absence_price[:] = ABSENCE_COST

    def adapt(self) -> None:
        search, prices = self._search, self._prices
        if search.absent_count > search.hopeless_count:
            prices[search.absent[: search.absent_count]] *= _OWN_RISE
            prices *= _GENERAL_RISE
            np.minimum(prices, _MOST_PRICE, out=prices)
        else:
            prices *= _FALL
            np.maximum(prices, _LEAST_PRICE, out=prices)
        self._publish()

    def _publish(self) -> None:
        search = self._search
        np.multiply(self._prices, self._spacing, search.absence_price, where=~search.is_hopeless)
