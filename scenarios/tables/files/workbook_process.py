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

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_MOST_MEMORY_BYTES = 4_000_000_000
_MOST_SHEET_CELLS = 40_000_000
# The parser reads errors, and formulas that were never worked out, as empty cells, which would
# pass for "no order". These make text of them.
_FAULTS_AS_TEXT = (
    (rb'(<c [^<>]*)t="e"', rb'\1t="str"'),
    (
        rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>',
        rb'<c \1 t="str"><v>#FORMULA WITHOUT A VALUE</v></c>',
    ),
    (rb'office:string-value="" calcext:value-type="error"', rb'office:string-value="#ERROR"'),
)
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


def _with_faults_as_text(data: bytes) -> bytes:
    rewritten = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(rewritten, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == "content.xml" or name.startswith("xl/worksheets/"):
                for fault, text in _FAULTS_AS_TEXT:
                    content = re.sub(fault, text, content)
            new.writestr(name, content)
    return rewritten.getvalue()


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
    sheets = _sheets(_with_faults_as_text(data)) if data.startswith(b"PK") else _xls_sheets(data)
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    _main()
