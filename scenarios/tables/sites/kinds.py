"""What kind of site each row is."""

from scenarios.errors import InputError
from scenarios.settings.tables import SiteSettings
from scenarios.sites import Kind
from scenarios.tables.cells import Cell, is_blank, shown
from scenarios.tables.columns.row_types import kind_setting, row_type_of
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.vocabulary import KIND_WORDS
from scenarios.tables.columns.words import key_of

_KINDS: dict[str, Kind] = {
    key_of(word) + plural: kind
    for kind, words in KIND_WORDS.items()
    for word in words.split(", ")
    for plural in ("", "s", "列表", "信息", "表", "清单", "名单", "明细", "list", "master")
}


def kind_named(text: Cell) -> Kind | None:
    """The kind that a word or a sheet's name stands for."""
    return _KINDS.get(key_of(text))


def has_kinds(table: Table, given: Kind | None, settings: SiteSettings) -> bool:
    return bool("kind" in table or given or settings.depot_file or settings.depot_sheet)


def lacks_kinds(table: Table) -> InputError:
    return table.lacks(
        'the kind of site. Head one "kind" and write depot, store, station or charger in it, keep '
        "the depot and stations apart in sites.depot_file and sites.stations_file",
        "kind",
    )


def read_kinds(table: Table, given: Kind | None, settings: SiteSettings) -> list[Kind | None]:
    """The kind of each row; None where its code is unknown. Rows to skip count as stores."""
    own_codes: dict[str, Kind] = {
        key_of(code): next((known for known in KIND_WORDS if known == kind), "store")
        for code, kind in settings.kinds.items()
    }
    cells = table.cells("kind")
    jobs: dict[str, Kind] = {
        key_of(cell): given or "store" for cell in set(cells) if row_type_of(cell, in_phrase=True)
    }
    codes = {**jobs, **_KINDS, **own_codes}
    if given and not all(is_blank(cell) or key_of(cell) in codes for cell in cells):
        codes = own_codes  # among formats such as Mall, a Station is a shop
    if given == "charger":  # in a list of chargers, each may be called a station
        codes = {**dict.fromkeys(codes, given), **own_codes}
    if settings.depot_file or settings.depot_sheet:
        codes[""] = given or "store"
    found = {cell: codes.get(key_of(cell), given) for cell in set(cells)}
    return [found[cell] for cell in cells]


def report_unknown_kinds(table: Table, kinds: list[Kind | None]) -> None:
    unknown: dict[Cell, list[int]] = {}
    for row, (cell, kind) in enumerate(zip(table.cells("kind"), kinds, strict=True)):
        if kind is None:
            unknown.setdefault(cell, []).append(row)
    table.reading.report([_unknown_kind(table, code, rows) for code, rows in unknown.items()])


def _unknown_kind(table: Table, code: Cell, rows: list[int]) -> str:
    place, header = table.at_all(rows), table.columns["kind"].header
    if code == "":
        return f"{place}: {header} is empty. Write depot, store, station or charger."
    return (
        f"{place}: {header} = {shown(code)} is not a kind of site. Write depot, store, station or "
        f'charger, or say what it means, as in {kind_setting(table, code)} = "store" ("skip" '
        "leaves it out). If the column is about something else, add it to sites.ignore."
    )
