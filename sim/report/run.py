"""Stored results as the report reads them: the summary, and the first replication's records."""

import datetime
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from scenarios.clock import DAY_MIN
from scenarios.wording import capitalised
from sim.report.labels import Measure, measure
from sim.report.older_results import complete_manifest, complete_records
from sim.store import StoredResults
from sim.studies.simulate.sentences import common_kind


class Run:
    def __init__(self, stored: StoredResults) -> None:
        self.stored = stored
        self.summary, self.manifest = stored.summary, complete_manifest(stored.manifest)
        self.settings: dict[str, Any] = stored.manifest["settings"]
        self.sites: dict[str, dict[str, Any]] = {s["id"]: s for s in self.manifest["sites"]}
        self.depots = [site["id"] for site in self.sites.values() if site["kind"] == "depot"]
        self.vehicle_types: dict[str, dict[str, Any]] = self.manifest["vehicle_types"]
        self.study: str = self.summary["study"]
        self.currency: str = self.summary["currency"]
        self.warmup_days: int = self.summary["warmup_days"]
        self.last_day: int = self.warmup_days + self.summary["days"]
        self.deep_soc: float = max(each["deep_soc"] for each in self.vehicle_types.values())
        self._first_date = datetime.date.fromisoformat(stored.manifest["start_date"])
        self._records: dict[str, pd.DataFrame] = {}

    def records(self, table: str) -> pd.DataFrame:
        """The first replication's rows; the others are never held in memory."""
        if table not in self._records:
            rows = self.stored.table(table, rep=1)
            self._records[table] = complete_records(table, rows, self.manifest)
        return self._records[table]

    def counted(self, table: str) -> pd.DataFrame:
        """The same without the warm-up."""
        rows = self.records(table)
        return rows[rows["day"].between(self.warmup_days + 1, self.last_day)]

    @cached_property
    def has_fleet(self) -> bool:
        return any(site["kind"] == "store" for site in self.sites.values())

    @property
    def has_types(self) -> bool:
        return len(self.vehicle_types) > 1

    @cached_property
    def _shown(self) -> dict[str, Any]:
        return self.summary["variants"][0] if self.study == "comparison" else self.summary

    @property
    def metrics(self) -> dict[str, Any]:
        """The fleet's figures in the run that the records are of."""
        return self._shown.get("metrics", {}) if self.has_fleet else {}

    def figures_by(self, group: str) -> dict[str, Any]:
        """The same for each of the `vehicle_types` or `depots`, if the study gives them."""
        return self._shown.get(group, {})

    @cached_property
    def stations(self) -> dict[str, Any]:
        """The figures of the stations that anyone came to, the longest wait first."""
        visited = {
            station: own
            for station, own in self._shown["stations"].items()
            if own["swaps_per_day"]["mean"] or own["lost_share"]["mean"]
        }
        ranked = ("wait_min", "lost_share", "swaps_per_day")
        order = sorted(visited, key=lambda at: [-(visited[at][n]["mean"] or 0) for n in ranked])
        return {station: visited[station] for station in order}

    @property
    def subject(self) -> str:
        """Which of a study's runs the records are of, to follow a noun."""
        if self.study == "comparison":
            return f" of the first variant, {self._shown['name']}"
        if self.study == "capacity":
            return f" with the {'chosen' if self.summary['best'] else 'nearest'} design"
        if self.study == "hardening":
            return f" with the {'safe' if self.summary['meets'] else 'nearest'} plan"
        return ""

    @property
    def source(self) -> str:
        """Where the records come from, as a sentence; empty if there was only one run."""
        if self.summary["reps"] > 1:
            return f"From the first replication{self.subject}."
        return self.subject and f"From the run{self.subject}."

    def measure(self, name: str) -> Measure:
        return measure(name, self.currency)

    def place(self, site_id: str) -> str:
        """A site's name and id, or its id alone."""
        name = self.sites.get(site_id, {}).get("name")
        return f"{name} ({site_id})" if name and name != site_id else site_id

    def called(self, site_id: str, capital: bool = False) -> str:
        """`station 18` or `charger C1`, with its name if it has one."""
        kind = self.sites[site_id]["kind"]
        return f"{kind.capitalize() if capital else kind} {self.place(site_id)}"

    def noun(self, site_ids: Iterable[str]) -> str:
        """A comparison's later variants may have sites that are not known here."""
        return common_kind(self.sites.get(site, {}).get("kind", "site") for site in site_ids)

    def truck_label(self, truck: str, vehicle_type: str) -> str:
        """`Truck 3`, or in a mixed fleet `Van 3`."""
        name = vehicle_type if self.has_types else "truck"
        return f"{capitalised(name)} {truck}"

    def date(self, day: int) -> datetime.date:
        return self._first_date + datetime.timedelta(days=day - 1)

    def day_label(self, day: int) -> str:
        date = self.date(day)
        warmup = ", warm-up" if day <= self.warmup_days else ""
        return f"Day {day}{warmup}: {date:%a} {date.day} {date:%b %Y}"

    def dates(self, days: Iterable[int]) -> list[str]:
        return [self.date(int(day)).isoformat() for day in days]

    def moments(self, times_min: ArrayLike) -> list[str]:
        """Times as text, since plotly would read numbers in the viewer's time zone."""
        seconds = np.rint(np.asarray(times_min, dtype=float) * 60).astype("timedelta64[s]")
        return np.datetime_as_string(np.datetime64(self._first_date) + seconds).tolist()

    @property
    def day_start_min(self) -> float:
        """A fleet's day runs from one departure to the next; a station's from midnight."""
        return self.manifest["day_start_min"] if self.has_fleet else 0.0

    def span_min(self, day: int) -> tuple[float, float]:
        start_min = (day - 1) * DAY_MIN + self.day_start_min
        return start_min, start_min + DAY_MIN

    def day_of(self, times_min: "pd.Series[float]") -> "pd.Series[int]":
        """The day whose span holds each time."""
        return ((times_min - self.day_start_min) // DAY_MIN + 1).clip(lower=1).astype(int)
