"""What results of the first release lack, filled in: they had one depot and one type of truck."""

from typing import Any

import pandas as pd

from scenarios.clock import DAY_MIN, parse_clock
from scenarios.vehicle_types import DEFAULT_TYPE
from sim.store.layout import DEPOT_KEYS


def complete_manifest(manifest: dict[str, Any]) -> dict[str, Any]:
    if "vehicle_types" in manifest:
        return manifest
    settings = manifest["settings"]
    depot = {key: settings[f"depot.{key}"] for key in DEPOT_KEYS}
    shift_min = (parse_clock(settings["day.end"]) - manifest["day_start_min"]) % DAY_MIN or DAY_MIN
    truck = {"shift_min": shift_min, "deep_soc": settings["prices.deep_soc"], "has_pack": True}
    return manifest | {
        "warnings": [],
        "vehicle_types": {DEFAULT_TYPE: truck},
        "sites": [site | depot if site["kind"] == "depot" else site for site in manifest["sites"]],
    }


def complete_records(table: str, rows: pd.DataFrame, manifest: dict[str, Any]) -> pd.DataFrame:
    """A pack that wear has shrunk is taken at its size on day 1."""
    settings = manifest["settings"]
    capacity_kwh = settings["vehicle.battery_kwh"] * settings["wear.health"]
    depot = next((site["id"] for site in manifest["sites"] if site["kind"] == "depot"), "")
    added: dict[str, dict[str, Any]] = {
        "legs": {"capacity_kwh": capacity_kwh, "trip": 1, "vehicle_type": DEFAULT_TYPE},
        "charges": {"capacity_kwh": capacity_kwh, "site": depot},
        "bill": {"vehicle_type": DEFAULT_TYPE},
    }
    return rows.assign(**{name: v for name, v in added.get(table, {}).items() if name not in rows})
