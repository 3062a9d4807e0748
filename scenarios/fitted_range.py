"""Where a truck's consumption comes from, and whether a scenario stays where that holds."""

from collections.abc import Iterator

import numpy as np

from scenarios.cargo import WEIGHT
from scenarios.conditions import expected_slowdown, temperatures_c
from scenarios.errors import warn
from scenarios.scenario import Scenario
from scenarios.settings.presets import PRESETS
from scenarios.settings.vehicle import VehicleSettings
from scenarios.vehicle_types import VehicleType

# A little beyond the log is no leap.
_MARGIN_SHARE = 0.1
_MARGIN_C = 3.0


def energy_source(vehicle: VehicleSettings) -> str:
    """One sentence on where a truck's energy figures come from."""
    if vehicle.burns_fuel:
        return f"Fuel use is the scenario's own {vehicle.fuel_l_100km:g} l/100 km."
    if vehicle.energy_source:
        return f"Energy use: {vehicle.energy_source.rstrip('.')}."
    if (flat_kwh := vehicle.flat_kwh_per_km) is not None:
        return f"Energy use is the scenario's own {flat_kwh:.3g} kWh/km."
    if vehicle.preset:
        standing = PRESETS[vehicle.preset].standing
        return (
            f"Energy use starts from the preset {vehicle.preset}, {standing}; not from your logs."
        )
    return (
        "Energy use follows the formula of Yang, Gan and Huang 2024, not fitted to any log. With "
        "its defaults it is about half of what was measured in town."
    )


def warn_outside_fit(scenario: Scenario) -> None:
    """Warn where trucks run at speeds, loads or temperatures that their fitted log did not see."""
    for each in scenario.vehicle_types.values():
        truck = f"{each.name}'s" if scenario.settings.vehicle_types else "the truck's"
        for doubt in _beyond(scenario, each):
            warn(
                f"{doubt}, so {truck} consumption is extrapolated. Calibrate on a log that covers "
                "this, or plan with a policy.energy_margin."
            )


def _beyond(scenario: Scenario, vehicle_type: VehicleType) -> Iterator[str]:
    settings = vehicle_type.settings
    seen = settings.vehicle.fitted
    if seen.speed_kmh and (speed_kmh := _usual_speed_kmh(scenario, vehicle_type)):
        low, high = seen.speed_kmh
        if not low * (1 - _MARGIN_SHARE) <= speed_kmh <= high * (1 + _MARGIN_SHARE):
            yield (
                f"Trucks drive at about {speed_kmh:.0f} km/h, but the fitted log saw {low:.0f} to "
                f"{high:.0f} km/h"
            )
    if seen.load_kg:
        low, high = seen.load_kg
        most_kg = _heaviest_load_kg(scenario, vehicle_type)
        margin_kg = _MARGIN_SHARE * (settings.vehicle.curb_kg + high)
        if not low - margin_kg <= most_kg <= high + margin_kg:
            yield (
                f"Trucks carry up to about {most_kg:,.0f} kg, but the fitted log saw {low:,.0f} to "
                f"{high:,.0f} kg"
            )
    if seen.temperature_c:
        low, high = seen.temperature_c
        degrees = temperatures_c(settings)
        farthest_c = max(degrees, key=lambda each: max(low - each, each - high))
        if not low - _MARGIN_C <= farthest_c <= high + _MARGIN_C:
            yield (
                f"The weather reaches {farthest_c:g} °C, but the fitted log saw {low:.0f} to "
                f"{high:.0f} °C"
            )


def _usual_speed_kmh(scenario: Scenario, vehicle_type: VehicleType) -> float:
    """The mean speed from the depots to the stores; zero if that takes no time."""
    travel = scenario.travel_of(vehicle_type)
    arcs = np.ix_(scenario.sites.depots, scenario.orders.stores)
    driven = travel.has_road[arcs]
    hours = travel.minutes[arcs][driven].sum() / 60 * expected_slowdown(vehicle_type.settings)
    return float(travel.km[arcs][driven].sum() / hours) if hours else 0.0


def _heaviest_load_kg(scenario: Scenario, vehicle_type: VehicleType) -> float:
    """The weight of the day's mix of goods that fills a truck to its tightest limit."""
    limits = np.array(list(vehicle_type.limits.values()), dtype=float)
    totals = scenario.orders.totals
    truckloads = np.divide(totals, limits, out=np.zeros_like(totals), where=limits > 0).max()
    return float(totals[WEIGHT] / max(truckloads, 1))
