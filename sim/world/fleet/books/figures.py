"""The figures of the fleet, of each type and of each depot, over the counted days."""

import math
from collections.abc import Collection

from sim.world.depots.depot import Depot
from sim.world.fleet.books.tally import Totals
from sim.world.run.context import Context
from sim.world.run.days import Days
from sim.world.run.ledger import Ledger
from sim.world.run.outcome import Figures, ratio


def fleet_figures(
    context: Context, total: Totals, ledger: Ledger, depots: Collection[Depot], pending_kg: float
) -> Figures:
    figures, days = truck_figures(context, total, ledger), context.days
    values = figures.values | {
        "depot_peak_kw": max((depot.peak_kw for depot in depots), default=0.0),
        "depot_kwh_per_day": sum(depot.grid_kwh for depot in depots) / days.count,
        "ordered_kg_per_day": total.ordered_kg / days.count,
        "pending_kg": pending_kg,
    }
    return Figures(values, figures.trials)


def truck_figures(
    context: Context, total: Totals, ledger: Ledger, vehicle_type: str | None = None
) -> Figures:
    """Those that the trucks of one type have as well as the whole fleet."""
    days, factors = context.days, context.settings.emissions
    cost = sum(ledger.mean_by_item(vehicle_type).values()) * days.count
    co2_kg = ledger.grid_kwh(vehicle_type) * factors.grid_kg_kwh + total.fuel_l * factors.fuel_kg_l
    shares = {
        "deep_share": (total.deep_days, total.shifts),
        "stranded_share": (total.stranded_days, total.shifts),
        "late_share": (total.late, total.deliveries),
        "unserved_share": (total.unserved, total.orders),
        "overtime_share": (total.overtime_days, total.shifts),
        "short_night_share": (total.short_nights, total.shifts),
        "diverted_share": (total.diverted_days, total.shifts),
        "breakdown_share": (total.breakdowns, total.shifts),
    }
    values = {
        "cost_per_day": cost / days.count,
        "km_per_day": total.km / days.count,
        "kwh_per_day": total.kwh / days.count,
        "swaps_per_day": total.swaps / days.count,
        "deep_km_per_day": total.deep_km / days.count,
        **{name: ratio(*counts) for name, counts in shares.items()},
        "cost_per_working_day": ratio(cost, days.worked_count),
        "trucks_per_day": total.shifts / days.count,
        "most_trucks": float(max(total.trucks_out)),
        "trips_per_day": total.trips / days.count,
        "worked_min_per_day": total.worked_min / days.count,
        "shift_use": ratio(total.worked_min, total.shift_min),
        "deliveries_per_day": total.deliveries / days.count,
        "missed_per_day": total.unserved / days.count,
        "late_min_per_day": total.late_min / days.count,
        "overtime_min_per_day": total.overtime_min / days.count,
        "truck_wait_min": ratio(total.wait_min, total.swaps),
        "wear_cost_per_day": total.wear_cost / days.count,
        "mean_depth": ratio(total.depth, total.cycles),
        "delivered_kg_per_day": total.delivered_kg / days.count,
        "picked_up_kg_per_day": total.picked_up_kg / days.count,
        "charges_per_day": total.charges / days.count,
        "charge_kwh_per_day": total.charge_kwh / days.count,
        "plug_wait_min": ratio(total.plug_wait_min, total.charges),
        "fuel_l_per_day": total.fuel_l / days.count,
        "co2_kg_per_day": co2_kg / days.count
        if factors.grid_kg_kwh or factors.fuel_kg_l
        else math.nan,
    }
    return Figures(values, {name: trials for name, (_, trials) in shares.items()})


def depot_figures(depot: Depot, total: Totals, days: Days) -> Figures:
    """`total` is that of the trucks based at `depot`."""
    lost_kwh = depot.missing_kwh[-1] - depot.missing_kwh[days.first_counted - 1]
    values = {
        "peak_kw": depot.peak_kw,
        "kwh_per_day": depot.grid_kwh / days.count,
        "need_kwh_per_day": (depot.grid_kwh + lost_kwh / depot.settings.efficiency) / days.count,
        "electricity_cost_per_day": depot.cost / days.count,
        "morning_soc": ratio(total.morning_soc, total.electric_shifts),
        "short_night_share": ratio(total.short_nights, total.shifts),
        "trucks_per_day": total.shifts / days.count,
        "most_trucks": float(max(total.trucks_out)),
    }
    return Figures(values, {"short_night_share": total.shifts})
