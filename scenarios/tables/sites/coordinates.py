"""Where the sites are: in two columns or one, in degrees or with minutes and seconds."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scenarios.arrays import Floats
from scenarios.datum import in_china, to_wgs84
from scenarios.errors import warn
from scenarios.settings.tables import SiteSettings
from scenarios.tables.cells import Cell, CellError, is_blank, listed, plain, shown
from scenarios.tables.columns.headers import datum_in
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.words import key_of, says
from scenarios.tables.files.reading import Reading

PAIR_COLUMNS = ("lon_lat", "lat_lon", "coordinates")

_ADDRESS_CLUES = r"addr|adres|street|strasse|post ?code|postal|\bzip|\bplz|direccion|地址"
_FAR_KM = 1000
_KM_PER_DEGREE = 111.2
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([nsew北南东西]?)[纬经]?\s*([-+]?){_PART}\s*"
    rf"(?:[°度o]\s*(?:{_PART}\s*['′’分]\s*(?:{_PART}\s*(?:\"|′′|''|”|秒)?)?)?)?\s*([nsew]?)"
)


def has_coordinates(names: set[str]) -> bool:
    """Whether these columns give positions."""
    return {"lat", "lon"} <= names or bool(names.intersection(PAIR_COLUMNS))


def read_coordinates(table: Table, settings: SiteSettings, needed: bool) -> tuple[Floats, Floats]:
    """Each row's latitude and longitude in WGS-84; NaN where they are left out or faulty."""
    if not has_coordinates(set(table.columns)) and not needed:
        for name in ("lat", "lon"):  # alone, `LAT` may be the latest arrival time
            table.columns.pop(name, None)
    pair = next((name for name in PAIR_COLUMNS if name in table), None)
    if pair and (pair in settings.columns or "lat" not in table or "lon" not in table):
        names = [pair]
        lat, lon = _read_pairs(table, pair)
    else:
        names = ["lat", "lon"]
        lat, lon = (np.array(table.read(name, _degrees), dtype=float) for name in names)
    if needed and not has_coordinates(set(table.columns)):
        missing = "lon" if "lat" in table else "lat"
        remedy = 'Head two columns "lat" and "lon", give distances in roads.matrix'
        if addresses := [header for header in table.headers if says(header, _ADDRESS_CLUES)]:
            remedy = (
                f"Addresses such as those in {shown(addresses[0])} are not looked up: have a "
                f"geocoder turn them into degrees. {remedy}"
            )
        table.reading.problems += table.lacks(f"coordinates. {remedy}", missing).problems
    elif needed:
        table.reading.report(
            [
                f"{table.at(row)}: has no coordinates, or only one. Fill in {' and '.join(names)}."
                for row, cells in enumerate(zip(*map(table.cells, names), strict=True))
                if any(map(is_blank, cells))
            ]
        )
    usable = _check_range(table, lat, lon, needed) & ~np.isnan(lat + lon)
    lat, lon = np.where(usable, lat, np.nan), np.where(usable, lon, np.nan)
    if not usable.any():
        return lat, lon
    datum = _datum(table, [table.columns[name].header for name in names], settings)
    if datum != "wgs84" and not in_china(lat, lon).any():
        warn(f"{table.place}: {datum} exists in China only, so the sites are read as wgs84.")
    return to_wgs84(lat, lon, datum)


def _degrees(cell: Cell) -> float:
    text = plain(cell).replace("−", "-").lstrip("'")
    if angle := _ANGLE.fullmatch(text):
        before, sign, *parts, after = angle.groups()
        degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
        if minutes < 60 and seconds < 60:
            negative = sign == "-" or (before or after) in ("s", "w", "南", "西")
            return (degrees + minutes / 60 + seconds / 3600) * (-1 if negative else 1)
    if re.fullmatch(r"[-+]?\d*[.,]?\d+(e[-+]?\d{1,2})?", text):
        return float(text.replace(",", "."))
    raise CellError("is not a coordinate. Write degrees, as in 31.0439.")


def _pair(cell: Cell) -> tuple[float, float]:
    text = re.sub(r"^point", "", plain(cell)).strip(" ()[]")
    for separator in (r"[;/|]", r",\s+", ",", r"(?<=[nsew])\s+", r"\s+"):
        if len(parts := re.split(separator, text)) == 2:
            return _degrees(parts[0].strip()), _degrees(parts[1].strip())
    raise CellError('is not a pair of coordinates. Write both, as in "121.3135,31.0439".')


def _read_pairs(table: Table, name: str) -> tuple[Floats, Floats]:
    pairs = [pair or (np.nan, np.nan) for pair in table.read(name, _pair)]
    first, second = np.array(pairs, dtype=float).reshape(-1, 2).T
    header = table.columns[name].header
    texts = [plain(cell) for cell in table.cells(name)]
    # Beyond 90 it can only be a longitude.
    lon_votes = np.sum(np.abs(first) > 90) + sum(text.startswith("point") for text in texts)
    lat_votes = np.sum(np.abs(second) > 90) + sum(bool(re.search("[ns].*[ew]", t)) for t in texts)
    # The Chinese word for coordinates names the longitude first whichever way they are written.
    loosely_named = name == "coordinates" or "经纬度" in key_of(header)
    if loosely_named and name not in table.schema.columns and lon_votes != lat_votes:
        name = "lon_lat" if lon_votes > lat_votes else "lat_lon"
    if name == "coordinates" and not np.isnan(first).all():
        table.reading.problems.append(
            f"{table.place}: column {shown(header)} does not show whether latitude or longitude "
            f"comes first. Set sites.columns.lat_lon or sites.columns.lon_lat to {shown(header)}."
        )
    table.note(f"{shown(header)} holds {name.replace('_', ', ')}")
    return (second, first) if name == "lon_lat" else (first, second)


def _check_range(table: Table, lat: Floats, lon: Floats, needed: bool) -> NDArray[np.bool_]:
    outside = (np.abs(lat) > 90) | (np.abs(lon) > 180)
    problems = []
    for row in np.flatnonzero(outside).tolist():
        remedy = "Write degrees: latitude within ±90 and longitude within ±180, not a projection."
        if abs(lon[row]) <= 90 and abs(lat[row]) <= 180:
            remedy = "Latitude and longitude look swapped; exchange them."
        position = f"lat = {lat[row]:.10g}, lon = {lon[row]:.10g}"
        problems.append(f"{table.at(row)}: {position} is not on the globe. {remedy}")
    if len(problems) > 2 and outside.sum() > len(lat) / 2:  # one fault, and not one for each row
        spare = " With roads.matrix they are not needed: add both to sites.ignore." * (not needed)
        problems = [f"{problems[0]} So it is in {len(problems) - 1:,} more rows.{spare}"]
    table.reading.report(problems)
    return ~outside


def _datum(table: Table, headers: list[str], settings: SiteSettings) -> str:
    named = next(filter(None, map(datum_in, headers)), None)
    datum: str = settings.datum
    if named and "datum" not in settings.model_fields_set:
        datum = named
    elif named and named != datum:
        table.reading.problems.append(
            f"{table.place}: column {shown(headers[0])} says {named}, but sites.datum = "
            f'"{datum}". Correct the one that is wrong.'
        )
    how = "as the header says" if named else "by sites.datum"
    converted = ", converted to wgs84" * (datum != "wgs84")
    table.note(f"coordinates are {datum} {how}{converted}")
    return datum


def check_strays(lat: Floats, lon: Floats, places: Sequence[str], reading: Reading) -> None:
    """Report sites far from all the others, which a slip in typing has usually put there."""
    located = np.flatnonzero(~np.isnan(lat))
    if len(located) < 3:
        return
    middle = np.median(lat[located]), np.sort(lon[located])[len(located) // 2]

    def km_away(lat: Floats, lon: Floats) -> Floats:
        east = ((lon - middle[1] + 180) % 360 - 180) * np.cos(np.radians(middle[0]))
        return np.hypot(lat - middle[0], east) * _KM_PER_DEGREE

    km = km_away(lat, lon)
    near_km = 100 + 3 * np.median(km[located])
    slips = {
        "Latitude and longitude look swapped; exchange them.": km_away(lon, lat) < near_km,
        "A minus sign looks lost or added; correct it.": (
            np.minimum(km_away(-lat, lon), km_away(lat, -lon)) < near_km
        ),
        "This is what a failed address search gives; correct it.": (lat == 0) & (lon == 0),
    }
    problems, doubtful = [], []
    for site in np.flatnonzero(km > 3 * near_km).tolist():
        position = f"lat = {lat[site]:.10g}, lon = {lon[site]:.10g}"
        message = f"{places[site]}: {position} is {km[site]:,.0f} km from the other sites."
        if remedy := next((remedy for remedy, fits in slips.items() if fits[site]), None):
            problems.append(f"{message} {remedy}")
        elif km[site] > _FAR_KM:
            doubtful.append(message.rstrip("."))
    reading.report(problems)
    if doubtful:
        warn(f"{listed(doubtful, 3)}. Check the coordinates.")
