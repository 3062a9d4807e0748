"""The end of the page: every figure, and what it takes to get them again."""

import json
from typing import Any

from scenarios.vehicle_types import DEFAULT_TYPE
from sim.report.blocks import PageTable, Printed
from sim.report.run import Run


def provenance(run: Run) -> dict[str, str]:
    summary = run.summary
    versions = (f"{name} {version}" for name, version in run.manifest["versions"].items())
    facts = {
        "Seed": str(summary["seed"]),
        "Confirming seed": str(summary.get("confirmation_seed", "")),
        "Targets": ", ".join(summary.get("targets", ())),
        "Counted days": f"{summary['days']:,}, from {run.date(run.warmup_days + 1)}",
        "Warm-up days": f"{run.warmup_days:,}" if run.warmup_days else "",
        "Replications": f"{summary['reps']:,}",
        **{
            f"Energy figures, {name}" if run.has_types else "Energy figures": source
            for name, own in run.vehicle_types.items()
            if run.has_fleet and (source := own.get("energy_source"))
        },
        "Versions": ", ".join(versions),
    }
    return {name: fact for name, fact in facts.items() if fact}


def tables(run: Run) -> list[PageTable]:
    given = set(run.manifest["given_keys"])
    settings = [(key, _toml(value)) for key, value in run.settings.items() if value is not None]
    headers = ["Key", "Value"]
    return [
        _plan(run),
        _figures(run),
        *(
            PageTable(title, headers, rows, "run.json", is_folded=True)
            for title, rows in (
                ("Settings that the scenario gives", [s for s in settings if s[0] in given]),
                ("Settings left at their defaults", [s for s in settings if s[0] not in given]),
            )
        ),
    ]


def _plan(run: Run) -> PageTable:
    rows: list[list[str | Printed]] = [
        [
            f"Route {number}" + (f", {route['vehicle_type']}" if run.has_types else ""),
            " → ".join(
                f"[{visit['site']}]" if visit["kind"] in ("station", "charger") else visit["site"]
                for visit in route["visits"]
            ),
            Printed(f"{route['distance_km']:,.1f}"),
            Printed(f"{route['energy_kwh']:,.1f}"),
            Printed(_lowest_charge(run, route)),
        ]
        for number, route in enumerate(run.manifest["routes"], 1)
    ]
    headers = ["Route", "Stops, [refill]", "Distance, km", "Energy, kWh", "Lowest charge"]
    return PageTable("The plan", headers, rows, "plan.json", is_folded=True)


def _lowest_charge(run: Run, route: dict[str, Any]) -> str:
    has_pack = run.vehicle_types[route.get("vehicle_type") or DEFAULT_TYPE]["has_pack"]
    return f"{min(visit['soc'] for visit in route['visits']):.0%}" if has_pack else "–"


def _figures(run: Run) -> PageTable:
    """The fleet's, or without one those of the station with the longest wait."""
    figures, where = run.metrics, ""
    if not figures and run.stations:
        station, figures = next(iter(run.stations.items()))
        where = f" at {run.called(station)}"
    rows: list[list[str | Printed]] = [
        [run.measure(name).heading, name, run.measure(name).read(estimate)]
        for name, estimate in figures.items()
    ]
    headers = ["Figure", "Name in targets and tables", "Mean"]
    return PageTable(
        f"All figures{where}{run.subject}", headers, rows, "summary.json", is_folded=True
    )


def _toml(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)
