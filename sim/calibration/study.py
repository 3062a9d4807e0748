"""`calibrate`: from a scenario's logs to its fitted settings."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from scenarios.errors import InputError
from scenarios.scenario import Scenario
from scenarios.tables import read_trip_log
from sim.calibration.arrivals import ArrivalFit, fit_arrivals
from sim.calibration.fitted import Fitted
from sim.calibration.result import Calibration
from sim.calibration.trips import fit_trips

if TYPE_CHECKING:
    import pandas as pd


def calibrate(
    scenario: Scenario,
    *,
    trips: "str | os.PathLike[str] | pd.DataFrame | None" = None,
    test: "str | os.PathLike[str] | pd.DataFrame | None" = None,
) -> Calibration:
    """Fit a scenario's consumption, travel times and other customers to the logs that it names.

    Args:
        scenario: It names a trip log in `trip_log.file`, arrivals in `stations.traffic.log`, or
            both. A trip log needs no sites.
        trips: A trip log, as a file or a DataFrame. Default: `trip_log.file`.
        test: A trip log of the same shape to score the fit on. Default: the latest 30% of the
            trips, scored by a fit to the others.

    Returns:
        The fitted scenario, each fitted value with its 95% interval, and the errors on trips
        that the scored fit has not seen.

    Raises:
        InputError: There is no log, or none of its rows can be used.
    """
    settings = scenario.settings
    has_trips = trips is not None or settings.trip_log.file is not None
    if not has_trips and (test is not None or not scenario.tables.arrivals):
        raise InputError(
            f"Scenario {settings.name!r} names no {'' if test is None else 'trip '}log to fit. Set "
            "trip_log.file to a table of trips"
            f"{', or stations.traffic.log to one of arrivals' if test is None else ''}."
        )
    trip_fit = None
    if has_trips:
        log = read_trip_log(settings, _source(trips))
        test_log = None if test is None else read_trip_log(settings, _source(test))
        has_heights = bool(len(scenario.sites.stores)) and scenario.travel.hills is not None
        trip_fit = fit_trips(settings, log, test_log, has_heights)
    arrivals = {
        station: fit_arrivals(log, scenario.start_date)
        for station, log in scenario.tables.arrivals.items()
    }
    values = (trip_fit.values if trip_fit else {}) | dict(_traffic_values(scenario, arrivals))
    changes = {key: own.value for key, own in values.items()}
    fitted = scenario.with_settings({"stations.traffic.log": None} | changes)
    return Calibration(fitted, values, trip_fit, arrivals)


def _source(given: "str | os.PathLike[str] | pd.DataFrame | None") -> "Path | pd.DataFrame | None":
    return Path(given) if isinstance(given, str | os.PathLike) else given


def _traffic_values(
    scenario: Scenario, arrivals: Mapping[str, ArrivalFit]
) -> Iterator[tuple[str, Fitted]]:
    """Under `stations` for a lone station with no traffic of its own, and else site by site."""
    station_ids = [scenario.sites.ids[site] for site in scenario.sites.stations]
    for station, fit in arrivals.items():
        has_own = any(k.startswith("traffic.") for k in scenario.sites.own_values.get(station, {}))
        is_lone = station_ids == [station] and not has_own
        prefix = "stations.traffic." if is_lone else f"at_site.{station}.traffic."
        yield f"{prefix}replay", Fitted(False, "the fitted arrivals take the place of any log")
        for key, value in fit.values.items():
            yield prefix + key, value
