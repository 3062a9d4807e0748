"""Tables as transport and business systems export them."""

import datetime
import math

import pytest

from tests.scenarios.tables.samples import SITES, assert_usual_sites, read, refusal, save, told

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.InputWarning")

BODY = SITES.partition("\n")[2]
FIRST, SECOND = datetime.date(2024, 3, 1), datetime.date(2024, 3, 14)


def widened(headers, first, second):
    """The usual sites with further columns, filled for the two stores."""
    blank = "," * headers.count(",")
    extras = (headers, blank, first, second, blank)
    return "".join(
        f"{row},{extra}\n" for row, extra in zip(SITES.splitlines(), extras, strict=True)
    )


def with_orders(folder, content, changes=None, sites=SITES):
    return read(
        folder, sites, {"orders.file": save(folder, "orders.csv", content), **(changes or {})}
    )


def listed(quantities):
    return {name: list(own[1:3]) for name, own in quantities.items() if (own > 0).any()}


@pytest.mark.parametrize(
    "headers",
    [
        "CUST_NO,LOC_TYPE,CUST_NM,CUST_LAT,CUST_LNG,TOT_CTNS,TOTAL_WGT_KG",
        "shipToCode,siteKind,shipToName,deliveryLatitude,deliveryLongitude,numBoxes,kgTotal",
        "ZSD_ID,ZSD_TYPE,ZSD_NAME,ZSD_LAT,ZSD_LON,ZSD_CARTONS,ZSD_WEIGHT",
        "Stops[Id],Stops[Type],Stops[Name],Stops[Lat],Stops[Lon],Sum of Boxes,Sum of Weight",
        "properties.id,properties.kind,properties.name,geo.lat,geo.lon,properties.boxes,kg",
        "Id,Type__c,Name,Latitude__c,Longitude__c,Boxes__c,Weight__c",
        "STOREID,SORTE,STORENAME,STORELAT,STORELONG,TOTALCASES,ORDERWEIGHT",
        "id of store,type of site,name of store,Breitengrad,Längengrad,qty boxes,weight of order",
        "收货方编码,网点类别,收货方名称,收货方纬度,收货方经度,订单箱数,订单总重量",
    ],
)
def test_headers_in_other_words(tmp_path, headers):
    sites = read(tmp_path, f"{headers}\n{BODY}").sites
    assert_usual_sites(sites)
    assert sites.names[1] == "North"


@pytest.mark.parametrize(
    "header", ["max_weight_kg", "Pallet no", "weight per box", "volumetric weight", "cancelled qty"]
)
def test_a_header_about_something_else_is_not_taken_for_demand(tmp_path, header):
    content = SITES.replace("weight_kg", header)
    tables, warned = told(read, tmp_path, content, {"vehicle.capacity.boxes": 50})
    assert list(tables.sites.quantities) == ["boxes"]
    assert f'"{header}" looks like' in warned


def test_the_position_of_a_store_goes_before_that_of_its_depot(tmp_path):
    content = widened("origin_lat,origin_lon", "31.04,121.31", "31.04,121.31")
    assert_usual_sites(read(tmp_path, content.replace("lat,lon", "dest_lat,dest_lon", 1)).sites)


@pytest.mark.parametrize(
    "headers",
    [
        "tw_early,tw_late",
        "Von,Bis",
        "TIME_WINDOW_START,TIME_WINDOW_END",
        "deliverFrom,deliverTo",
        "tw_min,tw_max",
        "heure_debut,heure_fin",
        "Lieferzeit ab,Lieferzeit bis",
        "要求最早到达,要求最晚到达",
    ],
)
def test_windows_under_other_headers(tmp_path, headers):
    terms = read(tmp_path, widened(headers, "09:00,09:30", ",17:00")).sites.terms
    assert terms[1].hours == ((540, 570),)
    assert terms[2].hours[0] == pytest.approx((math.nan, 1020), nan_ok=True)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("window", "08:00-11:00; 14:00-17:00"),
        ("window", "8-11 / 2-5pm"),
        ("Anlieferung", "08:00-11:00 14:00-17:00"),
        ("window 1,window 2", "8:00-11:00,14:00-17:00"),
        ("accept_first_tm,accept_last_tm,open2,close2", "0800,1100,1400,1700"),
        ("TW1_START,TW1_END,TW2_START,TW2_END", "0800,1100,1400,1700"),
        ("open,close,open2,close2,open3,close3", "8:00,11:00,14:00,17:00,00:00,00:00"),
    ],
)
def test_several_ranges(tmp_path, headers, cells):
    terms = read(tmp_path, widened(headers, cells, cells)).sites.terms
    assert terms[1].hours == ((480, 660), (840, 1020))


@pytest.mark.parametrize(
    ("cells", "unit", "hours", "doubt"),
    [
        ("0830,1700", None, (510, 1020), ""),
        ("830,1700", None, (510, 1020), ""),
        ("083000,170000", None, (510, 1020), ""),
        ("2024-03-01 08:30,2024-03-01 17:00", None, (510, 1020), ""),
        ("540,780", None, (540, 780), "minutes from midnight, so 540 is 09:00"),
        ("510,1020", None, (510, 1020), '"hhmm" for HHMM'),
        ("800,1200", None, (480, 720), '"min" for minutes'),
        ("30600,61200", None, (510, 1020), "seconds from midnight"),
        ("1020,1050", "min", (1020, 1050), ""),
        ("1020,1050", "HHMM", (620, 650), ""),
        ("8.5,17.25", "h", (510, 1035), ""),
        ("1320,1800", "min", (1320, 360), ""),
    ],
)
def test_bare_numbers_as_times(tmp_path, cells, unit, hours, doubt):
    content = widened("open,close", cells, cells)
    tables, warned = told(read, tmp_path, content, {"sites.units.open": unit} if unit else {})
    assert tables.sites.terms[1].hours == (hours,)
    assert doubt in warned
    assert bool(warned) == bool(doubt)


def test_windows_in_utc_are_turned_to_the_local_clock(tmp_path):
    cells = "2024-07-01T07:00:00Z,2024-07-01T09:00:00Z"
    content = widened("open,close", cells, cells)
    assert "tables.time_zone" in told(read, tmp_path, content)[1]
    tables = read(tmp_path, content, {"tables.time_zone": "Europe/Berlin"})
    assert tables.sites.terms[1].hours == ((540, 660),)
    in_header = content.replace("Z", "").replace("open,close", "start_time_utc,end_time_utc")
    tables = read(tmp_path, in_header, {"tables.time_zone": "Europe/Berlin"})
    assert tables.sites.terms[1].hours == ((540, 660),)


@pytest.mark.parametrize(
    ("headers", "first", "second", "setting"),
    [
        ("ZEIT_A,ZEIT_B", "09:00,10:00", "09:00,11:00", "sites.columns.open"),
        ("actual_start,actual_end", "09:00,10:00", "09:00,11:00", "sites.columns.open"),
        ("A,B", "0800,0900", "0830,0945", "sites.columns"),
        ("col17", "2024-03-01", "2024-03-02", "orders.file"),
        ("Tour days", "Mon/Wed", "Fri", "orders.file"),
        ("Mon,Tue", "x,", ",x", "orders.file"),
        ("2024-03-01,2024-03-02", "1,2", "3,4", "orders.file"),
        ("ZZQ", "12", "3.5", "sites.columns"),
        ("boxes.1", "1", "2", "sites.columns.boxes"),
        ("Depot code", "D", "E", "sites.where"),
        ("Status", "active", "ruhend", "sites.kinds.ruhend"),
        ("vehicle type", "van", "truck", "[vehicle_types.NAME]"),
        ("service_time", "900", "600", "sites.units.service_min"),
    ],
)
def test_what_looks_like_data_is_not_dropped_in_silence(tmp_path, headers, first, second, setting):
    content = widened(headers, first, second)
    tables, warned = told(read, tmp_path, content)
    assert_usual_sites(tables.sites)
    assert headers.split(",")[0] in warned
    assert setting in warned
    assert not told(read, tmp_path, content, {"sites.ignore": headers.split(",")})[1]


def test_columns_that_are_no_data_of_ours_draw_no_warning(tmp_path):
    headers = "Order no,Postcode,Phone,City,Contact,Store format,Status,Payment,Floor,Sales (EUR)"
    first = "4500012,45352,13800138000,Sunderland,Mo Li,Mall,Active,Collect,2,1200.5"
    second = "4500013,51548,0301234567,Returnby,Sam Void,Street,Active,Prepaid,0,800"
    assert_usual_sites(read(tmp_path, widened(headers, first, second)).sites)


def test_a_header_that_stands_twice(tmp_path):
    assert_usual_sites(read(tmp_path, widened("boxes", "7", "9")).sites)
    content = widened("open,close,open,close", "8:00,9:00,14:00,15:00", "8:00,9:00,,")
    assert 'sites.columns.open_2 = "open #2"' in refusal(read, tmp_path, content)
    columns = {"sites.columns": {"open_2": "open #2", "close_2": "close #2"}}
    assert read(tmp_path, content, columns).sites.terms[1].hours == ((480, 540), (840, 900))
    twice = "id,2024-03-01,2024-03-01\n12,1,2"
    changes = {"orders.quantity": "boxes"}
    assert "a second column for 2024-03-01" in refusal(with_orders, tmp_path, twice, changes)
    tables = with_orders(tmp_path, twice, {**changes, "orders.ignore": "2024-03-01 #2"})
    assert listed(tables.dated_orders[FIRST]) == {"boxes": [0, 1]}


@pytest.mark.parametrize(
    ("headers", "delivery", "pickup", "cancelled"),
    [
        ("type", "delivery", "pickup", "cancelled"),
        ("col9", "Drop-off", "Collection", "VOID"),
        ("ORDER_TYPE,STATUS", "D,Delivered", "P,Open", "D,Cancelled by customer"),
        ("Activity,Cancel date", "Standard delivery,", "Empties pick-up,", "Delivery,2024-02-28"),
        ("is_return,cancelled", "0,N", "1,N", "0,Y"),
        ("业务类型,订单状态", "配送,已完成", "退货,已完成", "配送,已取消"),
        ("Auftragsart", "Lieferung", "Abholung", "Storniert"),
    ],
)
def test_pickups_and_cancelled_rows_are_no_deliveries(
    tmp_path, headers, delivery, pickup, cancelled
):
    rows = [f"007,3,{delivery}", f"007,-4,{pickup}", f"12,5,{cancelled}"]
    expected = {"boxes": [3, 0], "pickup_boxes": [4, 0]}
    orders = f"date,id,boxes,{headers}\n" + "".join(f"{FIRST},{row}\n" for row in rows)
    assert listed(with_orders(tmp_path, orders).dated_orders[FIRST]) == expected
    by_date = f"id,{FIRST},{headers}\n" + "\n".join(rows)
    tables = with_orders(tmp_path, by_date, {"orders.quantity": "boxes"})
    assert listed(tables.dated_orders[FIRST]) == expected
    depot = {"sites.depot_file": save(tmp_path, "d.csv", "id\nD"), "roads.matrix": "km.csv"}
    sites = read(tmp_path, f"id,boxes,{headers}\n" + "\n".join(rows), depot).sites
    assert sites.ids == ("D", "007")
    assert {name: own[1] for name, own in sites.quantities.items()} == {
        "boxes": 3,
        "pickup_boxes": 4,
    }


def test_own_codes_for_row_types(tmp_path):
    content = f"date,id,boxes,Doc type\n{FIRST},007,3,ZOR\n{FIRST},007,4,ZRE"
    assert "orders.kinds.ZOR" in told(with_orders, tmp_path, content)[1]
    tables = with_orders(tmp_path, content, {"orders.kinds": {"ZOR": "delivery", "ZRE": "pickup"}})
    assert listed(tables.dated_orders[FIRST]) == {"boxes": [3, 0], "pickup_boxes": [4, 0]}


def test_units_in_a_column_of_their_own(tmp_path):
    weights = f"date,id,weight,Weight unit\n{FIRST},007,0.5,TO\n{FIRST},12,40,KG"
    assert listed(with_orders(tmp_path, weights).dated_orders[FIRST]) == {"weight_kg": [500, 40]}
    mixed = f"date,id,Order qty,UoM\n{FIRST},007,3,CS\n{FIRST},007,40,KG\n{FIRST},12,2,PAL"
    assert "looks like demand" in told(refusal, with_orders, tmp_path, mixed)[0]
    tables = with_orders(tmp_path, mixed, {"cargo.unit_kg.pallets": 300})
    expected = {"boxes": [3, 0], "pallets": [0, 2], "weight_kg": [55, 600]}
    assert listed(tables.dated_orders[FIRST]) == expected


def test_the_store_of_an_order_is_found_by_its_cells(tmp_path):
    content = f"ID,Belegdatum,Empfänger,boxes\n900,{FIRST},South,4\n901,{SECOND},North,2"
    assert listed(with_orders(tmp_path, content).dated_orders[FIRST]) == {"boxes": [0, 4]}


def test_a_row_of_data_is_not_taken_for_the_headers(tmp_path):
    content = "VBELN;KUNNR;LFDAT;BTGEW;GEWEI\n80001;0000000012;20240301;120,5;KG"
    assert listed(with_orders(tmp_path, content).dated_orders[FIRST]) == {"weight_kg": [0, 120.5]}
    assert (
        "add a row of headers" in told(refusal, read, tmp_path, "D,depot,48,11\nA,store,48,12")[0]
    )


def test_the_date_of_delivery_goes_before_that_of_the_order(tmp_path):
    content = f"Order date,REQ_DLV_DT,id,boxes\n{FIRST},{SECOND},12,4"
    assert list(with_orders(tmp_path, content).dated_orders) == [SECOND]


def test_dated_orders_have_terms_of_their_own(tmp_path):
    content = (
        "date,id,boxes,window,service_min,goods_ready,vehicle_types\n"
        f"{FIRST},007,1,8-12; 14-18,10,7:00,\n{FIRST},007,1,11-15,10,9:00,Van\n{SECOND},12,1,,20,,"
    )
    terms = with_orders(tmp_path, content, {"vehicle_types.van.vehicle.count": 1}).dated_terms
    assert terms[FIRST] == {1: (((660, 720), (840, 900)), 10, 540, ("van",))}
    assert terms[SECOND][2].service_min == 20
    clash = f"date,id,boxes,window\n{FIRST},007,1,8-9\n{FIRST},007,1,14-15"
    assert "no time in common" in told(with_orders, tmp_path, clash)[1]


def test_timestamps_give_an_order_its_date_and_bind_on_that_date_alone(tmp_path):
    content = (
        "id,boxes,open,close,goods_ready\n"
        f"007,1,{FIRST} 09:00,{FIRST} 11:00,2024-02-29 16:00\n"
        f"12,1,{FIRST} 09:00,2024-03-03 08:00,{FIRST} 08:30"
    )
    terms = with_orders(tmp_path, content).dated_terms[FIRST]
    assert terms[1].hours == ((540, 660),)
    assert math.isnan(terms[1].goods_ready_min)
    assert (terms[2].goods_ready_min, math.isnan(terms[2].hours[0][1])) == (510, True)


def test_a_filter_comes_before_the_limit_on_sites(tmp_path):
    rows = (f"{n},store,31,121,1,{'AB'[n > 1]}\n" for n in range(12_000))
    content = "id,kind,lat,lon,boxes,Routing\nD,depot,31,121,,\n" + "".join(rows)
    assert "sites.where" in refusal(read, tmp_path, content)
    orders = f"date,id,boxes\n{FIRST},1,3\n{FIRST},77,4"
    tables = with_orders(tmp_path, orders, {"sites.where.routing": "a"}, content)
    assert (tables.sites.ids, list(tables.dated_orders[FIRST]["boxes"])) == (
        ("D", "0", "1"),
        [0, 0, 3],
    )


def test_a_filter_that_finds_nothing_says_what_there_is(tmp_path):
    content = widened("Day", "14.03.2024", "15.03.2024")
    assert read(tmp_path, content, {"sites.where.Day": SECOND}).sites.ids == ("D", "007", "S1")
    assert '"14.03.2024", "15' in refusal(read, tmp_path, content, {"sites.where.Day": FIRST})
    assert (
        'Did you mean "Day"'
        in told(refusal, read, tmp_path, content, {"sites.where.Days": FIRST})[0]
    )


def test_one_export_gives_both_the_orders_and_their_stores(tmp_path):
    content = (
        "Delivery date,Customer no,Type,Lat,Lon,Cartons,From,To\n,D,depot,31,121,,,\n"
        f"{FIRST},A,store,31.1,121,3,8:00,9:00\n{SECOND},A,store,31.1,121,4,,\n"
    )
    assert "as orders.file too" in told(refusal, read, tmp_path, content)[0]
    both = {"orders.file": tmp_path / "sites.csv"}
    tables = read(tmp_path, content, both)
    assert (tables.sites.ids, tables.sites.terms[1].hours) == (("D", "A"), ())
    assert [own["boxes"][1] for own in tables.dated_orders.values()] == [3, 4]
    assert list(tables.dated_terms) == [FIRST]
    assert "has no date" in refusal(read, tmp_path, content.replace(str(SECOND), ""), both)


def test_the_faults_of_every_table_come_at_once(tmp_path):
    changes = {"sites.depot_file": save(tmp_path, "d.csv", "what,lat,lon\nD,31,121")}
    stores = "id,Street,boxes\nA,1 Quill Lane,many"
    orders = "date,id,boxes\nsoon,A,1"
    problems = refusal(with_orders, tmp_path, orders, changes, stores).splitlines()
    expected = ["are not looked up", "d.csv has no column for the sites' ids", '"many"', '"soon"']
    assert len(problems) == len(expected)
    assert all(part in problem for part, problem in zip(expected, problems, strict=True))
