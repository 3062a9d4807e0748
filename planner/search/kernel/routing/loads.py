"""Load limits, which hold on every arc: deliveries leave the truck as pickups come aboard."""

from planner.search.kernel import inlined, inner, unsigned
from planner.search.kernel.routing.state import SearchState, VehicleClass


@inlined
def trip_start(search: SearchState, route: int, trip: int) -> int:
    """The position of the depot before a trip, or after the last."""
    return search.trip_ends[route, trip - 1] if trip else 0


@inlined
def has_room(search: SearchState, vehicle: VehicleClass, route: int, trip: int, store: int) -> bool:
    """Whether the trip could still set out and come home with this store's goods."""
    loads, amounts, limits = search.trip_loads[route, trip], search.amounts[store], vehicle.limits
    for column in range(unsigned(len(limits))):
        if loads[column] + amounts[column] > limits[column]:
            return False
    return True


@inlined
def has_pickups(search: SearchState) -> bool:
    return search.amounts.shape[1] > search.limit_count


@inner
def has_room_throughout(
    search: SearchState, vehicle: VehicleClass, route: int, trip: int, position: int, store: int
) -> bool:
    """Whether, pickups and all, every arc keeps the limits with `store` after `position`."""
    stops, amounts, loads = search.stops[route], search.amounts, search.trip_loads[route, trip]
    for limit in range(search.limit_count):
        pickup = limit + search.limit_count
        load, most = loads[limit] + amounts[store, limit], vehicle.limits[limit]
        if load + loads[pickup] + amounts[store, pickup] <= most:
            continue
        for stop in range(trip_start(search, route, trip), search.trip_ends[route, trip]):
            load += amounts[stops[stop], pickup] - amounts[stops[stop], limit]
            if stop == position and load <= most:
                load += amounts[store, pickup] - amounts[store, limit]
            if load > most:
                return False
    return True


@inner
def can_carry(search: SearchState, vehicle: VehicleClass, route: int) -> bool:
    """Whether `vehicle` may make a route's trips and has room for their loads."""
    if search.trip_counts[route] > vehicle.trips:
        return False
    for trip in range(search.trip_counts[route]):
        # The depot has no goods, so it stands for no further store.
        if not has_room(search, vehicle, route, trip, vehicle.depot):
            return False
        if has_pickups(search) and not has_room_throughout(
            search, vehicle, route, trip, 0, vehicle.depot
        ):
            return False
    return True
