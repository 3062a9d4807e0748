"""What trucks should do: routes and swaps at the least cost.

The names in `__all__` are public and stay. Modules and all else in them are private.
"""

from typing import TYPE_CHECKING

from scenarios.exports import on_first_use

if TYPE_CHECKING:
    from planner.files.export import driver_stops, routes_geojson
    from planner.files.plan_file import read_plan, write_plan
    from planner.model.plan import Plan, Route
    from planner.planning import plan_routes

__all__ = [
    "Plan",
    "Route",
    "driver_stops",
    "plan_routes",
    "read_plan",
    "routes_geojson",
    "write_plan",
]

__getattr__, __dir__ = on_first_use(
    __name__,
    {
        "files.export": ("driver_stops", "routes_geojson"),
        "files.plan_file": ("read_plan", "write_plan"),
        "planning": ("plan_routes",),
        "model.plan": ("Plan", "Route"),
    },
)
