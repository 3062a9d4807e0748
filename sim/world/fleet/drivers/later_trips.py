"""Where goods that missed their trip could go on the one that is being loaded."""

import itertools
from collections.abc import Iterator

import numpy as np

from scenarios.arrays import Floats
from sim.world.fleet.routes.legs import Stop, first_trip
from sim.world.fleet.routes.subfleet import Subfleet

_PLACES_TRIED = 5


def room_on(calls: list[Stop], subfleet: Subfleet) -> Floats:
    """The room that the first trip of `calls` leaves on its fullest arc."""
    trip = first_trip(calls)
    drops = np.array([call.drop for call in trip])
    gained = np.cumsum([call.pickup for call in trip] - drops, axis=0).max(axis=0, initial=0.0)
    return subfleet.vehicle.capacity - drops.sum(axis=0) - gained


def ways_to_add(
    calls: list[Stop], subfleet: Subfleet, store: int, goods: Floats
) -> Iterator[list[Stop]]:
    """`calls` with `goods` for `store` on their first trip, the shortest ways first."""
    sites = [call.site for call in first_trip(calls)]
    if store in sites:
        at = sites.index(store)
        stop = subfleet.store_stop(store, (calls[at].drop + goods).tolist(), calls[at].pickup)
        yield [*calls[:at], stop, *calls[at + 1 :]]
        return
    stop = subfleet.store_stop(store, goods.tolist(), [0.0] * len(goods))
    km, depot = subfleet.vehicle.km, subfleet.vehicle.depot
    arcs = itertools.pairwise([depot, *sites, depot])
    detours_km = [
        km[before, store] + km[store, after] - km[before, after] for before, after in arcs
    ]
    for at in np.argsort(detours_km, kind="stable")[:_PLACES_TRIED].tolist():
        yield [*calls[:at], stop, *calls[at:]]
