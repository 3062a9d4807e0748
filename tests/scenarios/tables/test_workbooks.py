import datetime
import re
import struct
from pathlib import Path

import pytest

from scenarios.tables.files import workbook
from tests.scenarios.tables.samples import (
    SITES,
    assert_usual_sites,
    ods,
    read,
    refusal,
    rewritten,
    rows_of,
    xlsx,
)

ROWS = rows_of(SITES)
STORES = [["id", "lat", "lon", "boxes", "kg"], ["007", 31.05, 121.23, 7, 1262.5]]
STORES.append([12, 31.03, 121.21, 9, 74])
DEPOT = [["id", "lat", "lon"], ["D", 31.04, 121.31]]
STATIONS = [["id", "lat", "lon"], ["S1", 31.06, 121.22]]


def test_xls(tmp_path):
    sites = read(tmp_path, Path(__file__).with_name("sites.xls").read_bytes()).sites
    assert_usual_sites(sites)
    assert sites.terms[1].hours[0][0] == 510


def _record(kind, body):
    return struct.pack("<HH", kind, len(body)) + body


@pytest.mark.parametrize("is_formula", [False, True])
def test_an_error_in_an_xls_cell_is_not_an_empty_order(tmp_path, is_formula):
    content = Path(__file__).with_name("sites.xls").read_bytes()
    start = content.index(struct.pack("<HHHH", 0x00FD, 10, 5, 2))  # the name of site 12
    end = content.index(struct.pack("<HHHH", 0x00FD, 10, 6, 0))
    cell, not_available = struct.pack("<HHH", 5, 5, 17), 0x2A
    if is_formula:
        result = struct.pack("<BBBBHH", 2, 0, not_available, 0, 0, 0xFFFF)
        fault = _record(0x0006, cell + result + struct.pack("<HIHBB", 0, 0, 2, 0x1C, not_available))
    else:
        fault = _record(0x0205, cell + bytes([not_available, 1]))
    fault += _record(0x7777, bytes(end - start - len(fault) - 4))  # readers pass over this
    message = refusal(read, tmp_path, content[:start] + fault + content[end:])
    assert 'site 12: boxes = "#ERROR"' in message


def test_ods(tmp_path):
    rows = [["Sites"], *ROWS[:3], [12, "store", "South", 31.03, 121.21, 9, 74], ROWS[4]]
    assert_usual_sites(read(tmp_path, ods(rows)).sites)


def test_merged_cells_and_spreadsheet_times(tmp_path):
    rows = [
        ["三月配送表"],
        ["编号", "类型", "坐标", None, "订单", None, "close"],
        [None, None, "纬度", "经度", "箱数", "重量", None],
        ["D", "仓库", 31.04, 121.31],
        ["007", "门店", 31.05, 121.23, 7, 1262.5, datetime.timedelta(days=1)],
        [12, None, 31.03, 121.21, 9, 74, datetime.time(17, 30)],
        ["S1", "换电站", 31.06, 121.22],
        ["合 计", None, None, None, "=SUM(E4:E7)"],
        ["制表人：", "财务部"],
    ]

    def merge(book):
        for cells in ["A1:G1", "A2:A3", "B2:B3", "C2:D2", "E2:F2", "G2:G3", "B5:B6"]:
            book["表"].merge_cells(cells)

    sites = read(tmp_path, xlsx({"表": rows}, merge)).sites
    assert_usual_sites(sites)
    assert [terms.hours[0][1] for terms in sites.terms[1:3]] == [1440, 1050]


@pytest.mark.parametrize("stores", ["Stores", "Store master", "门店清单"])
def test_sheets_named_for_their_kind_are_joined(tmp_path, stores):
    sheets = {"Notes": [["v2"]], "换电站": STATIONS, stores: STORES, "Depot": DEPOT}
    assert_usual_sites(read(tmp_path, xlsx(sheets)).sites)


def test_a_shop_in_a_railway_station_is_no_swap_station(tmp_path):
    stores = [[*row, kind] for row, kind in zip(STORES, ["Type", "Station", "Mall"], strict=True)]
    sheets = {"Stations": STATIONS, "Stores": stores, "Depot": DEPOT}
    assert_usual_sites(read(tmp_path, xlsx(sheets)).sites)


def test_a_sheet_of_stations_is_not_dropped_for_its_headers(tmp_path):
    sheets = {"Stations": [["id", "N", "E"], STATIONS[1]], "Stores": STORES, "Depot": DEPOT}
    assert '"Stations" has no column for coordinates' in refusal(read, tmp_path, xlsx(sheets))


def test_sheets_can_be_named(tmp_path):
    content = xlsx({"A": STATIONS, "B": STORES, "C": DEPOT})
    assert "sites.sheet" in refusal(read, tmp_path, content)
    assert '"A", "B", "C"' in refusal(read, tmp_path, content, {"sites.sheet": "D"})
    changes = {"sites.stations_sheet": "a", "sites.depot_sheet": "C"}
    assert_usual_sites(read(tmp_path, content, changes).sites)


def test_a_hidden_sheet_is_passed_over(tmp_path):
    content = xlsx(
        {"New": ROWS, "Old": ROWS[:3]}, lambda book: setattr(book["Old"], "sheet_state", "hidden")
    )
    assert_usual_sites(read(tmp_path, content).sites)


@pytest.mark.parametrize(
    ("write", "cell"),
    [(ods, "#N/A"), (lambda r: xlsx({"A": r}), "#N/A"), (lambda r: xlsx({"A": r}), "=4+5")],
)
def test_a_failed_formula_is_not_an_empty_order(tmp_path, write, cell):
    message = refusal(read, tmp_path, write(rows_of(SITES.replace(",9,", f",{cell},"))))
    assert "site 12" in message
    assert "Mend the formula" in message


def _prefixed(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


def _with_order_cell(cell, prefix):
    """The usual sites, with this XML for the boxes of site 12."""

    def edit(xml):
        xml, count = re.subn(r'<c r="F4".*?</c>', cell, xml)
        assert count == 1
        return _prefixed(xml) if prefix else xml

    return rewritten(xlsx({"A": ROWS}), edit)


@pytest.mark.parametrize(
    ("cell", "prefix"),
    [
        ('<c r="F4" t="e"><v>#N/A</v></c>', True),
        ("<c t = 'e' r='F4'>\n<f>1/0</f>\n<v>#DIV/0!</v></c>", False),
        ('<c s="0" r="F4"><f>IF(A1>0,9,0)</f></c>', True),
        ('<c t="str" r="F4"><f>4+5</f></c>', False),
        ('<c r="F4" t="n"><f t="shared" si="0"/><v/></c>', True),
        ('<c r="F4"><f>4+5</f><v>0</v></c>', False),  # a stand-in, until Excel works it out
    ],
)
def test_a_failed_formula_is_found_however_its_xml_is_written(tmp_path, cell, prefix):
    message = refusal(read, tmp_path, _with_order_cell(cell, prefix))
    assert 'site 12: boxes = "#' in message


def test_a_formula_that_was_worked_out_gives_its_value(tmp_path):
    worked_out = _with_order_cell('<c r="F4"><f>4+5</f><v>9</v></c>', prefix=True)
    assert_usual_sites(read(tmp_path, worked_out).sites)
    empty_text = _with_order_cell('<c r="F4" t="str"><f>""</f><v></v></c>', prefix=False)
    assert not read(tmp_path, empty_text).sites.quantities["boxes"][2] >= 0


@pytest.mark.parametrize(
    "cell",
    [
        '<table:table-cell calcext:value-type="error" office:string-value="" '
        'office:value-type="string"><text:p>#N/A</text:p></table:table-cell>',
        '<table:table-cell table:formula="of:=4+5"/>',
    ],
)
def test_a_failed_formula_in_ods(tmp_path, cell):
    rows = [*ROWS[:3], [*ROWS[3][:5], cell, 74], ROWS[4]]
    assert 'site 12: boxes = "#' in refusal(read, tmp_path, ods(rows))


def test_merged_cells_in_ods(tmp_path):
    spanning = (
        '<table:table-cell table:number-rows-spanned="2" office:value-type="string">'
        "<text:p>store</text:p></table:table-cell>"
    )
    margin = '<table:table-cell table:number-columns-repeated="2"/>'
    rows = [row[:] for row in ROWS]
    rows[2][1], rows[3][1] = spanning, "<table:covered-table-cell/>"
    assert_usual_sites(read(tmp_path, ods([[margin], *([margin, *row] for row in rows)])).sites)


def test_a_stray_cell_in_the_far_corner_ends_in_a_message(tmp_path):
    content = xlsx({"A": ROWS}, lambda book: book["A"].cell(1_048_576, 16_384, "x"))
    assert "stray cell" in refusal(read, tmp_path, content)


def test_a_damaged_workbook(tmp_path):
    assert "damaged" in refusal(read, tmp_path, xlsx({"A": ROWS})[:-40])


def test_the_limit_on_unpacked_size(tmp_path, monkeypatch):
    content = xlsx({"A": ROWS})
    monkeypatch.setattr(workbook, "MOST_UNPACKED_BYTES", len(content))
    assert "unpacks to" in refusal(read, tmp_path, content)
