"""Small tables, and ways to save and read them."""

import io
import warnings
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pytest

from scenarios.errors import InputError
from scenarios.settings import Settings
from scenarios.settings.parsing import override
from scenarios.tables import read_tables

SITES = """\
id,kind,name,lat,lon,boxes,weight_kg
D,depot,Depot,31.04,121.31,,
007,store,North,31.05,121.23,7,1262.5
12,store,South,31.03,121.21,9,74
S1,station,Gate,31.06,121.22,,
"""


def save(folder, name, content):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder, sites=SITES, changes=None):
    changes = {"sites.file": save(folder, "sites.csv", sites), **(changes or {})}
    return read_tables(override(Settings(), changes), {})


def told(function, *arguments):
    """What a call gives, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return function(*arguments), "\n".join(str(warning.message) for warning in caught)


def refusal(function, *arguments):
    with pytest.raises(InputError) as raised:
        function(*arguments)
    return str(raised.value)


def rows_of(text):
    return [line.split(",") for line in text.splitlines()]


def xlsx(sheets, edit=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    edit(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def rewritten(workbook, edit):
    """A workbook whose sheets' XML went through `edit`."""
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as old, zipfile.ZipFile(content, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            new.writestr(name, edit(text) if "worksheets/" in name else text)
    return content.getvalue()


def ods(rows):
    def cell(value):
        if str(value).startswith("<"):
            return value
        if value == "#N/A":
            kind = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
        elif isinstance(value, str):
            kind = 'office:value-type="string"'
        else:
            kind = f'office:value-type="float" office:value="{value}"'
        return f"<table:table-cell {kind}><text:p>{escape(str(value))}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            "<office:document-content><office:body><office:spreadsheet>"
            f'<table:table table:name="Sheet1">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


def assert_usual_sites(sites):
    assert sites.ids == ("D", "007", "12", "S1")
    assert sites.kinds == ("depot", "store", "store", "station")
    assert list(sites.lat) == pytest.approx([31.04, 31.05, 31.03, 31.06])
    assert list(sites.lon) == pytest.approx([121.31, 121.23, 121.21, 121.22])
    assert list(sites.quantities["boxes"][1:3]) == [7, 9]
    assert list(sites.quantities["weight_kg"][1:3]) == [1262.5, 74]
