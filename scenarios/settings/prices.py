"""What things cost, in the scenario's currency."""

from typing import Annotated

from pydantic import Field

from scenarios.settings.section import Amount, Number, Section, Share


class PriceSettings(Section):
    """What the fleet pays."""

    vehicle_day: Amount = 400
    """For each truck used on a day."""
    depreciation_km: Amount = 1.0
    """Depreciation for each km."""
    maintenance_km: Amount = 0.4
    """Maintenance for each km."""
    driver_hour: Amount = 0
    """Wages from a truck's departure to its last return, waiting included."""
    fuel_l: Amount = 7.5
    """For each litre of fuel; the default is illustrative."""
    swap_kwh: Amount = 1.0
    """For each kWh received at a swap, above `deep_soc`."""
    swap_deep_kwh: Amount = 2.0
    """For each kWh received at a swap, below `deep_soc`."""
    swap_service_kwh: Amount = 0.4
    """Service fee on each kWh of either tier."""
    depot_kwh: Number = 0.8
    """For each kWh from the grid, in hours that `tariff.periods` does not cover."""
    depot_deep_kwh: Number | None = None
    """For each kWh charged at the depot below `deep_soc`. Left out: `depot_kwh`."""
    deep_soc: Annotated[Share, Field(lt=1)] = 0.3
    """Discharge below this is deep."""
    tow: Amount = 0
    """For each stranded truck."""
    repair: Amount = 0
    """For each breakdown."""
    late_min: Amount = 0
    """For each minute that service starts after a store has closed."""
    overtime_min: Amount = 0
    """For each minute that a truck is home after `day.end`, or out beyond `day.max_shift_min`."""
    missed_delivery: Amount = 0
    """For each delivery not made. It counts in the total cost, and is not on the bill."""


class EquipmentSettings(Section):
    """The daily cost of owning things, which is on no bill. The defaults are illustrative."""

    lane_day: Amount = 300
    """For each swap lane."""
    pack_day: Amount = 20
    """For each pack."""
    charger_day: Amount = 10
    """For each charger in a station."""
    fast_plug_day: Amount = 100
    """For each plug of a fast charger."""
    truck_day: Amount = 0
    """For each truck owned, whether or not it goes out."""
    battery_kwh_day: Amount = 0
    """For each kWh of those trucks' packs."""
    plug_day: Amount = 0
    """For each plug at a depot."""
    grid_kw_day: Amount = 0
    """For each kW of a depot's or a station's grid connection."""


class EmissionSettings(Section):
    """CO₂, which is counted once a factor is set."""

    grid_kg_kwh: Amount = 0
    """For each kWh from the grid."""
    fuel_kg_l: Amount = 0
    """For each litre of fuel."""
