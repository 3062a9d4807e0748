"""What a fleet costs beyond its bill: what it owns, and the deliveries that it misses."""

from dataclasses import replace

from scenarios.scenario import Scenario
from sim.world.run.outcome import Replication

TOTAL_COST = "total_cost_per_day"


def with_total_cost(scenario: Scenario, replication: Replication) -> Replication:
    """`replication` with those figures added. What a scenario does not limit is owned as needed."""
    values, prices = replication.metrics.values, scenario.settings.equipment
    trucks = battery_kwh = plugs = grid_kw = 0.0
    for name, out in replication.daily_trucks.items():
        vehicle = scenario.vehicle_types[name].settings.vehicle
        owned = int(out.max(initial=0)) if vehicle.count is None else vehicle.count
        trucks += owned
        battery_kwh += 0 if vehicle.burns_fuel else owned * vehicle.battery_kwh
    for site, figures in replication.depots.items():
        if figures.values["peak_kw"]:  # else no truck plugs in there
            depot = scenario.depot(site)
            plugs += depot.plugs or figures.values["most_trucks"]
            grid_kw += depot.site_kw or figures.values["peak_kw"]
    ownership = (
        trucks * prices.truck_day
        + battery_kwh * prices.battery_kwh_day
        + plugs * prices.plug_day
        + grid_kw * prices.grid_kw_day
    )
    missed = values["missed_per_day"] * scenario.settings.prices.missed_delivery
    added = {
        "trucks_owned": trucks,
        "ownership_cost_per_day": ownership,
        "missed_cost_per_day": missed,
        TOTAL_COST: values["cost_per_day"] + ownership + missed,
    }
    return replace(replication, metrics=replace(replication.metrics, values=values | added))
