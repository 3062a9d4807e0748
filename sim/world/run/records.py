"""The flat records that the world appends. Times are minutes from midnight of day 1."""

from collections.abc import Callable, Sequence
from typing import Any

COLUMNS: dict[str, tuple[str, ...]] = {
    # An arc driven. `start_min` and `end_min` bound the service, refill or reload at its end.
    "legs": (
        "rep", "day", "vehicle", "from", "to", "depart_min", "arrive_min", "km", "load_kg", "kwh",
        "soc", "start_min", "end_min", "trip", "vehicle_type", "capacity_kwh",
    ),
    # A station visit, by a truck or by another customer.
    "swaps": (
        "rep", "station", "vehicle", "arrive_min", "start_min", "end_min", "soc_in", "soc_out",
        "cost", "outcome",
    ),
    # A stretch of charging at constant power, at a depot or a charger.
    "charges": (
        "rep", "vehicle", "start_min", "end_min", "kw", "kwh", "cost", "site", "capacity_kwh",
    ),
    # A charge to the fleet.
    "bill": ("rep", "day", "vehicle", "item", "quantity", "unit_price", "amount", "vehicle_type"),
    # Something that did not go to plan, and why.
    "events": ("rep", "day", "vehicle", "time_min", "site", "event", "reason"),
    # A station's state, whenever it changes.
    "stock": ("rep", "station", "time_min", "queue", "ready_packs", "kw"),
    # A pack's history, at the end of the run.
    "packs": ("rep", "pack", "place", "cycles", "life_used", "capacity_kwh", "soc"),
}  # fmt: skip

# Receives a table's name and its next rows, about once a simulated day.
Sink = Callable[[str, Sequence[tuple[Any, ...]]], None]
