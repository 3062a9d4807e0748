"""What of the goods that are waiting goes on which trip."""

from typing import NamedTuple

import numpy as np

from planner.model.driving import SLACK
from scenarios.arrays import Floats
from sim.world.fleet.routes.routing import Routing, fitting_share

_ROUNDING = 1e-12


class Backlog(NamedTuple):
    """Goods that wait to be moved in one direction: a row for each site."""

    new: Floats  # ordered since the trucks were last loaded
    carried: Floats

    @property
    def pending(self) -> Floats:
        return self.new + self.carried

    def less(self, goods: Floats) -> tuple[Floats, list[int]]:
        """What is left without `goods`, and the sites whose new order is not wholly among them."""
        pending = self.pending
        rest = pending - goods
        rest[rest < _ROUNDING * (1 + pending)] = 0
        return rest, np.flatnonzero((goods < self.new - SLACK).any(axis=1)).tolist()


def fit_drops(routing: Routing, new: Floats, carried: Floats) -> Floats:
    """What each call delivers of its part of the day's orders and of those carried over."""
    drops = new + carried
    if len(drops):
        is_over = np.add.reduceat(drops, routing.trip_starts) > routing.trip_limits + SLACK
        for trip in np.flatnonzero(is_over.any(axis=1)).tolist():
            rows = routing.trip_rows(trip)
            drops[rows] = _ration(new[rows], carried[rows], routing.trip_limits[trip])
    return drops


def fit_pickups(routing: Routing, drops: Floats, wanted: Floats) -> Floats:
    """What each call picks up: as much as the drops so far have made room for."""
    if not wanted.any():
        return wanted
    starts, trip_of = routing.trip_starts, routing.trip_of
    gained = np.cumsum(wanted - drops, axis=0)
    gained -= (gained - (wanted - drops))[starts][trip_of]
    room = routing.trip_limits - np.add.reduceat(drops, starts)
    pickups = wanted.copy()
    for trip in np.unique(trip_of[(gained > room[trip_of] + SLACK).any(axis=1)]).tolist():
        rows, left = routing.trip_rows(trip), room[trip]
        for drop, pickup in zip(drops[rows], pickups[rows], strict=True):
            pickup *= fitting_share(pickup, left + drop)
            left = left + drop - pickup
    return pickups


def _ration(new: Floats, carried: Floats, limits: Floats) -> Floats:
    """Whole new orders in driving order, then as much of the rest as there is room for."""
    goods, room = np.zeros_like(new), limits.copy()
    for position, order in enumerate(new):
        if (order <= room + SLACK).all():
            goods[position] = order
            room -= order
    for position, rest in enumerate(new - goods + carried):
        part = rest * fitting_share(rest, room)
        goods[position] += part
        room -= part
    return goods
