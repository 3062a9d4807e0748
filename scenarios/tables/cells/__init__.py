"""What a single cell holds: nothing, text, or an id."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Sequence

from scenarios.spreadsheet import from_text

Cell = str | float | int | datetime.date | datetime.time | datetime.timedelta

_NOTHING = frozenset(["", "-", "--", "---", "–", "—", "——", "−", "－", "/", "\\", "无", "無"])
_NOTHING |= {"n/a", "na", "n.a.", "nan", "nat", "null", "none", "<na>", "\\n"}
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\u00ad]")
_BREAKS = re.compile("[\\s\x00-\x1f\x7f-\x9f\ud800-\udfff]+")
_SHOWN_CHARACTERS = 50


class CellError(ValueError):
    """Why a cell cannot be read, worded to follow its value: `is not a number. Write one.`"""


def tidy(text: str) -> str:
    """`text` on one line, without padding, invisible marks or a spreadsheet's `="007"` guard."""
    if not text.isprintable():
        text = _BREAKS.sub(" ", _INVISIBLE.sub("", text))
    text = text.strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def tidy_row(row: Sequence[Cell]) -> list[Cell]:
    """`tidy` for each cell, quickly where a row needs no more than trimming."""
    try:
        text = "".join(row)  # type: ignore[arg-type]
    except TypeError:
        text = "\n"
    if text.isprintable() and '="' not in text:
        return list(map(str.strip, row))  # type: ignore[arg-type]
    return [tidy(cell) if isinstance(cell, str) else cell for cell in row]


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty or holds a sign for nothing, such as `-`."""
    return isinstance(cell, str) and cell.lower() in _NOTHING


def as_written(cell: Cell) -> str:
    """A cell as a spreadsheet shows it: 7, not 7.0."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e18:
        return str(int(cell))
    return str(cell)


def as_id(cell: Cell) -> str:
    """A cell as an id or a name; only punctuation stands for nothing, so `NA` is an id."""
    text = unicodedata.normalize("NFC", from_text(as_written(cell)))
    if text.isdecimal():
        return plain(text)
    return "" if is_blank(text) and not any(map(str.isalpha, text)) else text


def plain(cell: Cell) -> str:
    """A cell's text in lower case, with full-width characters as their usual forms."""
    return unicodedata.normalize("NFKC", as_written(cell)).lower().strip()


def word(cell: Cell) -> str:
    """A cell's letters and digits alone, so that `Store ID` equals `store_id`."""
    return "".join(filter(str.isalnum, plain(cell)))


def shown(cell: Cell) -> str:
    """A cell in quotes for a message, cut short if it is long."""
    text = as_written(cell)
    return f'"{text[:_SHOWN_CHARACTERS]}{"…" if len(text) > _SHOWN_CHARACTERS else ""}"'


def listed(texts: Iterable[str], most: int = 12) -> str:
    """The first few of `texts`, and how many more there are."""
    items = list(texts)
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def loose_id(site_id: str) -> str:
    """An id without what spreadsheets and typists change: case, leading zeros, a final `.0`."""
    text = plain(site_id).lstrip("'")
    if re.fullmatch(r"\d\.\d+e\+\d\d", text) and float(text).is_integer():
        text = as_written(float(text))  # as NumPy writes whole numbers
    whole = re.fullmatch(r"(\d+)(?:[.,]0+)?", text)
    return whole[1].lstrip("0") or "0" if whole else text


class IdFinder:
    """Finds an id of one table in another, where a spreadsheet may have turned `007` into 7."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._exact = {site_id: position for position, site_id in enumerate(ids)}
        self._loose: dict[str, int | None] = {}
        for site_id, position in self._exact.items():
            key = loose_id(site_id)
            self._loose[key] = None if key in self._loose else position

    def find(self, site_id: str) -> int | None:
        """The position of the id, or of the only one that differs from it in zeros or case."""
        if site_id in self._exact:
            return self._exact[site_id]
        return self._loose.get(loose_id(site_id))
