"""The tiered prices, after equations 2, 3, 8 and 9 of Yang, Gan and Huang 2024.

The functions of plain floats are also compiled into the planner, so they stay free of objects.
"""

from typing import NamedTuple

from scenarios.conditions import expected_depot_price
from scenarios.settings import Settings


class Rates(NamedTuple):
    """Unit prices with their parts added up. Depot rates are for a kWh that reaches the pack."""

    vehicle_day: float
    km: float
    swap_kwh: float
    swap_deep_kwh: float
    depot_kwh: float
    depot_deep_kwh: float
    driver_min: float = 0.0
    fuel_km: float = 0.0


def fuel_l_per_km(settings: Settings) -> float:
    """What a truck burns; nothing if it is electric."""
    vehicle = settings.vehicle
    return (vehicle.fuel_l_100km or 0.0) / 100 if vehicle.burns_fuel else 0.0


def depot_deep_surcharge(settings: Settings) -> float:
    """What a grid kWh below `deep_soc` costs at the depot on top of the hour's price."""
    prices = settings.prices
    return 0.0 if prices.depot_deep_kwh is None else prices.depot_deep_kwh - prices.depot_kwh


def rates(settings: Settings) -> Rates:
    """The rates that a plan is priced at."""
    prices = settings.prices
    grid_kwh = expected_depot_price(settings)
    return Rates(
        vehicle_day=prices.vehicle_day,
        km=prices.depreciation_km + prices.maintenance_km,
        swap_kwh=prices.swap_kwh + prices.swap_service_kwh,
        swap_deep_kwh=prices.swap_deep_kwh + prices.swap_service_kwh,
        depot_kwh=grid_kwh / settings.depot.efficiency,
        depot_deep_kwh=(grid_kwh + depot_deep_surcharge(settings)) / settings.depot.efficiency,
        driver_min=prices.driver_hour / 60,
        fuel_km=fuel_l_per_km(settings) * prices.fuel_l,
    )


def split_tiers(from_kwh: float, to_kwh: float, deep_kwh: float) -> tuple[float, float]:
    """The energy of a refill that lies above `deep_kwh`, and that which lies below it."""
    received_kwh = max(to_kwh - from_kwh, 0.0)
    below_kwh = min(max(deep_kwh - from_kwh, 0.0), received_kwh)
    return received_kwh - below_kwh, below_kwh


def refill_cost(
    from_kwh: float, to_kwh: float, deep_kwh: float, price_kwh: float, deep_price_kwh: float
) -> float:
    """The price of a swap or of a night's charge."""
    above_kwh, below_kwh = split_tiers(from_kwh, to_kwh, deep_kwh)
    return above_kwh * price_kwh + below_kwh * deep_price_kwh
