"""Run as a program: a workbook on standard input, its pickled sheets on standard output.

A damaged workbook, or one with a stray cell in its far corner, can make the parser ask for all
memory and abort. In a process of its own, that ends in a message.
"""

import contextlib
import io
import pickle
import re
import sys
import zipfile
from typing import Any
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_MOST_MEMORY_BYTES = 4_000_000_000
_MOST_SHEET_CELLS = 40_000_000
# The parser reads errors, and formulas that were never worked out, as empty cells, which would
# pass for "no order". So they are made text first. XML allows any prefix and order of attributes.
_NO_VALUE = b"#FORMULA WITHOUT A VALUE"
_ATTRIBUTES = rb"""(?:\s+[\w:.-]+\s*=\s*(?:"[^"]*"|'[^']*'))*\s*"""
_XLSX_CELL = re.compile(
    rb"<(?P<prefix>(?:[\w.-]+:)?)c(?=\s[^<>]*\bt\s*=\s*.e[\"']|[^<>]*(?<!/)>\s*<(?P=prefix)f\b)"
    rb"(?P<attributes>" + _ATTRIBUTES + rb")(?:/>|>(?P<content>.*?)</(?P=prefix)c\s*>)",
    re.DOTALL,
)
_XLSX_TYPE = re.compile(rb"""\st\s*=\s*["'](\w*)["']""")
_XLSX_VALUE = re.compile(rb"<(?:[\w.-]+:)?(v|is)\b[^<>]*?(?:/>|>([^<]*))")
_ODS_CELL = re.compile(
    rb"<table:table-cell(?P<attributes>" + _ATTRIBUTES + rb")"
    rb"(?:/>|>(?P<content>.*?)</table:table-cell\s*>)",
    re.DOTALL,
)
_ODS_VALUE = re.compile(rb"""\s(?:office|calcext):[\w-]*value[\w-]*\s*=\s*("[^"]*"|'[^']*')""")
# XLS cannot hold text in their place, so these make truth values of them: in a BOOLERR record,
# then in a FORMULA record.
_XLS_FAULTS_AS_TRUTH = (
    (rb"(?s)(\x05\x02\x08\x00.{6}).\x01", b"\\1\x01\x00"),
    (rb"(?s)(\x06\x00.{8})\x02.{5}\xff\xff", b"\\1\x01\x00\x01\x00\x00\x00\xff\xff"),
)


def _limit_memory() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY_BYTES, _MOST_MEMORY_BYTES))


def _zipped_sheets(data: bytes) -> list[Any]:
    rewritten, merged = io.BytesIO(), {}
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(rewritten, "w") as new:
        is_fresh = "xl/workbook.xml" in old.namelist() and bool(
            re.search(rb"fullCalcOnLoad\s*=\s*.(1|true)", old.read("xl/workbook.xml"))
        )
        for name in old.namelist():
            content = old.read(name)
            if name == "content.xml":
                merged = _ods_merged_cells(content) if b"-spanned" in content else {}
                content = _ODS_CELL.sub(_ods_fault_as_text, content)
            elif name.lower().endswith(".xml") and b"sheetData" in content:
                content = _xlsx_faults_as_text(content, is_fresh)
            new.writestr(name, content)
    return [(*sheet, merged.get(sheet[0], own)) for *sheet, own in _sheets(rewritten.getvalue())]


def _xlsx_faults_as_text(sheet: bytes, is_fresh: bool) -> bytes:
    """`is_fresh` says that a program wrote the workbook, which may store 0 for every formula."""
    values = (_XLSX_VALUE.search(cell["content"] or b"") for cell in _XLSX_CELL.finditer(sheet))
    has_stand_ins = is_fresh and all(value and value[2] == b"0" for value in values)

    def as_text(cell: re.Match[bytes]) -> bytes:
        typed = _XLSX_TYPE.search(cell["attributes"])
        kind, value = typed and typed[1], _XLSX_VALUE.search(cell["content"] or b"")
        stored = ((value and value[2]) or b"").strip()
        # A formula may well come out as empty text.
        is_worked_out = value and (stored or kind == b"str" or value[1] == b"is")
        if kind != b"e" and is_worked_out and not has_stand_ins:
            return cell[0]
        text = (stored or b"#ERROR") if kind == b"e" else _NO_VALUE
        prefix, attributes = cell["prefix"], _XLSX_TYPE.sub(b"", cell["attributes"])
        shape = b'<%bc%b t="str"><%bv>%b</%bv></%bc>'
        return shape % (prefix, attributes, prefix, text, prefix, prefix)

    return _XLSX_CELL.sub(as_text, sheet)


def _ods_fault_as_text(cell: re.Match[bytes]) -> bytes:
    attributes, content = cell["attributes"], cell["content"] or b""
    is_formula = b"table:formula" in attributes
    if re.search(rb"value-type\s*=\s*.error", attributes) or (
        is_formula and re.search(rb"<text:p>(#[A-Z]|Err:)", content)
    ):
        text = b"#ERROR"
    elif is_formula and not _ODS_VALUE.search(attributes) and b"<text:p" not in content:
        text = _NO_VALUE
    else:
        return cell[0]
    shape = b'<table:table-cell%b office:value-type="string"><text:p>%b</text:p></table:table-cell>'
    return shape % (_ODS_VALUE.sub(b"", attributes), text)


def _ods_merged_cells(content: bytes) -> dict[str, list[Any]]:
    """Each sheet's merged ranges by their corners, which the parser gives for XLSX and XLS only."""
    merged: dict[str, list[Any]] = {}
    ranges: list[Any] = []
    row = next_row = column = 0

    def enter(tag: str, attributes: dict[str, str]) -> None:
        nonlocal ranges, row, next_row, column

        def count(what: str) -> int:
            return int(attributes.get(f"table:number-{what}", 1))

        if tag == "table:table":
            ranges, next_row = merged.setdefault(attributes.get("table:name", ""), []), 0
        elif tag == "table:table-row":
            row, next_row, column = next_row, next_row + count("rows-repeated"), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            if (height := count("rows-spanned")) > 1:
                right = column + count("columns-spanned") - 1
                ranges.append(((row, column), (row + height - 1, right)))
            column += count("columns-repeated")

    parser = expat.ParserCreate()
    parser.StartElementHandler = enter
    parser.Parse(content, True)
    return merged


def _xls_sheets(data: bytes) -> list[Any]:
    """Only cells that were empty take from the rewritten bytes, so a false match changes none."""
    sheets, rewritten = _sheets(data), data
    for fault, truth in _XLS_FAULTS_AS_TRUTH:
        rewritten = re.sub(fault, truth, rewritten)
    if rewritten != data:
        for (*_, rows, _), (*_, other_rows, _) in zip(sheets, _sheets(rewritten), strict=True):
            for row, other_row in zip(rows, other_rows, strict=True):
                pairs = zip(row, other_row, strict=True)
                row[:] = ["#ERROR" if own == "" and other is True else own for own, other in pairs]
    return sheets


def _sheets(data: bytes) -> list[Any]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.height * sheet.width > _MOST_SHEET_CELLS:
            raise MemoryError
        hidden = about.visible != SheetVisibleEnum.Visible
        merged = getattr(sheet, "merged_cell_ranges", None) or []
        sheets.append((about.name, hidden, sheet.start or (0, 0), sheet.to_python(), merged))
    return sheets


def _main() -> None:
    _limit_memory()
    data = sys.stdin.buffer.read()
    sheets = _zipped_sheets(data) if data.startswith(b"PK") else _xls_sheets(data)
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    _main()
