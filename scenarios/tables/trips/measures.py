"""A trip's distance, time, energy and temperature, from whichever columns give them."""

from itertools import islice, product

import numpy as np

from scenarios.arrays import Floats
from scenarios.clock import DAY_MIN
from scenarios.errors import warn
from scenarios.tables.cells import shown
from scenarios.tables.cells.numbers import UNITS
from scenarios.tables.columns.figures import is_bare, read_numbers, read_shares
from scenarios.tables.columns.moments import Moments, read_moments
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.words import says

FASTEST_KMH = 160

# The bounds on a log's usual trip, beyond which some unit must be wrong.
_SLOWEST_KMH, _LONGEST_KM, _KWH_PER_KM = 1.5, 1500, (0.02, 10)
_AIR_C = (-60, 60)
_HOTTEST_USUAL_C = 45
_FEWEST_TO_JUDGE = 8
_LEAST_KM_SPREAD = 0.2  # of the logarithm; trips more alike cannot show what grows with distance
_LEAST_GROWTH = 0.35  # energy goes as distance to about the power 1, and a rate to about 0
_LIKELY_UNITS = {
    "km": ("distance", ("km", "m")),
    "minutes": ("duration", ("min", "s", "h")),
    "kwh": ("energy", ("kWh", "Wh", "J")),
}


def _report_lack(table: Table, what: str, name: str) -> Floats:
    table.reading.problems += table.lacks(what, name).problems
    return np.full(len(table.rows), np.nan)


def read_km(table: Table) -> Floats:
    if "km" in table:
        return read_numbers(table, "km")
    if "odometer_start" in table and "odometer_end" in table:
        return read_numbers(table, "odometer_end") - read_numbers(table, "odometer_start")
    return _report_lack(table, 'the distance. Head one "km"', "km")


def read_times(table: Table) -> tuple[Floats, Floats]:
    """Each trip's start as a date's ordinal with a fraction, and its minutes."""
    start = _moments(table, "start", "start_date")
    start_day = np.full(len(table.rows), np.nan)
    if start and start.ordinals is not None:
        start_day = start.ordinals + start.minutes / DAY_MIN
    if "minutes" in table:
        return start_day, read_numbers(table, "minutes")
    end = _moments(table, "end", "end_date")
    if not start or not end:
        what = 'the duration. Head one "minutes", or two "start" and "end"'
        return start_day, _report_lack(table, what, "minutes")
    minutes = end.minutes - start.minutes
    if start.ordinals is not None and end.ordinals is not None:
        return start_day, minutes + (end.ordinals - start.ordinals) * DAY_MIN
    is_on_the_clock = np.fmax(start.minutes, end.minutes) <= DAY_MIN
    return start_day, minutes + DAY_MIN * (is_on_the_clock & (minutes < 0))  # over midnight


def _moments(table: Table, time: str, date: str) -> Moments | None:
    if time not in table and date not in table:
        return None
    with table.reading.going_on():
        return read_moments(table, time, date) if time in table else read_moments(table, date, "")
    return Moments(np.full(len(table.rows), np.nan))


def read_kwh(table: Table, km: Floats, battery_kwh: Floats) -> tuple[Floats, Floats]:
    """The energy that each trip took, and what its pack gained by the charges at its two ends."""
    start, end = read_shares(table, "soc_start"), read_shares(table, "soc_end")
    gain_kwh = np.where(np.fmax(start, end) <= 1, (end - start) * battery_kwh, np.nan)
    if "kwh" not in table:
        if "soc_start" in table and "soc_end" in table:
            table.note("energy is the fall in charge times vehicle.battery_kwh")
            return -gain_kwh, gain_kwh
        if "soc_used" in table:
            table.note("energy is the charge used times vehicle.battery_kwh")
            return read_shares(table, "soc_used") * battery_kwh, gain_kwh
        what = 'the energy. Head one "kwh", or two "soc_start" and "soc_end"'
        return _report_lack(table, what, "kwh"), gain_kwh
    kwh, unit = read_numbers(table, "kwh"), table.unit("kwh")
    if unit.endswith("/kwh"):
        kwh = km / np.where(kwh == 0, np.nan, kwh)
    elif "/" in unit:
        kwh = kwh * km
    if (kwh < 0).sum() > 4 * (kwh > 0).sum():
        table.note(f"{shown(table.columns['kwh'].header)} counts energy used as negative")
        kwh = -kwh
    return kwh, gain_kwh


def read_temperature_c(table: Table) -> Floats:
    """NaN where it is blank, or a sensor's sign for no reading."""
    degrees, unit = (
        read_numbers(table, "temperature_c"),
        table.unit("temperature_c").lstrip("°")[:1],
    )
    if np.isnan(degrees).all():
        return degrees
    header, usual = shown(table.columns["temperature_c"].header), float(np.nanmedian(degrees))
    unit = unit or ("k" if 200 < usual < 340 else "c")
    celsius = {"c": degrees, "k": degrees - 273.15, "f": (degrees - 32) / 1.8}[unit]
    setting = "trip_log.units.temperature_c"
    table.note(f"{header} is read as {'K' if unit == 'k' else f'°{unit.upper()}'} ({setting})")
    if not _AIR_C[0] < np.nanmedian(celsius) < _HOTTEST_USUAL_C:
        table.reading.problems.append(
            f"{table.place}: column {header} is usually {np.nanmedian(celsius):.0f} °C as it is "
            f'read, which no air is. Set {setting} to "C", "F" or "K", or add the column to '
            "trip_log.ignore."
        )
    return np.where((celsius >= _AIR_C[0]) & (celsius <= _AIR_C[1]), celsius, np.nan)


def check_units(table: Table, km: Floats, minutes: Floats, kwh: Floats) -> None:
    """Report a log whose usual trip no truck makes, with the units under which one would."""
    sound = (km > 0) & (minutes > 0) & (kwh > 0)
    if not sound.any():
        return
    usual_km = float(np.median(km[sound]))
    per_km = (float(np.median(values[sound] / km[sound])) for values in (minutes, kwh))
    usual = np.array([1, *per_km]) * usual_km
    if _is_possible(*usual):
        return
    options = [_rescalings(table, name) for name in _LIKELY_UNITS]
    mended = [
        [unit for unit in units if unit]
        for units in product(*options)
        if _is_possible(*(usual * [own[u] for own, u in zip(options, units, strict=True)]))
    ]
    remedy = "Set trip_log.units.km, .minutes or .kwh to the unit of each"
    if totals := [n for n, own in (("km", km), ("kwh", kwh)) if n in table and _only_rises(own)]:
        header = shown(table.columns[totals[0]].header)
        remedy = f"Column {header} only rises, as a meter does. Give each trip's own amount"
    elif mended:
        fewest = min(mended, key=len)
        remedy = f"Check the units; it fits with {' and '.join(fewest)}"
    table.reading.problems.append(
        f"{table.place}: as it is read, the usual trip is {usual[0]:,.6g} km in {usual[1]:,.6g} "
        f"min on {usual[2]:,.6g} kWh, which no truck makes. {remedy}."
    )


def _only_rises(values: Floats) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return len(steps) >= _FEWEST_TO_JUDGE and bool((steps >= 0).all() and steps.any())


def warn_of_guessed_units(table: Table, km: Floats, kwh: Floats) -> None:
    """Warn where a column names no unit, and the log gives reason to doubt the usual one."""

    def doubt(name: str, read_as: str, sign: str, others: str) -> None:
        is_unsaid = name in table and not table.unit(name) and is_bare(table, name)
        if is_unsaid and not says(table.columns[name].header, rf"\b{read_as.lower()}\b"):
            warn(
                f"{table.place}: column {shown(table.columns[name].header)} is read as {read_as}, "
                f'but {sign}. Set trip_log.units.{name} to {others} or "{read_as}".'
            )

    imperial = (h for h in table.headers if says(h, r"\b(mi|miles?|mileage|mph|lbs?)\b"))
    for header in islice(imperial, 1):
        for name in ("km", "odometer_start", "odometer_end"):
            doubt(name, "km", f"{shown(header)} suggests miles", '"mi"')
        if table.unit("km").startswith("mi"):
            doubt("temperature_c", "C", f"{shown(header)} suggests Fahrenheit", '"F"')
    sound = (km > 0) & (kwh > 0)
    log_km, log_kwh = np.log(km[sound]), np.log(kwh[sound])
    can_judge = len(log_km) >= _FEWEST_TO_JUDGE and log_km.std() > _LEAST_KM_SPREAD
    if can_judge and np.polyfit(log_km, log_kwh, 1)[0] < _LEAST_GROWTH:
        doubt("kwh", "kWh", "it does not grow with the distance", '"kWh/100km", "kWh/km"')


def _rescalings(table: Table, name: str) -> dict[str, float]:
    """By the setting that would bring it about, the factor on a measure as it is read."""
    dimension, units = _LIKELY_UNITS[name]
    factors, now = UNITS[dimension], table.unit(name) or units[0].lower()
    others = (unit for unit in units if name in table and factors[unit.lower()] != factors[now])
    return {"": 1} | {
        f'trip_log.units.{name} = "{unit}"': factors[unit.lower()] / factors[now] for unit in others
    }


def _is_possible(km: float, minutes: float, kwh: float) -> bool:
    is_drivable = km <= _LONGEST_KM and _SLOWEST_KMH <= km / minutes * 60 <= FASTEST_KMH
    return is_drivable and _KWH_PER_KM[0] <= kwh / km <= _KWH_PER_KM[1]
