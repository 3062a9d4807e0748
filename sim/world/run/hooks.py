"""What a swap policy or a depot charging rule of your own is shown, and what it answers.

Times are minutes from midnight of day 1. To run on several workers, a policy or a rule must be
picklable, as a function at the top level of a module is.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from scenarios.vehicle_types import DEFAULT_TYPE


@dataclass(frozen=True, slots=True)
class StationView:
    """A station, as a swap policy sees it from where the truck stands.

    Attributes:
        id: The station's id in the sites table.
        kwh: The energy expected for the drive there, in kWh.
        detour_km: How much longer the way to the next stop is through this station, in km.
        is_open: Whether it swaps now: within its hours, and with no outage.
        queue: The number of vehicles waiting there now.
        ready_packs: The packs that could be handed out now; infinite where packs are unlimited.
    """

    id: str
    kwh: float
    detour_km: float
    is_open: bool
    queue: int
    ready_packs: float


@dataclass(frozen=True, slots=True)
class TruckView:
    """A truck that is about to drive on, as a swap policy sees it.

    The policy answers with the id of one of `stations`, or with None to drive to `next_stop`.

    Attributes:
        vehicle: The truck's name, as in the tables.
        time_min: The time, in minutes from midnight of day 1.
        site: The id of the site at which it stands.
        level_kwh: The energy in its pack, in kWh.
        capacity_kwh: What that pack holds when full, in kWh. Wear lowers it.
        next_stop: The id of the next store, charger or call at the depot.
        next_kwh: The energy expected for the direct drive there, in kWh, on the consumption
            seen so far today.
        stations: A `StationView` of each station that it may drive to, but for those at which
            it has called since its last store.
        vehicle_type: The name of its type; "truck" in a scenario that names none.
    """

    vehicle: str
    time_min: float
    site: str
    level_kwh: float
    capacity_kwh: float
    next_stop: str
    next_kwh: float
    stations: tuple[StationView, ...]
    vehicle_type: str = DEFAULT_TYPE


@dataclass(frozen=True, slots=True)
class ParkedTruck:
    """A truck at the depot that is not full, as a charging rule sees it.

    Attributes:
        vehicle: The truck's name, as in the tables and in `ChargingDecision.kw`.
        need_kwh: The grid energy that would fill it, in kWh.
        depart_min: When it may have to leave, in minutes from midnight of day 1: the start of
            the next working day, or the end of its reload, or its own departure later today.
    """

    vehicle: str
    need_kwh: float
    depart_min: float = math.inf


@dataclass(frozen=True, slots=True)
class DepotView:
    """A depot, as a charging rule sees it. The rule answers with a `ChargingDecision`.

    Attributes:
        time_min: The time, in minutes from midnight of day 1.
        depart_min: When the next working day starts, on the same clock.
        trucks: A `ParkedTruck` for each truck that is not full, in the order in which they came.
        plugs: How many trucks may charge at a time; infinite where plugs are unlimited.
        plug_kw: The most grid power that one truck may take, in kW.
        site_kw: The most that all may take together, in kW; infinite where it is unlimited.
        price_kwh: A function from a time to the price of a kWh from the grid.
        id: The depot's id in the sites table. The rule is asked for each depot apart.
    """

    time_min: float
    depart_min: float
    trucks: tuple[ParkedTruck, ...]
    plugs: float
    plug_kw: float
    site_kw: float
    price_kwh: Callable[[float], float]
    id: str = ""


@dataclass(frozen=True, slots=True)
class ChargingDecision:
    """What a charging rule answers. It holds until the rule is next asked.

    An answer that breaks a limit of the `DepotView` stops the run with an `InputError`.

    Attributes:
        kw: Grid power in kW by `ParkedTruck.vehicle`. A truck that is left out, or given 0,
            takes no plug.
        ask_again_min: When to be asked again at the latest, in minutes from midnight of day 1
            and a minute or more from now. By default only when a truck comes, leaves or is full,
            and each morning.
    """

    kw: Mapping[str, float]
    ask_again_min: float | None = None


# Asked before each arc. Answers with the id of the station to go to, or None for the next stop.
SwapPolicy = Callable[[TruckView], str | None]

# Asked when a truck comes, leaves or is full, each morning, and at the time it asked for.
ChargingRule = Callable[[DepotView], ChargingDecision]
