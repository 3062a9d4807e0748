"""Where the user's tables are and how to read them."""

from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field

from scenarios.settings.section import Amount, File, Section


def _known_encoding(name: str) -> str:
    try:
        if b"id,1".decode(name) == "id,1":
            return name
    except (LookupError, ValueError):
        pass
    raise ValueError('name a code page, such as "gb18030", "big5" or "cp1252"')


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _as_texts(value: Any) -> Any:
    return [str(each) for each in (value if isinstance(value, list | tuple) else [value])]


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError) as error:
        raise ValueError('name a time zone, such as "Asia/Shanghai" or "UTC"') from error
    return name


Headers = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
Filter = dict[str, Annotated[tuple[str, ...], BeforeValidator(_as_texts)]]


class SiteSettings(Section):
    """The depots, the stores with their orders, the stations and the chargers."""

    file: File | None = None
    """The sites table; required."""
    sheet: str | None = None
    """Its sheet in a workbook. Left out: the one that has the columns."""
    depot_file: File | None = None
    """A table of its own for the depots."""
    depot_sheet: str | None = None
    """The depots' sheet, in `depot_file` or else in `file`."""
    stations_file: File | None = None
    """A table of its own for the stations."""
    stations_sheet: str | None = None
    """The stations' sheet, in `stations_file` or else in `file`."""
    chargers_file: File | None = None
    """A table of its own for the fast chargers."""
    chargers_sheet: str | None = None
    """The chargers' sheet, in `chargers_file` or else in `file`."""
    datum: Literal["wgs84", "gcj02", "bd09"] = "wgs84"
    """The coordinates' datum: `gcj02` for Amap and Tencent, `bd09` for Baidu."""
    columns: dict[str, str] = {}
    """Your header for one of our columns, as in `columns.boxes = "Cartons"`."""
    units: dict[str, str] = {}
    """The unit of a column whose header gives none, as in `units.weight_kg = "t"` or
    `units.open = "min"`."""
    kinds: dict[
        str, Literal["depot", "store", "station", "charger", "delivery", "pickup", "skip"]
    ] = {}
    """What your codes for a row's kind or status mean, as in `kinds.DC = "depot"`."""
    where: Filter = {}
    """Keeps the rows with this value, or one of a list, as in `where.Region = "North"`."""
    ignore: Headers = ()
    """Headers of columns to leave unread."""


class OrderSettings(Section):
    """Orders that change by date."""

    file: File | None = None
    """A table with a row for each order, or a column for each date."""
    sheet: str | None = None
    """Its sheet in a workbook. Left out: the one that has the columns."""
    columns: dict[str, str] = {}
    """Your header for one of our columns, as in `columns.id = "Ship-to"`."""
    units: dict[str, str] = {}
    """The unit of a column whose header gives none, as in `units.weight_kg = "t"`."""
    kinds: dict[str, Literal["delivery", "pickup", "skip"]] = {}
    """What your codes for a row's type or status mean, as in `kinds.RE = "pickup"`."""
    where: Filter = {}
    """Keeps the rows with this value, or one of a list, as in `where.Depot = "North"`."""
    quantity: str | None = None
    """What the cells count where there is a column for each date, such as `boxes`."""
    split: bool = False
    """Deliver in parts an order that no truck can hold. Left out: such an order is an error."""
    scale: Annotated[Amount, Field(le=100)] = 1
    """Multiplies every order in the simulation, which the planner is not told."""
    ignore: Headers = ()
    """Headers of columns to leave unread."""


class TripLogSettings(Section):
    """A log of your own trucks' trips, for `calibrate`."""

    file: File | None = None
    """A table with a row for each trip: its distance, time and energy."""
    sheet: str | None = None
    """Its sheet in a workbook. Left out: the one that has the columns."""
    columns: dict[str, str] = {}
    """Your header for one of our columns, as in `columns.km = "drivenDistance"`."""
    units: dict[str, str] = {}
    """The unit of a column whose header gives none, as in `units.kwh = "J"`."""
    kinds: dict[str, Literal["keep", "skip"]] = {}
    """What your codes for a row's status mean, as in `kinds.Test = "skip"`."""
    where: Filter = {}
    """Keeps the rows with this value, or one of a list, as in `where.Fleet = "North"`."""
    ignore: Headers = ()
    """Headers of columns to leave unread."""


class TableSettings(Section):
    """How to read what a table leaves in doubt."""

    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    """The code page of tables that are not Unicode, such as `cp1250`. Left out: detected."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal sign, which settles `1,250`. Left out: as the table's other numbers show."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year, as in `01/02/2024`. Left out: as other dates show."""
    time_zone: Annotated[str, AfterValidator(_known_zone)] | None = None
    """Your zone, such as `Europe/London`, for timestamps that name another, as those in UTC do.
    Left out: they are read as written."""
    log_columns: dict[str, str] = {}
    """Your header for a column of an arrival log, as in `log_columns.time = "Gate in"`."""
    log_units: dict[str, str] = {}
    """The unit of a column of an arrival log, as in `log_units.time = "s"` or `.soc = "%"`."""
    log_kinds: dict[str, Literal["keep", "skip"]] = {}
    """What the codes for a row's status in an arrival log mean, as in `log_kinds.Test = "skip"`."""
    log_where: Filter = {}
    """Keeps an arrival log's rows with this value, as in `log_where.Site = "Lochee"`."""
    log_ignore: Headers = ()
    """Headers of an arrival log's columns to leave unread."""
    log_sheet: str | None = None
    """An arrival log's sheet in a workbook. Left out: the one that has the columns."""
