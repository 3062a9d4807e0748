"""What an unread column may be, in the sites table and in dated orders alike."""

from scenarios.tables.cells import listed, shown
from scenarios.tables.columns.contents import holds
from scenarios.tables.columns.table import Column, Table
from scenarios.tables.columns.unread import Doubt
from scenarios.tables.columns.vocabulary import (
    BARRING_CLUES,
    DEMAND_CLUES,
    FURTHER_RANGES,
    PER_UNIT_CLUES,
    TERM_FIELDS,
    WINDOW_CLUES,
)
from scenarios.tables.columns.words import says

_SERVICE_CLUES = r"duration|dwell|unloading|handling|^(service|stop)( time)?( min\w*)?$|时长"
_PAUSE_CLUES = rf"\b(break|lunch)\b|pause|午休|{BARRING_CLUES}"
_READY_CLUES = r"\b(release|goods|pickup|loading|dispatch|ship)\b"


def _times_remedy(table: Table, columns: list[Column]) -> str:
    """A setting for each column, by its header, its cells and the columns before it."""
    if any(says(column.header, _PAUSE_CLUES) for column in columns):
        return (
            'Give the hours in which trucks may call in a column "window", as in "8-12; 14-18" '
            "for a pause"
        )
    if any(says(column.header, PER_UNIT_CLUES) for column in columns):
        return "Give each call's whole time in service_min, or one rate in day.service_min_per"
    chosen: dict[str, Column] = {}
    for column in (column for column in columns if column.header):
        free = (n for n in _likely_terms(table, column) if n not in table and n not in chosen)
        if name := next(free, None):
            chosen[name] = column
    prefix = f"{table.schema.prefix}columns"
    settings = listed(f"{prefix}.{name} = {shown(own.header)}" for name, own in chosen.items())
    return f"If trucks must keep to such times, set {settings or f'their names in {prefix}'}"


def _likely_terms(table: Table, column: Column) -> list[str]:
    sample = table.sample(column)
    opens, closes = (says(column.header, TERM_FIELDS[end].clue) for end in ("open", "close"))
    if holds(sample, "window"):
        stems = ["window"]
    elif says(column.header, _SERVICE_CLUES) or (not holds(sample, "clock") and not opens + closes):
        return ["service_min"]
    elif says(column.header, _READY_CLUES):
        return ["goods_ready"]
    else:
        stems = ["open", "close"] if opens == closes else ["open" if opens else "close"]
    return [stem + suffix for suffix in ("", *FURTHER_RANGES) for stem in stems]


TIMES_DOUBT = Doubt("a window or a service time", _times_remedy, ("clock", "window"), WINDOW_CLUES)
_WORDED_TIMES_DOUBT = Doubt(
    "times among other words",
    'Write those that trucks must keep to in a column "window", as in "after 10:00"',
    ("some time",),
)
_ACCESS_DOUBT = Doubt(
    "a limit on the trucks that may call",
    "List the types that may in a column vehicle_types",
    clue=r"\b(max|limit|restrict|exclu|forbid|ban)\w* (vehicle|truck)|"
    r"(vehicle|truck|access|height) (restrict|limit|ban)|tail ?lift|限高|禁行",
    needs="anything",
)
_ORIGIN_DOUBT = Doubt(
    "the place of loading",
    "Goods leave from any depot, and none go from store to store. Keep one depot's rows with "
    "{prefix}where",
    clue=r"^(origin|source|sender|shipper|consignor|(ship|load|loaded|pickup) (from|at)|"
    r"(from|pickup|loading) (site|store|location|point))( (site|store|location))?"
    r"( (id|code|name|number))?$|^(发货[地方点]|起点|始发)",
    needs="choice",
)
_UNIT_WEIGHT_DOUBT = Doubt(
    "the weight of one unit",
    "Give each order's whole weight in a column weight_kg, or one for all in cargo.box_kg or "
    "cargo.unit_kg",
    clue=r"(unit|item|piece) weight|单件?重|"
    r"(weight|kg) (per|each) (box|unit|item|piece|pallet)|\b(kg|lbs?) box",
)
DEMAND_DOUBT = Doubt(
    "demand",
    "Name it in {prefix}columns, as in {prefix}columns.boxes or .pickup_boxes = {header}, give it "
    "a limit in vehicle.capacity",
    clue=DEMAND_CLUES,
)
DEPOT_DOUBT = Doubt(
    "a division of the rows",
    "All rows are planned together, from any depot. Keep one part with {prefix}where",
    clue=r"^((source|supply|supplying|home|from|origin|assigned) )?"
    r"(depot|warehouse|dc|hub|plant|routing|scenario|instance)( (id|code|name|number))?$|"
    r"^(所属|发货)?(仓库|配送中心)",
    needs="choice",
)
# The narrower ones first.
STOP_DOUBTS = (
    TIMES_DOUBT,
    _WORDED_TIMES_DOUBT,
    _ACCESS_DOUBT,
    _UNIT_WEIGHT_DOUBT,
    DEMAND_DOUBT,
    DEPOT_DOUBT,
    _ORIGIN_DOUBT,
)
