"""Defaults that decide a result although its user may not know of them."""

from collections.abc import Iterator

import numpy as np

from scenarios.cargo import WEIGHT, demand_array, limit_names
from scenarios.errors import warn
from scenarios.fitted_range import warn_outside_fit
from scenarios.scenario import Scenario
from scenarios.settings import Settings
from scenarios.tables.cells import listed
from scenarios.vehicle_types import VehicleType

_YUAN = ("cny", "rmb", "yuan", "元", "人民币", "¥", "￥")
_WEIGHT_FACTOR = 1.5  # by which counted and given weights may differ in all


def warn_of_assumptions(scenario: Scenario) -> None:
    """Warn where a day's plan or its bill rests on a default that does not seem to fit."""
    if not len(scenario.orders.stores):
        return
    warn_outside_fit(scenario)
    for doubts in (_load_doubts, _weight_doubts, _range_doubts, _price_doubts):
        for doubt in doubts(scenario):
            warn(doubt)


def load_notes(scenario: Scenario) -> list[str]:
    """What each type of truck holds of all that is ordered."""
    is_ordered = scenario.orders.totals > 0
    return [
        f"A truck{_of_type(scenario, each)} holds {', '.join(limits)}."
        for each in scenario.vehicle_types.values()
        if (
            limits := [
                f"{limit:,g} {name}" if limit < np.inf else f"any number of {name}"
                for (name, limit), counts in zip(each.limits.items(), is_ordered, strict=True)
                if counts
            ]
        )
    ]


def _of_type(scenario: Scenario, vehicle_type: VehicleType) -> str:
    return f" of type {vehicle_type.name}" if scenario.settings.vehicle_types else ""


def _load_doubts(scenario: Scenario) -> Iterator[str]:
    """Boxes that fill a truck first, in a default body that keeps room for garments not ordered."""
    totals = dict(zip(limit_names(scenario.settings), scenario.orders.totals, strict=True))
    for each in () if totals["hanging"] else scenario.vehicle_types.values():
        loads = {name: totals[name] / limit for name, limit in each.limits.items() if limit}
        cargo, limits = each.settings.cargo, each.settings.vehicle.capacity
        is_given = "boxes" in limits or "box_side_m" in cargo.model_fields_set
        if not is_given and loads.get("boxes", 0) == max(loads.values(), default=0) > 1:
            yield (
                f"A truck{_of_type(scenario, each)} is full at {each.limits['boxes']:g} boxes, "
                f"short of its payload. That assumes cubes of {cargo.box_side_m:g} m, in a strip "
                f"{cargo.box_zone_width_m:g} m wide. Set vehicle.capacity.boxes to what it holds."
            )


def _weight_doubts(scenario: Scenario) -> Iterator[str]:
    """Empty weights, where the given ones show that counting would be far off."""
    sites = scenario.sites
    if (given_kg := sites.quantities.get("weight_kg")) is None:
        return
    counts = {name: column for name, column in sites.quantities.items() if name != "weight_kg"}
    counted_kg = demand_array(scenario.settings, counts, len(sites))[:, WEIGHT]
    is_empty, has_both = (counted_kg > 0) & np.isnan(given_kg), (counted_kg > 0) & (given_kg > 0)
    if not (is_empty.any() and has_both.any()):
        return
    factor = given_kg[has_both].sum() / counted_kg[has_both].sum()
    if not 1 / _WEIGHT_FACTOR <= factor <= _WEIGHT_FACTOR:
        ids = [sites.ids[site] for site in np.flatnonzero(is_empty)]
        yield (
            f"{sites.source}, site {listed(ids, 5)}: the weight is empty, so it is worked out from "
            f"the counts. The other orders weigh {factor:.2g} times what that would give. Fill it "
            "in, or set cargo.box_kg, cargo.garment_kg or cargo.unit_kg."
        )


def _range_doubts(scenario: Scenario) -> Iterator[str]:
    """A measured range already holds the auxiliary power, which presets and fits also give."""
    for each in scenario.vehicle_types.values():
        vehicle = each.settings.vehicle
        if vehicle.range_km and vehicle.auxiliary_kw and not vehicle.burns_fuel:
            yield (
                f"A truck{_of_type(scenario, each)} falls short of vehicle.range_km = "
                f"{vehicle.range_km:g}, since it also uses vehicle.auxiliary_kw = "
                f"{vehicle.auxiliary_kw:g}. If the range includes that, set it to 0. Otherwise "
                f"give vehicle.kwh_per_km = {vehicle.flat_kwh_per_km:.4g} in place of the range."
            )


def _price_doubts(scenario: Scenario) -> Iterator[str]:
    currency = scenario.settings.currency
    if not currency.strip() or currency.strip().casefold() in _YUAN:
        return
    defaults = {
        f"prices.{key} = {getattr(each.settings.prices, key):g}": None
        for each in scenario.vehicle_types.values()
        for key in _billed_prices(each.settings, has_stations=len(scenario.sites.stations) > 0)
        if key not in each.settings.prices.model_fields_set
    }
    if any(each.settings.vehicle.plugs_in for each in scenario.vehicle_types.values()):
        for site in scenario.sites.chargers:
            charger = scenario.charger(scenario.sites.ids[site])
            if "price_kwh" not in charger.model_fields_set:
                defaults[f"fast_chargers.price_kwh = {charger.price_kwh:g}"] = None
    if defaults:
        yield (
            f"currency is {currency}, but these defaults are in CNY and nothing is converted: "
            f"{', '.join(defaults)}. Set your own."
        )


def _billed_prices(settings: Settings, has_stations: bool) -> list[str]:
    """The keys of `prices` that a truck pays and whose default is not zero."""
    keys = ["vehicle_day", "depreciation_km", "maintenance_km"]
    if settings.vehicle.burns_fuel:
        return [*keys, "fuel_l"]
    if settings.vehicle.swaps and has_stations:
        keys += ["swap_kwh", "swap_deep_kwh", "swap_service_kwh"]
    return keys if settings.tariff.periods else [*keys, "depot_kwh"]
