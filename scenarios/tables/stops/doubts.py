"""What an unread column may be, in the sites table and in dated orders alike."""

from scenarios.tables.columns.unread import Doubt
from scenarios.tables.columns.vocabulary import DEMAND_CLUES, WINDOW_CLUES

TIMES_DOUBT = Doubt(
    "a window or a service time",
    "Name it in {prefix}columns as open, close, window, goods_ready or service_min, as in "
    "{prefix}columns.open = {header}",
    ("clock", "window"),
    WINDOW_CLUES,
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
