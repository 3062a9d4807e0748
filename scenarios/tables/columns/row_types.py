"""Rows that are no deliveries: pickups, and orders that were cancelled."""

import re
from collections.abc import Callable, Mapping
from typing import Literal

from scenarios.errors import warn
from scenarios.tables.cells import Cell, as_written, is_blank, listed, plain, shown
from scenarios.tables.columns.contents import holds
from scenarios.tables.columns.matching import without_repeat_mark
from scenarios.tables.columns.table import Column, Table
from scenarios.tables.columns.vocabulary import KIND_WORDS
from scenarios.tables.columns.words import key_of, says, words_of
from scenarios.wording import counted

RowType = Literal["delivery", "pickup", "skip"]

# Of cells and headers alike, as `words_of` spells them.
_CANCELLED = (
    r"cancel\w*|canc|cnl|cxl\w*|void\w*|delete|deleted|deletion|withdrawn|storn\w*|"
    r"loekz|geloscht|losch\w*|\w*annul\w*|anulad\w*|"
    r"\w*(?:取消|作废|撤销|删除)\w*"
)
_PICKUP = (
    r"pickup|pick|pup|coll?|abhol\w*|retoure?n?|ruckhol\w*|ramass\w*|enlevement|collecte|recogida|"
    r"devolucion|leergut\w*|ritiro|reso|ophal\w*|\w*(?:取货|取件|揽收|退货|回收|提货|返仓)\w*"
)
_DELIVERY = (
    r"delivery(?: off)?|unloading|linehaul|sales?|zustellung|auslieferung|outbound|"
    r"\w*(?:配送|送货|派送|派件)\w*"
)
_STANDING = (
    "complete|completed|done|finished|open|new|planned|confirmed|active|ok|shipped|released|"
    "pending|normal|standard|regular|success|successful|valid|dispatched|assigned|in transit|"
    "approved|fulfilled|invoiced|offen|geliefert|erledigt|livree?|entregado|"
    "正常|完成|已完成|已签收|已发货|待发货|成功|营业|营业中"
)
_HEDGED = r"\b(not|non|part\w*)\b|未|部分"
_STATUS_HEADERS = r"\b(status|statut|estado|stato\b|result\b)|状态"
_TYPE_HEADERS = (
    r"\b(type|kind|state|activity|task|action|operation|direction|movement|job|category|class|"
    r"service|mode|tipo)\b|art$|类型|类别|方向"
)
# In these, a code that we do not know may well mean a pickup.
_JOB_HEADERS = (
    r"^(type|kind|类型)$|\b(activity|task|action|operation|direction|movement|job)\b|"
    r"\b(order|document|doc|transaction|service|stop|delivery|shipment|line|row|record|visit|move)"
    r" (type|kind)|^type (of |de )?(order|stop|delivery|commande|pedido)|"
    r"^(au|lf|bs|bw|auftrags|beleg|liefer|vorgangs|bewegungs)art$|(订单|业务|任务|单据)类型|"
    r"^((p|c|pickup) (or )?(d|delivery)|(d|delivery) (or )?(p|c|pickup)|pd)\b( flag| ind\w*)?$"
)
_UNSURE_FLAGS = r"\b(hold|block\w*|reject\w*|closed|test|skip\w*|exclude\w*|gesperrt)\b"
_OTHER_HEADERS = r"vehicle|truck|name|contact|address|street|city|pay|freight|terms|车|地址|名称"
_YES = frozenset(["y", "yes", "true", "t", "1", "x", "ja", "oui", "是"])
_NO = frozenset(["n", "no", "false", "f", "0", "nein", "non", "否"])
_KINDS_OF_SITE = {key_of(word) for words in KIND_WORDS.values() for word in words.split(", ")}
_MOST_FIGURES = 30
_MOST_CODES = 200
_MOST_OTHER_JOBS = 4


def row_type_of(cell: Cell, in_phrase: bool = False) -> RowType | None:
    """What a cell says of its row, by being a known word or, `in_phrase`, by holding one."""
    text = re.sub(r"^order | order$", "", " ".join(words_of(cell)))

    def shows(words: str) -> bool:
        return bool(re.search(rf"\b(?:{words})\b" if in_phrase else rf"^(?:{words})$", text))

    if re.search(_HEDGED, text):
        return None
    if shows(_CANCELLED):
        return "skip"
    if shows(_PICKUP):
        return None if shows(_DELIVERY) else "pickup"
    return "delivery" if shows(_DELIVERY) or re.fullmatch(_STANDING, text) else None


def read_row_types(table: Table) -> list[RowType]:
    """Each row's type, from every column that tells of it, whatever its header."""
    types: list[RowType] = ["delivery"] * len(table.rows)
    ours = [table.columns[name] for name in ("row_type", "kind") if name in table]
    seen: dict[str, list[Cell]] = {}
    marked: dict[str, list[str]] = {key_of(code): [] for code in table.schema.kinds}
    for column in ours + table.unread():
        if not _may_tell(table, column) and column not in ours:
            continue
        cells = table.cells(column)
        meanings = _meanings(table, column, [c for c in dict.fromkeys(cells) if not is_blank(c)])
        if not meanings:
            continue
        table.claim([column.position])
        header = without_repeat_mark(column.header)
        if seen.setdefault(key_of(header), cells) != cells:
            warn(
                f"{table.place}: two columns are headed {shown(header)} and differ, and both are "
                f"read. If one is wrong, add {shown(column.header)} to {table.schema.prefix}ignore."
            )
        for row, cell in enumerate(cells):
            if types[row] != "skip" and meanings.get(cell, "delivery") != "delivery":
                types[row] = meanings[cell]
        for meaning, fate in (("pickup", "taken as pickups"), ("skip", "left out")):
            if codes := {code for code in meanings if meanings[code] == meaning}:
                rows = counted(sum(cell in codes for cell in cells), "row")
                held = listed(sorted(map(shown, codes)), 5)
                table.note(f"{rows} {fate}, where {shown(column.header)} is {held}")
                for code in marked.keys() & set(map(key_of, codes)):
                    marked[code].append(shown(column.header))
    prefix = table.schema.prefix
    if headers := next((headers for headers in marked.values() if len(headers) > 1), None):
        warn(
            f"{table.place}: a code of {prefix}kinds acts in each of the columns "
            f"{listed(headers)}. Name the one that is meant in {prefix}columns.row_type."
        )
    return types


def _may_tell(table: Table, column: Column) -> bool:
    """Most columns of a long table are figures, which need no look at each cell."""
    sample = table.sample(column)
    if len(sample) < _MOST_FIGURES or says(column.header, rf"\b(?:{_CANCELLED})\b"):
        return True
    return not all(as_written(cell)[:1].isdigit() for cell in sample)


def kind_setting(table: Table, code: Cell) -> str:
    """The key that says what a code means."""
    text = as_written(code)
    return (
        f"{table.schema.prefix}kinds.{text if text.isascii() and text.isalnum() else shown(code)}"
    )


def _meanings(table: Table, column: Column, codes: list[Cell]) -> Mapping[Cell, RowType]:
    is_chosen, is_kind = (column == table.columns.get(name) for name in ("row_type", "kind"))
    if flags := _flags(table, column, codes):
        return flags
    if says(column.header, _OTHER_HEADERS) and not (is_chosen or is_kind):
        return {}
    is_status = says(column.header, _STATUS_HEADERS)
    is_job = is_chosen or says(column.header, _JOB_HEADERS)
    is_typed = is_job or is_kind or is_status or says(column.header, _TYPE_HEADERS)
    if not is_typed or len(codes) > _MOST_CODES:
        codes = [code for code in codes if isinstance(code, str) and not code[-1].isdigit()]
    # Once the user names the column of row types, the codes are that column's.
    takes_codes = is_chosen or is_kind or "row_type" not in table
    meaning = _code_reader(table, takes_codes, is_typed, is_status)
    found = {code: meaning(code) for code in codes}
    if is_job and not is_status and not is_kind and _are_initials(codes):
        found = {c: found[c] or ("delivery" if plain(c) == "d" else "pickup") for c in codes}
    known = {code: row_type for code, row_type in found.items() if row_type}
    unknown = [c for c in codes if c not in known and not (is_chosen and key_of(c) in _NO)]
    if is_kind:
        return known  # the other codes are kinds of site
    if is_status and (past := [c for c in known if known[c] == "pickup" and plain(c)[-2:] == "ed"]):
        _warn_of_guess(table, column, past)  # it may have been a delivery that came back
    if not is_typed:
        return _among_remarks(table, column, known, unknown)
    tells = is_job or is_status or known or _are_initials(codes)
    if unknown and tells and len(codes) > 1:
        _warn_of_unknown(table, column, unknown)
    return known or dict.fromkeys(codes if tells else (), "delivery")


def _code_reader(
    table: Table, takes_codes: bool, is_typed: bool, is_status: bool
) -> Callable[[Cell], RowType | None]:
    own: dict[str, RowType] = {
        key_of(code): "pickup" if kind == "pickup" else "skip" if kind == "skip" else "delivery"
        for code, kind in table.schema.kinds.items()
        if takes_codes
    }

    def meaning(code: Cell) -> RowType | None:
        if own and key_of(code) in own:
            return own[key_of(code)]
        if key_of(code) in _KINDS_OF_SITE:
            return "delivery"
        loose = row_type_of(code, in_phrase=True) if is_typed else None
        # As a status, "ready for pickup" is a stage of a delivery.
        return row_type_of(code) or (None if is_status and loose == "pickup" else loose)

    return meaning


def _among_remarks(
    table: Table, column: Column, known: dict[Cell, RowType], unknown: list[Cell]
) -> Mapping[Cell, RowType]:
    """In a column of free text, only a cell that says nothing else counts."""
    telling = {code: row_type for code, row_type in known.items() if row_type != "delivery"}
    if unknown:
        _warn_of_guess(table, column, list(telling))
    hints = [c for c in unknown if row_type_of(c, in_phrase=True) in ("pickup", "skip")]
    has_deliveries = any(re.fullmatch(_DELIVERY, " ".join(words_of(code))) for code in known)
    is_coded = _are_initials(unknown) or (has_deliveries and len(unknown) < _MOST_OTHER_JOBS)
    if hints := unknown if is_coded else hints:
        _warn_of_unknown(table, column, hints)
    return known if telling else {}


def _are_initials(codes: list[Cell]) -> bool:
    """D for a delivery, beside P for a pickup, C for a collection or R for a return."""
    return sorted(map(plain, codes)) in (["d", "p"], ["c", "d"], ["d", "r"])


def _warn_of_guess(table: Table, column: Column, codes: list[Cell]) -> None:
    own = set(map(key_of, table.schema.kinds))
    if guessed := [code for code in codes if key_of(code) not in own]:
        warn(
            f"{table.place}: rows where {shown(column.header)} is {listed(map(shown, guessed), 5)} "
            f"are not counted as deliveries. If they are, set {kind_setting(table, guessed[0])} = "
            f'"delivery", or add the column to {table.schema.prefix}ignore.'
        )


def _warn_of_unknown(table: Table, column: Column, codes: list[Cell]) -> None:
    meanings = (
        '"delivery", "pickup" or "skip"' if "open" in table.schema.fields else '"keep" or "skip"'
    )
    prefix = table.schema.prefix
    is_shared = any(codes[0] in table.sample(other) for other in table.unread() if other != column)
    chosen = f"{prefix}columns.row_type = {shown(column.header)} and " * is_shared
    warn(
        f"{table.place}: column {shown(column.header)} may mark rows that do not count, and those "
        f"with {listed(map(shown, codes), 5)} are counted as usual. Set {chosen}"
        f"{kind_setting(table, codes[0])} to {meanings}, or add it to {prefix}ignore."
    )


def _flags(table: Table, column: Column, codes: list[Cell]) -> Mapping[Cell, RowType]:
    """A column such as `Cancelled` or `is_pickup`, whose header says what yes means."""
    words = set(words_of(column.header))
    subject = " ".join(words - {"is", "flag", "order", "ind", "indicator", "yn", "是否"})
    is_yes_or_no = all(key_of(code) in _YES | _NO for code in codes)
    answers = {code: key_of(code) in _YES for code in codes if is_yes_or_no}
    if is_yes_or_no and re.fullmatch("active|enabled|启用|有效", subject):
        return {code: "delivery" if yes else "skip" for code, yes in answers.items()}
    if is_yes_or_no and re.fullmatch("inactive|disabled|停用", subject):
        return {code: "skip" if yes else "delivery" for code, yes in answers.items()}
    if says(column.header, _UNSURE_FLAGS):
        own = set(map(key_of, table.schema.kinds))
        if marks := [code for code, yes in answers.items() if yes and key_of(code) not in own]:
            _warn_of_unknown(table, column, marks)
    if is_yes_or_no and (meaning := row_type_of(subject)) in ("pickup", "skip"):
        if meaning == "pickup" and len(words) == 1 and any(answers.values()):
            warn(
                f"{table.place}: column {shown(column.header)} is read as marking the rows that "
                f"are pickups. If it counts goods, name it in {table.schema.prefix}columns."
                "pickup_boxes or the like."
            )
        return {code: meaning if yes else "delivery" for code, yes in answers.items()}
    if says(column.header, rf"^(order )?(?:{_CANCELLED})( (date|time|timestamp|at|on|reason))*$"):
        is_event = "reason" in words or holds(table.sample(column), "date")
        return dict.fromkeys(codes if is_event else (), "skip")
    return {}
