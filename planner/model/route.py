"""A route as solvers and the checker hold it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple


class SiteRoute(NamedTuple):
    """One truck's day by site index. `stops` has the depot at both ends and between trips."""

    stops: Sequence[int]
    vehicle: int = 0  # its index among the problem's vehicles
    depart_min: float | None = None  # None: whenever makes the shift shortest
    charge_kwh: Sequence[float] = ()  # for each call at a charger; none: as little as will do
    shares: Sequence[float] = ()  # for each stop, of the store's order; none: whole orders

    @property
    def trips(self) -> list[range]:
        """For each trip, the positions in `stops` from its start to its end."""
        ends = [at for at, site in enumerate(self.stops) if site == self.stops[0]]
        return [range(first, last + 1) for first, last in pairwise(ends)]

    def share(self, position: int) -> float:
        return self.shares[position] if self.shares else 1.0

    def with_stops(self, stops: Sequence[int]) -> "SiteRoute":
        """The same truck and the same stores in order, with other calls at stations or chargers."""
        old = [(site, share) for site, share in zip(self.stops, self.shares, strict=False)]
        split = {site for site, share in old if share != 1}
        parts = (share for site, share in old if site in split)
        shares = tuple(next(parts) if site in split else 1.0 for site in stops) if split else ()
        return SiteRoute(tuple(stops), self.vehicle, shares=shares)
