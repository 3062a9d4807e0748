"""What `calibrate` found."""

import html
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scenarios.errors import InputError
from scenarios.scenario import Scenario
from scenarios.settings.writing import scenario_text
from scenarios.wording import capitalised, counted
from sim.calibration.arrivals import ArrivalFit
from sim.calibration.fitted import Fitted, rounded
from sim.calibration.trips import FAR_OFF, MODELS, TripFit
from sim.studies.evidence import wording

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
FILE_START = "# Fitted by swapfleet calibrate."

_FEW_TESTED = 20
_POOR_BIAS = 0.1
_MANY_SET_ASIDE_SHARE = 0.1
_MOST_STATIONS_NAMED = 3


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """A scenario fitted to its logs, and how far to trust it.

    Attributes:
        scenario: The scenario with the fitted values, ready to plan and simulate.
    """

    scenario: Scenario
    _values: Mapping[str, Fitted]
    _trips: TripFit | None
    _arrivals: Mapping[str, ArrivalFit]  # by station id

    @property
    def settings(self) -> dict[str, Any]:
        """The fitted values by dotted key, as `Scenario.with_settings` and `--set` take them."""
        return {key: own.value for key, own in self._values.items()}

    @property
    def notes(self) -> list[str]:
        """What was set aside and why, and what the logs could not show."""
        notes = []
        if trips := self._trips:
            notes += [
                f"Set aside, {counted(count, 'trip')}: {why}."
                for why, count in trips.set_aside.items()
            ]
            notes += trips.notes
        for station, fit in self._arrivals.items():
            notes += [f"{self._site(station)}: {note}" for note in fit.notes]
        if self._arrivals:
            notes.append("A log of those who were served shows no one who gave up and left.")
        return notes

    @property
    def answer(self) -> str:
        """What the fit found, in words."""
        return " ".join(self._sentences())

    def _sentences(self) -> list[str]:
        return [*self._energy_sentences(), *self._set_aside_sentences(), *self._arrival_sentences()]

    def _energy_sentences(self) -> Iterator[str]:
        if not (trips := self._trips):
            return
        kept_count = trips.trip_count - trips.set_aside.get(FAR_OFF, 0)
        fitted = f"Consumption is fitted to {counted(kept_count, 'trip')}"
        if not trips.tested_count:
            yield f"{fitted}, but no other trip could test it, so its error is not known."
            return
        before, after, constant = (trips.errors(model) for model in MODELS)
        yield (
            f"{fitted}. On {counted(trips.tested_count, 'trip')} that the scored fit had not seen, "
            f"it is off by {after['mape']:.1%} a trip and by {after['bias']:+.1%} in total."
        )
        yield (
            f"The scenario's own figures were off by {before['mape']:.1%} a trip and "
            f"{before['bias']:+.1%} in total, and one kWh/km for all by "
            f"{constant['mape']:.1%} a trip."
        )
        if trips.constant_types:
            named = self.scenario.settings.vehicle_types
            whose = f" for {', '.join(trips.constant_types)}" if named else ""
            yield f"The log supports no more than one kWh/km{whose}, so that is used."
        if all(abs(before[error] or 0) < abs(after[error] or 0) for error in ("mape", "bias")):
            yield "On these trips the scenario's own figures did better than the fit."
        if abs(after["bias"] or 0) > _POOR_BIAS:
            yield "The tested trips differ from the fitted ones in a way that the fit misses."
        if trips.tested_count < _FEW_TESTED:
            yield "So few tested trips give only a rough score."

    def _set_aside_sentences(self) -> Iterator[str]:
        if not (trips := self._trips):
            return
        count = sum(trips.set_aside.values())
        logged_count = trips.trip_count + count - trips.set_aside.get(FAR_OFF, 0)
        if count > _MANY_SET_ASIDE_SHARE * logged_count:
            why = max(trips.set_aside, key=trips.set_aside.__getitem__)
            yield (
                f"The fit says nothing of {count:,} of the log's {logged_count:,} trips, which "
                f"were set aside; the commonest reason is: {why}."
            )
            if why == FAR_OFF:
                yield "If those are of another kind of truck, add a column vehicle_type."

    def _site(self, site_id: str) -> str:
        return wording.sentence(wording.site(self.scenario, site_id)).removesuffix(".")

    def _arrival_sentences(self) -> Iterator[str]:
        if len(self._arrivals) > _MOST_STATIONS_NAMED:
            total = sum(fit.per_day for fit in self._arrivals.values())
            yield f"{len(self._arrivals):,} sites share {total:,.1f} other customers a day."
            return
        for station, fit in self._arrivals.items():
            day_cv = fit.values["day_cv"].value if "day_cv" in fit.values else 0
            uneven = f", and days differ by {day_cv:.0%} more than by chance" if day_cv else ""
            yield (
                f"{self._site(station)} has {fit.per_day:,.1f} other customers a day, from "
                f"{counted(int(fit.is_used.sum()), 'logged day')}{uneven}."
            )

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON holds it."""
        energy = None
        if trips := self._trips:
            energy = {"trips": trips.trip_count, "tested": trips.tested_count}
            energy |= {model: trips.errors(model) for model in MODELS}  # type: ignore[misc]
        return {
            "format": FORMAT,
            "answer": self.answer,
            "settings": self.settings,
            "intervals": {
                key: {"low": own.interval[0], "high": own.interval[1]}
                for key, own in self._values.items()
                if own.interval
            },
            "energy": energy and energy | {"set_aside": trips and trips.set_aside},
            "arrivals": {
                station: {
                    "arrivals": int(fit.counts[fit.is_used].sum()),
                    "days": int(fit.is_used.sum()),
                    "days_left_out": int((~fit.is_used).sum()),
                    "per_day": rounded(fit.per_day),
                }
                for station, fit in self._arrivals.items()
            },
            "notes": self.notes,
        }

    def tables(self) -> "dict[str, pd.DataFrame]":
        """`settings`, with 95% intervals and origins; and `tested`, a row for each scored trip."""
        import pandas as pd

        rows = [
            (key, own.value, *(own.interval or (None, None)), own.origin)
            for key, own in self._values.items()
        ]
        settings = pd.DataFrame(rows, columns=["key", "value", "low", "high", "origin"])
        tables = {"settings": settings.set_index("key")}
        if trips := self._trips:
            logged = ("km", "minutes", "speed_kmh", "load_kg", "temperature_c", "kwh")
            columns = {name: trips.column(name) for name in logged}
            columns |= {f"{model}_kwh": trips.column(model) for model in MODELS}
            tables["tested"] = pd.DataFrame(columns)
        return tables

    def to_toml(self, folder: str | Path = ".") -> str:
        """The fitted scenario as the text of a file, with a comment on each fitted value.

        Args:
            folder: Where the file will lie, since its paths are relative to it. Default: the
                working folder.

        Returns:
            The text.

        Raises:
            InputError: The scenario's tables or roads were given in memory.
        """
        if self.scenario.frames or self.scenario.graph is not None:
            raise InputError(
                "This scenario's tables or roads are in memory, where a file cannot name them. "
                "Keep the fit's `settings`, and pass them to `build_scenario`."
            )
        comments = {key: _comment(own) for key, own in self._values.items()}
        return f"{FILE_START}\n{scenario_text(self.scenario.settings, Path(folder), comments)}"

    def __repr__(self) -> str:
        return f"<Calibration {self.scenario.settings.name!r}: {self.answer}>"

    def _repr_html_(self) -> str:
        table = self.tables()["settings"].to_html(na_rep="", escape=True)
        return f"<p>{html.escape(self.answer)}</p>{table}"


def _comment(fitted: Fitted) -> str:
    origin = capitalised(fitted.origin)
    if not fitted.interval:
        return f"{origin}."
    return f"{origin}; 95% interval {fitted.interval[0]:g} to {fitted.interval[1]:g}."
