"""Exports in other languages, and columns that mean something else than they seem to."""

import datetime
import re

import pytest

from tests.scenarios.tables.samples import read, refusal, save, told
from tests.scenarios.tables.test_exports import FIRST, SECOND, listed, widened, with_orders
from tests.scenarios.tables.test_trips import trips

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.InputWarning")


def advised(warned):
    """The settings that a warning spells out."""
    return dict(re.findall(r'(\w+\.[\w.]+) = "([^"]+)"', warned))


def arrivals(folder, content, changes=None):
    changes = {"stations.traffic.log": save(folder, "log.csv", content), **(changes or {})}
    return list(read(folder, "id,kind\nS1,station\n", changes).arrivals["S1"].arrive_min)


@pytest.mark.parametrize(
    ("headers", "depot", "store"),
    [
        (
            "Kundennr.;Typ;Breite;Länge;Gewicht;Anlieferung von;Anlieferung bis;Entladezeit (Min)",
            "Lager",
            "Filiale",
        ),
        (
            "Code client;Type;Latitude;Longitude;Poids;Heure début;Heure fin;Temps de service",
            "Dépôt",
            "Magasin",
        ),
        (
            "Código;Tipo;Latitud;Longitud;Peso;Hora inicio;Hora fin;Tiempo de servicio",
            "Almacén",
            "Tienda",
        ),
        (
            "Klantnummer;Soort;Breedtegraad;Lengtegraad;Gewicht;Tijd van;Tijd tot;Servicetijd",
            "Magazijn",
            "Winkel",
        ),
        ("stop_id;stop_type;lat;lon;weight;READY TIME;DUE DATE;SERVICE TIME", "depot", "dropoff"),
    ],
)
def test_sites_in_other_languages(tmp_path, headers, depot, store):
    rows = f"D;{depot};48,1;11,5;;;;\n1;{store};48,15;11,5;120,5;8:00;12:00;15\n"
    sites = read(tmp_path, f"{headers}\n{rows}").sites
    assert (sites.kinds, sites.quantities["weight_kg"][1]) == (("depot", "store"), 120.5)
    assert sites.terms[1][:2] == (((480, 720),), 15)


@pytest.mark.parametrize(
    "date",
    ["Do, 14.03.2024", "14. März 2024", "jeudi 14 mars 2024", "14 de marzo de 2024", "14-mrt-2024"],
)
def test_dates_in_other_languages(tmp_path, date):
    assert list(with_orders(tmp_path, f"date;id;boxes\n{date};12;4").dated_orders) == [SECOND]


@pytest.mark.parametrize("date", ["2024-03-13T23:00:00Z", "1710370800"])
def test_an_order_dated_in_utc_may_belong_to_the_next_day(tmp_path, date):
    content = f"date,id,boxes\n{date},12,4"
    tables, warned = told(with_orders, tmp_path, content)
    assert list(tables.dated_orders) == [datetime.date(2024, 3, 13)]
    assert "tables.time_zone" in warned
    tables = with_orders(tmp_path, content, {"tables.time_zone": "Europe/Berlin"})
    assert list(tables.dated_orders) == [SECOND]


def test_bookkeeping_and_lesser_weights_need_no_word(tmp_path):
    header = "date,id,Net weight,Gross weight,Tare weight,Order value,Created"
    tables = with_orders(tmp_path, f"{header}\n2024-03-01,12,100,120,20,99.5,2024-02-27 10:12")
    assert listed(tables.dated_orders[FIRST]) == {"weight_kg": [0, 120]}


def test_headers_under_groups(tmp_path):
    tables = with_orders(
        tmp_path,
        "date,id,Delivery,Pickup,Window 1,,Window 2,\n"
        ",,boxes,kg,From,To,From,To\n"
        "2024-03-01,12,4,10,08:00,10:00,2:00 PM EST,4:00 PM EST",
    )
    assert listed(tables.dated_orders[FIRST]) == {"boxes": [0, 4], "pickup_kg": [0, 10]}
    assert tables.dated_terms[FIRST][2].hours == ((480, 600), (840, 960))


def marked(header, first, second):
    return f"date,id,boxes,{header}\n2024-03-01,007,4,{first}\n2024-03-01,12,5,{second}"


@pytest.mark.parametrize(
    ("header", "first", "second", "others"),
    [
        ("P/D", "D", "P", {"pickup_boxes": [0, 5]}),
        ("Order type", "D", "C", {"pickup_boxes": [0, 5]}),
        ("Leg", "DEL", "PUP", {"pickup_boxes": [0, 5]}),
        ("Auftragsart", "Lieferung", "Leergut", {"pickup_boxes": [0, 5]}),
        ("Deletion flag", "", "X", {}),
        ("Inactive", "N", "Y", {}),
    ],
)
def test_marks_of_other_systems(tmp_path, header, first, second, others):
    tables = with_orders(tmp_path, marked(header, first, second))
    assert listed(tables.dated_orders[FIRST]) == {"boxes": [4, 0], **others}


@pytest.mark.parametrize(
    ("header", "first", "second", "expected"),
    [
        ("LFART", "LF", "LR", "orders.kinds.LF"),
        ("Leg", "Delivery", "RTV", "orders.kinds.RTV"),
        ("On hold", "N", "Y", "orders.kinds.Y"),
        ("Status", "Delivered", "Returned", "orders.kinds.Returned"),
        ("Slot", "AM", "PM", "half of the day"),
        ("Appt", "ca. 8:00", "ca. 9:30", "times among other words"),
        ("Closed from,Closed until", "12:00,14:00", ",", "for a pause"),
        ("Tail lift", "Y", "N", "vehicle_types"),
        ("type,pickup_boxes", "delivery,", "pickup,2", "its boxes is not"),
    ],
)
def test_doubtful_marks_are_not_passed_over(tmp_path, header, first, second, expected):
    assert expected in told(with_orders, tmp_path, marked(header, first, second))[1]


def test_a_code_that_two_columns_share(tmp_path):
    content = marked("On hold,Fragile", "N,Y", "Y,N")
    changes = advised(told(with_orders, tmp_path, content)[1]) | {"orders.kinds.Y": "skip"}
    assert listed(with_orders(tmp_path, content, changes).dated_orders[FIRST]) == {"boxes": [4, 0]}
    content = marked("On hold,Fragile", "N,N", "Y,Y")
    assert "row_type" in told(with_orders, tmp_path, content, {"orders.kinds.Y": "skip"})[1]


def test_an_order_total_on_each_line(tmp_path):
    lines = "Order No,date,id,weight_kg\n500,2024-03-01,12,100\n500,2024-03-01,12,{}"
    assert "both are added up" in told(with_orders, tmp_path, lines.format(100))[1]
    assert listed(with_orders(tmp_path, lines.format(30)).dated_orders[FIRST]) == {
        "weight_kg": [0, 130]
    }


def test_the_advice_on_unread_times_gives_each_its_own_column(tmp_path):
    content = widened("Od,Do,Od 2,Do 2,Dwell on site", "8:00,10:00,14:00,16:00,15", ",,,,")
    sites = read(tmp_path, content, advised(told(read, tmp_path, content)[1])).sites
    assert sites.terms[1][:2] == (((480, 600), (840, 960)), 15)


def test_a_column_of_types_under_another_header(tmp_path):
    types = {"vehicle_types.van.vehicle.count": 1, "vehicle_types.truck.vehicle.count": 1}
    content = widened("Barred,vehicle_types", "truck,", ",van only")
    tables, warned = told(read, tmp_path, content, types)
    assert '"Barred" names types of vehicle' in warned
    assert tables.sites.terms[2].vehicle_types == ("van",)


def test_a_chargers_power_under_a_stations_header(tmp_path):
    sites = read(tmp_path, "id,kind,Charger power (kW)\nS,station,60\nC,charger,150").sites
    assert sites.own_values == {"S": {"charger_kw": 60}, "C": {"plug_kw": 150}}


@pytest.mark.parametrize(
    ("headers", "cells", "hours"),
    [
        ("open,close", "2024-03-02 01:00,2024-03-02 03:00", (60, 180)),
        ("date,open,close", "2024-03-02,2024-03-02 01:00,2024-03-02 03:00", (60, 180)),
        ("date,open,close", "2024-03-01,2024-03-02 01:00,2024-03-02 03:00", (60, 180)),
        ("open,close", "2024-03-01 23:00,2024-03-02 03:00", (1380, 180)),
        ("date,open,close", "2024-03-02,2024-03-01 23:00,2024-03-02 03:00", (1380, 180)),
        ("date,close", "2024-03-01,2024-03-02 03:00", (float("nan"), 180)),
    ],
)
def test_stamps_after_midnight_go_with_their_shift(tmp_path, headers, cells, hours):
    night = {"day.start": "22:00", "day.end": "06:00"}
    tables = with_orders(tmp_path, f"id,boxes,{headers}\n12,4,{cells}", night)
    assert list(tables.dated_orders) == [FIRST]
    assert tables.dated_terms[FIRST][2].hours[0] == pytest.approx(hours, nan_ok=True)


def test_a_log_of_events(tmp_path):
    log = "time,event\n8:05,session_start\n8:45,session_end"
    assert 'log_where."event" = "session_start"' in told(arrivals, tmp_path, log)[1]
    assert arrivals(tmp_path, log, {"tables.log_where.event": "session_start"}) == [485]


@pytest.mark.parametrize(
    ("first", "second", "is_doubted"),
    [("80500", "171000", False), ("29100", "61800", True), ("805", "1710", True)],
)
def test_numbers_beside_dates_stay_within_their_day(tmp_path, first, second, is_doubted):
    log = f"TXN_DT,TXN_TM\n20240313,{first}\n20240314,{second}"
    minutes, warned = told(arrivals, tmp_path, log)
    assert (minutes, bool(warned)) == ([485, 1440 + 1030], is_doubted)


@pytest.mark.parametrize(
    "content",
    [
        "Datum;Abfahrt;Ankunft;Strecke (km);Verbrauch (kWh/100km)\n"
        "13.03.2024;8:00;11:15;160,9344;8,69920",
        "Distance (mi),Duration,Wh/mi\n100,3:15:00,140",
        "Distance (miles),Duration,Efficiency (mi/kWh)\n100,3h 15m,7.142857",
        "km,durationMs,consumption_kwh_per_100km\n160.9344,11700000,8.69920",
        "km,Duration (mm:ss),kwh\n160.9344,195:00,14",
        "km,Duration,SOC used (%)\n160.9344,PT3H15M,40",
    ],
)
def test_trips_of_other_systems(tmp_path, content):
    log = trips(tmp_path, content, {"vehicle.battery_kwh": 35})
    assert [*log.km, *log.minutes, *log.kwh] == pytest.approx([160.9344, 195, 14], rel=1e-5)


def test_a_named_column_keeps_its_unit(tmp_path):
    content, changes = "km,minutes,Akku (%)\n20,45,20", {"trip_log.columns.kwh": "Akku (%)"}
    assert 'unit "%"' in refusal(trips, tmp_path, content, changes)
