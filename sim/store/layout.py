"""The files of a results folder, and the manifest that lists them."""

import json
from pathlib import Path
from typing import Any

from scenarios.errors import InputError

FORMAT = 1

MANIFEST = "run.json"  # how the results were made, and the hash of each file
SUMMARY = "summary.json"
PLAN = "plan.json"
MAP = "map.json"
ROUTES = "routes.geojson"
DRIVER_STOPS = "driver_stops.csv"
REPORT = "report.html"

EXPORTS = (PLAN, ROUTES, DRIVER_STOPS)  # for the user to take and edit; no report is built on them

# The settings that the manifest holds for each site of a kind.
STATION_KEYS = ("lanes", "packs", "chargers", "site_kw")
CHARGER_KEYS = ("plugs", "plug_kw", "site_kw")
DEPOT_KEYS = ("plugs", "plug_kw", "site_kw", "efficiency")


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """The manifest of `folder`; None if it has none of ours."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (OSError, ValueError, RecursionError):
        return None
    if not isinstance(manifest, dict) or manifest.get("generator") != "swapfleet":
        return None
    if manifest.get("format") != FORMAT:
        raise InputError(
            f"{folder / MANIFEST}: has format {manifest.get('format')}, and this swapfleet reads "
            f"format {FORMAT}. Upgrade swapfleet, or choose another folder."
        )
    files = manifest.get("files")
    # A name that leads out of the folder was not written by us, and must never be deleted.
    is_sound = isinstance(files, dict) and all(Path(name).name == name for name in files)
    return manifest if is_sound else None
