"""What a swap policy or a depot charging rule of your own is shown, and what it answers.

Times are minutes from midnight of day 1. To run on several workers, a policy or a rule must be
picklable, as a function at the top level of a module is.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class StationView:
    """A station, as seen from where the truck stands."""

    id: str
    kwh: float
    """The energy expected for the drive there."""
    detour_km: float
    """How much longer the way to the next stop is through this station."""
    is_open: bool
    queue: int
    """Vehicles waiting there now."""
    ready_packs: float
    """Packs that could be handed out now; infinite where packs are unlimited."""


@dataclass(frozen=True, slots=True)
class TruckView:
    """A truck that is about to drive on."""

    vehicle: str
    time_min: float
    site: str
    level_kwh: float
    capacity_kwh: float
    next_stop: str
    """The next store, or the depot."""
    next_kwh: float
    """The energy expected for the direct drive there, on the consumption seen so far today."""
    stations: tuple[StationView, ...]
    """Every station but those that the truck has visited since its last store."""


@dataclass(frozen=True, slots=True)
class ParkedTruck:
    """A truck at the depot that is not full."""

    vehicle: str
    need_kwh: float
    """The grid energy that would fill it."""


@dataclass(frozen=True, slots=True)
class DepotView:
    """The depot. `plugs` and `site_kw` are infinite where they are unlimited."""

    time_min: float
    depart_min: float
    """When trucks next go out."""
    trucks: tuple[ParkedTruck, ...]
    """In the order in which they came home."""
    plugs: float
    plug_kw: float
    site_kw: float
    price_kwh: Callable[[float], float]
    """The grid price at a time."""


@dataclass(frozen=True, slots=True)
class ChargingDecision:
    """What a charging rule answers."""

    kw: Mapping[str, float]
    """Grid power by vehicle. A truck that is left out, or given 0, takes no plug."""
    ask_again_min: float | None = None
    """When to be asked again at the latest: a minute or more from now."""


# Asked before each arc. Answers with the id of the station to go to, or None for the next stop.
SwapPolicy = Callable[[TruckView], str | None]

# Asked when a truck comes home, when one is full, each morning, and at the time it asked for.
ChargingRule = Callable[[DepotView], ChargingDecision]
