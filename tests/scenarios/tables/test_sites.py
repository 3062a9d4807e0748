import datetime
import math
import warnings

import pandas as pd
import pytest

from scenarios.errors import InputWarning
from scenarios.loading import build_scenario
from tests.scenarios.tables.samples import SITES, assert_usual_sites, read, refusal, save

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.InputWarning")

HEADER, _, BODY = SITES.partition("\n")
SEMICOLONS = SITES.replace(",", ";").replace(".", ",")
TONNES = SITES.replace("1262.5", "1.2625").replace(",74", ",0.074")
CHINESE = "門店編號,類型,名稱,緯度,經度,箱數,重量（公斤）\n" + BODY.replace("store", "門店")
SAVED = {
    "byte-order mark": SITES.encode("utf-8-sig"),
    "UTF-16 with tabs": SITES.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": SITES.encode("utf-16-be"),
    "Big5": CHINESE.encode("big5"),
    "traditional GB18030": CHINESE.encode("gb18030"),
    "old Mac line ends": SITES.replace("\n", "\r"),
    "decimal commas": SEMICOLONS,
    "grouped digits": SEMICOLONS.replace("1262,5", "1.262,5"),
    "grouped in quotes": SITES.replace("1262.5", '"1,262.5"'),
    "declared separator": "sep=;\n" + SEMICOLONS,
    "spaces": SITES.replace(",,\n", ",-,-\n").replace(",", "   "),
    "full-width commas": SITES.replace(",", "，"),
    "titles and totals": f"Sites; March\n\n{SITES}\nTotal,,,,,16,1336.5\nExported by: Finance\n",
    "unlabelled totals": SITES + ",,,,,16,1336.5\n",
    "repeated headers": SITES.replace("12,store", f"{HEADER}\n12,store"),
    "a heading between rows": SITES.replace("12,store", "Southern region\n12,store"),
    "a row of units": TONNES.replace("weight_kg\n", "weight\n,,,,,pcs,t\n"),
    "a unit in the title": "配货表,,,,,,单位：吨\n" + TONNES.replace("weight_kg", "重量"),
    "a unit after our own header": TONNES.replace("weight_kg", "weight_kg (t)"),
    "units in cells": SITES.replace("1262.5", "1.2625 t").replace(",74", ",74kg"),
    "two rows of headers": "id,kind,name,Position,,Order,\n,,,lat,lon,boxes,weight\n" + BODY,
    "English headers": "Store No.,Type,Store,Latitude (°),Lng,Cartons,Demand [kg]\n" + BODY,
    "daily amounts": "id,kind,name,门店纬度,门店经度,Boxes per day,日均配送量(kg)\n" + BODY,
    "short headers": "Store #,Type,Store name,Lat,Long,Cases,Wt (kg)\n" + BODY,
    "labelled footers": SITES + "制表：财务部,,,2024.03.01,,,\nStores:,2,,,,,\n",
    "two languages": "编号 ID,类型 Type,名称,纬度(lat),经度(lon),箱数,重量(weight)\n" + BODY,
    "guarded ids": SITES.replace("007", '="007"').replace("12,store", "１２\u200b,Store "),
    "minutes and seconds": SITES.replace("31.05,121.23", "31°03′00″N,121°13.8'E"),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_however_saved_a_table_gives_the_same_sites(tmp_path, content):
    assert_usual_sites(read(tmp_path, content).sites)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "Café Müller"), ("cp1251", "Магазин на Тверской улице"), ("gbk", "川海侥昏")],
)
def test_a_guessed_code_page_is_shown(tmp_path, encoding, name):
    with pytest.warns(InputWarning, match="tables.encoding"):
        assert read(tmp_path, SITES.replace("North", name).encode(encoding)).sites.names[1] == name


@pytest.mark.parametrize(
    ("name", "saved"),
    [
        ("€折扣店", b"\x80" + "折扣店".encode("gbk")),
        ("深水埗邨店", "深水埗邨店".encode("big5hkscs")),
    ],
)
def test_what_windows_and_hong_kong_add_to_code_pages(tmp_path, name, saved):
    table = CHINESE.encode("gbk" if "€" in name else "big5").replace(b"North", saved)
    sites = read(tmp_path, table).sites
    assert_usual_sites(sites)
    assert sites.names[1] == name


def test_a_code_page_can_be_set(tmp_path):
    content = SITES.replace("North", "Łódź").encode("cp1250")
    assert read(tmp_path, content, {"tables.encoding": "cp1250"}).sites.names[1] == "Łódź"


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("12,store", "007,store", ['row 4, site 007: duplicate id "007"', "row 3"]),
        ("12,store", ",store", ["row 4: has no id"]),
        ("31.03,121.21", "121.21,31.03", ["site 12", "swapped"]),
        ("31.03,121.21", "-31.03,121.21", ["site 12", "minus sign"]),
        ("31.03,121.21", "0,0", ["site 12", "failed address search"]),
        ("31.03,121.21", "31.03,", ["site 12", "no coordinates"]),
        (",9,74", ",-9,74", ["site 12", 'boxes = "-9" is negative']),
        (",9,74", ",#N/A,74", ["site 12", "spreadsheet's error"]),
        (",9,74", ",49,74", ["site 12", "boxes = 49", "48", "cargo.length_m"]),
        (",9,74", ",9,2701", ["site 12", "2701", "vehicle.payload_kg"]),
        (",9,74", ",9,74,5", ["row 4 has 8 cells under 7 headers"]),
        ("North", '"North', ["row 3", "quote"]),
        ("12,store", "12,XL", ["site 12", "sites.kinds.XL"]),
        ("D,depot,Depot,31.04,121.31,,\n", "", ["no depot"]),
        ("boxes,weight_kg", "qty,price", ['"qty" looks like demand', "sites.columns.boxes"]),
        ("boxes,weight_kg", "floor,price", ["no column for the stores' orders"]),
        ("boxes,weight_kg", "cartons,cases", ["both look like boxes", "sites.columns.boxes"]),
        ("weight_kg", "weight (stone)", ['unknown unit "stone"']),
        ("name", "opening", ["not a time of day", "sites.ignore"]),
        ("depot,Depot", "X,Depot", ["site D", "sites.kinds.X"]),
        ("lat,lon", "north,east", ["no column for coordinates", "roads.matrix"]),
    ],
)
def test_a_fault_is_named_with_its_remedy(tmp_path, old, new, expected):
    with warnings.catch_warnings(action="ignore"):
        message = refusal(read, tmp_path, SITES.replace(old, new))
    assert all(part in message for part in expected), message


def test_every_fault_is_reported_at_once(tmp_path):
    content = SITES.replace(",7,", ",many,").replace(",9,", ",99,").replace("31.06", "north")
    assert len(refusal(read, tmp_path, content).splitlines()) == 3


def test_coordinates_swapped_within_range_are_noticed(tmp_path):
    munich = SITES.replace(",31.", ",48.").replace(",121.", ",11.")
    assert "swapped" in refusal(read, tmp_path, munich.replace("48.03,11.21", "11.21,48.03"))


@pytest.mark.parametrize("site_id", ["Total", "NA", "WH:1", "#12", "1.10", "1e3", "=1+1"])
def test_odd_ids_stay_text(tmp_path, site_id):
    assert read(tmp_path, SITES.replace("12,store", f"{site_id},store")).sites.ids[2] == site_id


def test_a_number_that_could_be_either_needs_the_setting(tmp_path):
    content = 'id,kind,weight_kg\nD,depot,\n1,store,"1,250"\n'
    changes = {"roads.matrix": "km.csv"}
    assert "tables.decimal" in refusal(read, tmp_path, content, changes)
    for sign, weight_kg in [("point", 1250), ("comma", 1.25)]:
        sites = read(tmp_path, content, {**changes, "tables.decimal": sign}).sites
        assert sites.quantities["weight_kg"][1] == weight_kg


def test_own_headers_units_and_codes(tmp_path):
    content = "Ref,Art,N,E,Menge\nD,1,31,121,\nA,2,31.1,121,0.5\nB,9,,,\n"
    columns = {"id": "Ref", "kind": "Art", "lat": "N", "lon": "E", "weight_kg": "menge"}
    kinds = {"1": "depot", "2": "store", "9": "skip"}
    changes = {"sites": {"columns": columns, "kinds": kinds, "units.weight_kg": "t"}}
    sites = read(tmp_path, content, changes).sites
    assert (sites.ids, sites.kinds) == (("D", "A"), ("depot", "store"))
    assert sites.quantities["weight_kg"][1] == 500


def test_a_chosen_header_must_exist(tmp_path):
    assert 'Did you mean "boxes"' in refusal(read, tmp_path, SITES, {"sites.columns.boxes": "boxs"})
    assert "not one of our" in refusal(read, tmp_path, SITES, {"sites.columns.crates": "boxes"})


def test_depot_and_stations_in_their_own_tables(tmp_path):
    changes = {
        "sites.depot_file": save(tmp_path, "d.csv", "id,lat,lon\nD,31.04,121.31"),
        "sites.stations_file": save(tmp_path, "s.csv", "编号,类型,经纬度\nS1,三代,121.22 31.06"),
    }
    stores = "id,lat,lon,boxes,kg\n007,31.05,121.23,7,1262.5\n12,31.03,121.21,9,74"
    assert_usual_sites(read(tmp_path, stores, changes).sites)


def test_the_order_within_a_pair_is_never_guessed(tmp_path):
    content = 'id,kind,GPS\nS,station,"48.1, 11.5"'
    assert "sites.columns.lat_lon" in refusal(read, tmp_path, content)
    assert read(tmp_path, content, {"sites.columns.lat_lon": "GPS"}).sites.lat[0] == 48.1
    assert read(tmp_path, content.replace("11.5", "121.5")).sites.lon[0] == 121.5


def test_a_datum_in_the_header_holds_unless_contradicted(tmp_path):
    content = SITES.replace("lat,lon", "lat_gcj02,高德经度")
    expected = read(tmp_path, SITES, {"sites.datum": "GCJ-02"}).sites.lon
    assert list(read(tmp_path, content).sites.lon) == list(expected)
    assert expected[0] == pytest.approx(121.31 - 0.0045, abs=1e-4)
    assert "says gcj02" in refusal(read, tmp_path, content, {"sites.datum": "wgs84"})


def test_demand_is_never_dropped_in_silence(tmp_path):
    content = SITES.replace("boxes", "Pallets")
    with pytest.warns(InputWarning, match='"Pallets" looks like demand'):
        read(tmp_path, content)
    assert list(read(tmp_path, content, {"sites.ignore": "pallets"}).sites.quantities) == [
        "weight_kg"
    ]
    sites = read(tmp_path, content, {"vehicle.capacity.pallets": 9}).sites
    assert sites.quantities["pallets"][2] == 9
    limit = {"vehicle.capacity.pallets": 8}
    assert "raise vehicle.capacity.pallets" in refusal(read, tmp_path, content, limit)
    assert "no column for vehicle.capacity.pallets" in refusal(read, tmp_path, SITES, limit)


@pytest.mark.parametrize("header", ["Shipped (lbs)", "Lading (t)", "CBM", "Plts", "净重"])
def test_abbreviated_demand_is_not_dropped_in_silence_either(tmp_path, header):
    with pytest.warns(InputWarning, match="looks like demand"):
        read(tmp_path, SITES.replace("weight_kg", header))


def test_tonnes_taken_for_kg_are_noticed(tmp_path):
    with pytest.warns(InputWarning, match="sites.units.weight_kg"):
        read(tmp_path, TONNES.replace("weight_kg", "weight"))


def test_a_store_with_no_order_is_noted(tmp_path):
    notes = read(tmp_path, SITES.replace(",9,74", ",-,0")).notes
    assert any(note.endswith("no order, site 12.") for note in notes)


def _store(**columns):
    frame = pd.DataFrame({"id": [0, 1], "kind": ["depot", "store"], "lat": 31, "lon": 121})
    frame = frame.assign(boxes=[None, 1], **{name: [None, v] for name, v in columns.items()})
    return build_scenario(frame, settings={"roads.detour_factor": 1}).sites.terms[1]


def _hours(**columns):
    return (*_store(**columns).hours, (math.nan, math.nan))[0]


@pytest.mark.parametrize(
    "cell",
    [
        "8:30",
        "８：３０",
        "8.30",
        "0830",
        "8h30",
        "8点半",
        "上午8:30",
        "8:30 AM",
        8.5 / 24,
        datetime.time(8, 30),
        pd.Timedelta(hours=8.5),
        datetime.datetime(1899, 12, 30, 8, 30),
    ],
)
def test_times_of_day(cell):
    assert _hours(open=cell)[0] == 510


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("8:00-18:00", (480, 1080)),
        ("8 ~ 18", (480, 1080)),
        ("9am to 5pm", (540, 1020)),
        ("22:00至次日6:00", (1320, 360)),
        ("8:00–24:00", (480, 1440)),
        ("2-5pm", (840, 1020)),
        ("1:00-4:00 PM", (780, 960)),
        ("11-2pm", (660, 840)),
        ("9am-noon", (540, 720)),
        ("晚上8点-10点", (1200, 1320)),
        ("晚上10点-6点", (1320, 360)),
        ("上午9点-3点", (540, 900)),
        ("晚上8点-晚上12点", (1200, 0)),
        ("中午11点-下午2点", (660, 840)),
        ("08:00 - 18:00 hrs", (480, 1080)),
        ("before 11:00", (math.nan, 660)),
        ("14:00以后", (840, math.nan)),
        ("全天", (math.nan,) * 2),
    ],
)
def test_windows(cell, hours):
    assert _hours(window=cell) == pytest.approx(hours, nan_ok=True)


def test_doubtful_times():
    assert "names days" in refusal(lambda: _store(window="Mon-Fri 8-18"))
    assert "not a time of day" in refusal(lambda: _store(open=8.5))
    assert "minutes and seconds" in refusal(lambda: _store(service_min="15:00"))
    with pytest.warns(InputWarning, match="over midnight"):
        _store(window="9-5")


@pytest.mark.parametrize(
    "columns", [{"window": "1-4"}, {"window": "9-12; 1-4"}, {"open": "1:00", "close": "4:00"}]
)
def test_an_afternoon_on_the_12_hour_clock_draws_a_warning(columns):
    with pytest.warns(InputWarning, match='01:00-04:00 ends by .* write "13:00-16:00"'):
        _store(**columns)


@pytest.mark.parametrize(
    "settings",
    [
        {"day.start": "03:00"},
        {"day.start": "22:00", "day.end": "06:00"},
        {"vehicle_types.early.day.start": "02:00", "vehicle_types.late.day.start": "09:00"},
    ],
)
def test_small_hours_in_which_a_truck_works_draw_none(settings):
    sites = pd.DataFrame(
        {"id": ["D", "a"], "kind": ["depot", "store"], "lat": [31.0, 31.01], "lon": 121.0}
    ).assign(boxes=[None, 3], window=[None, "1-4"])
    scenario = build_scenario(sites, settings={"roads.detour_factor": 1.3, **settings})
    assert scenario.sites.terms[1].hours == ((60, 240),)


@pytest.mark.parametrize(
    ("columns", "hours"),
    [
        ({"Opening time": "10:00", "Closing time": "22:00", "Delivery window": "8-9"}, (480, 540)),
        ({"最早收货时间": "8:00", "最晚收货时间": "9:00", "营业时间": "10-22"}, (480, 540)),
    ],
)
def test_hours_for_deliveries_go_before_hours_for_shoppers(columns, hours):
    with pytest.warns(InputWarning, match="deliveries follow"):
        assert _hours(**columns) == hours


def test_depot_hours_that_would_cut_the_day_short_are_noticed(tmp_path):
    content = "id,kind,lat,lon,boxes,window\nD,depot,31,121,,{}\nA,store,31,121,1,"
    read(tmp_path, content.format("6:00-22:00"))
    with pytest.warns(InputWarning, match="site D.*day.end"):
        read(tmp_path, content.format("6:00-12:00"))


@pytest.mark.parametrize("name", ["Outlet: North", "松江：万达店"])
def test_a_name_with_a_colon_is_no_remark(tmp_path, name):
    content = f"name,kind,lat,lon,boxes,a,b,c,d,e,f\nD,depot,31,121\n{name},store,31,121,3,,,,,,"
    assert read(tmp_path, content).sites.ids == ("D", name)


@pytest.mark.parametrize("header", ["Cartons (per week)", "箱数(万)", "箱数（每月）"])
def test_an_amount_on_another_scale_is_noticed(tmp_path, header):
    content = SITES.replace("boxes", header)
    with pytest.warns(InputWarning, match="one delivery"):
        read(tmp_path, content)
    read(tmp_path, content, {"sites.columns.boxes": header})


def test_an_order_that_weighs_nothing_is_noticed(tmp_path):
    content = SITES.replace("boxes", "pallets").replace(",74", ",")
    with pytest.warns(InputWarning, match="site 12: the order has no weight"):
        read(tmp_path, content, {"vehicle.capacity.pallets": 9})


def test_times_in_other_units():
    assert _hours(open_min=600)[0] == 600
    assert _store(service_min="0:20").service_min == 20
    assert _store(**{"Service time (h)": 0.5}).service_min == 30


def test_stations_have_their_own_values():
    frame = pd.DataFrame(
        {
            "kind": "station",
            "packs": [8, None],
            "Swap time (s)": [90, None],
            "arrival_soc": ["25%", None],
            "traffic.arrivals_per_hour": [None, 4],
            "closed": ["No", "Yes"],
            "preset": [None, "NIO 3"],
        },
        index=["A", "B"],
    )
    scenario = build_scenario(frame, settings={"stations.lanes": 2})
    a, b = scenario.station("A"), scenario.station("B")
    assert (a.packs, a.lanes, a.swap_min, a.traffic.arrival_soc) == (8, 2, 1.5, 0.25)
    assert (b.packs, b.traffic.arrivals_per_hour, a.closed, b.closed) == (21, 4, False, True)
    message = refusal(build_scenario, frame.assign(packs=[2.5, 0]))
    assert "site A: packs = 2.5: write a whole number" in message
    assert "site B: packs = 0: make it at least 1" in message


def test_the_limit_on_sites(tmp_path):
    def stations(count):
        return "id,kind\n" + "".join(f"{number},station\n" for number in range(count))

    assert len(read(tmp_path, stations(6000)).sites) == 6000
    assert "limit of 6,000" in refusal(read, tmp_path, stations(6001))
    assert "over the limit" in refusal(read, tmp_path, stations(50_000))


def test_the_limit_on_file_size(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(300_000_001)
    assert "300 MB" in refusal(read, tmp_path, SITES, {"sites.file": tmp_path / "huge.csv"})
