"""Headers and logs whose plain reading would be wrong."""

import pytest

from tests.scenarios.tables.samples import SITES, read, refusal, told
from tests.scenarios.tables.test_exports import listed, widened, with_orders
from tests.scenarios.tables.test_matrix import KM, MATRIX, km
from tests.scenarios.tables.test_trips import trips

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.InputWarning")

PAIRS = "0,1,1\n0,02,2\n1,0,1.5\n1,02,3\n02,0,2.25\n02,1,4\n"
DISTANCES = range(20, 140, 10)


@pytest.mark.parametrize(
    ("headers", "cells", "advice"),
    [
        ("No delivery window", "12:00-13:00", "may call"),
        ("Window (no deliveries)", "12:00-13:00", "may call"),
        ("Blackout", "12:00-13:00", "may call"),
        ("禁止收货时间", "12:00-13:00", "may call"),
        ("Closed from,Closed to", "12:00,13:00", "may call"),
        ("No delivery before,No delivery after", "08:00,13:00", "may call"),
        ("Window (Sat)", "08:00-12:00", "sites.columns.window"),
        ("Service time (per pallet)", "3", "day.service_min_per"),
        ("Cases (capacity)", "30", "not read"),
        ("Weight (kg/case)", "12", "cargo.box_kg"),
        ("Deliveries per week", "2", "every day"),
    ],
)
def test_a_column_that_means_something_else_is_not_read(tmp_path, headers, cells, advice):
    tables, warned = told(read, tmp_path, widened(headers, cells, cells))
    assert advice in warned
    assert tables.sites.terms[1].hours == ()
    assert listed(tables.sites.quantities) == {"boxes": [7, 9], "weight_kg": [1262.5, 74]}


@pytest.mark.parametrize("headers", ["Not before,Not after", "No earlier than,No later than"])
def test_a_denial_may_still_give_the_window(tmp_path, headers):
    sites = read(tmp_path, widened(headers, "08:00,12:00", ",")).sites
    assert sites.terms[1].hours == ((480, 720),)


def test_brackets_may_say_that_goods_come_back(tmp_path):
    sites = read(tmp_path, SITES.replace("boxes", "Cases (returned)").replace("weight_", "Net "))
    assert listed(sites.sites.quantities) == {"pickup_boxes": [7, 9], "weight_kg": [1262.5, 74]}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Date,Origin,Destination,kg\n2024-03-01,D,007,5\n2024-03-01,007,12,5", "store to store"),
        ("Week commencing,Customer,kg\n2024-03-04,007,5", "on one day"),
        ("date,id,kg\n2024-03-04,007,5\n2024-03-04,12,", "site 12: the order has no amount"),
    ],
)
def test_orders_that_are_no_days_delivery_from_a_depot(tmp_path, content, expected):
    assert expected in told(with_orders, tmp_path, content)[1]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (f"from,to,Round trip km\n{PAIRS}", "one way"),
        (f"from,to,Mileage\n{PAIRS}", "roads.matrix_unit"),
        (f"Mileage chart\n{MATRIX}", "roads.matrix_unit"),
        (MATRIX.replace("id", "To \\ From"), "from row to column"),
    ],
)
def test_distances_that_may_be_others(tmp_path, content, expected):
    read_km, warned = told(km, tmp_path, content)
    assert (read_km, expected in warned) == (KM, True)


@pytest.mark.parametrize(
    ("content", "settling"),
    [
        ("km,minutes,soc_start,soc_end\n40,60,90,50", {"vehicle.battery_kwh": 35}),
        ("Mileage,minutes,kwh\n40,60,14", {"trip_log.units.km": "km"}),
        ("Distance,minutes,kwh,Top speed mph\n40,60,14,55", {"trip_log.units.km": "mi"}),
        ("Distance (mi),minutes,kwh,Temp\n40,60,14,35", {"trip_log.units.temperature_c": "F"}),
        ("km,Duration,kwh,Idle time\n40,90,14,30", {"trip_log.ignore": ["Idle time"]}),
        (
            "km,minutes,Consumption\n" + "\n".join(f"{d},{d},{30 + d % 3}" for d in DISTANCES),
            {"trip_log.units.kwh": "kWh/100km"},
        ),
    ],
)
def test_a_trip_log_in_doubt_names_the_setting_that_settles_it(tmp_path, content, settling):
    assert next(iter(settling)) in told(trips, tmp_path, content)[1]
    trips(tmp_path, content, settling)


def test_driving_time_goes_before_the_whole_duration(tmp_path):
    content = "km,Duration,Driving time,Idle time,kwh,Payload (lb)\n40,90,60,30,14,500"
    log, warned = told(trips, tmp_path, content)
    assert (list(log.minutes), "Idle" in warned, "miles" in warned) == ([60], False, False)


def test_an_odometer_is_not_taken_for_metres(tmp_path):
    rows = "\n".join(f"{9000 + reading},30,4" for reading in DISTANCES)
    assert "only rises" in refusal(trips, tmp_path, f"Distance,minutes,kwh\n{rows}")
