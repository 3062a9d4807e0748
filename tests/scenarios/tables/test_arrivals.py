import datetime
import math

import pytest

from scenarios.errors import InputWarning
from tests.scenarios.tables.samples import SITES, read, refusal, save

TWO_STATIONS = "id,kind\nS1,station\nS2,station\n"


def logs(folder, content, sites=SITES):
    return read(folder, sites, {"stations.traffic.log": save(folder, "log.csv", content)}).arrivals


@pytest.mark.parametrize(
    "content",
    [
        "arrive_min\n1500\n510",
        "time\n510\n1500",
        "Arrival (h)\n8.5\n25",
        "day,time\n1,8:30\n2,1:00",
        "day,arrive_min\n1,510\n2,1500",
    ],
)
def test_times_without_dates(tmp_path, content):
    log = logs(tmp_path, content)["S1"]
    assert (list(log.arrive_min), log.first_date) == ([510, 1500], None)


@pytest.mark.parametrize(
    "content",
    [
        "timestamp\n2024-03-13 08:30\n2024-03-14 01:00:00",
        "timestamp\n2024-03-13T08:30:00+08:00\n2024-03-14T01:00:00+08:00",
        "time\n3/13/2024 8:30 AM\n3/14/2024 1:00 AM",
        "日期,到站时间\n2024年3月13日,8：30\n2024年3月14日,1：00",
    ],
)
def test_times_with_dates(tmp_path, content):
    log = logs(tmp_path, content)["S1"]
    assert (list(log.arrive_min), log.first_date) == ([510, 1500], datetime.date(2024, 3, 13))


@pytest.mark.parametrize(
    ("header", "cell"), [("soc", "0.25"), ("soc", "25%"), ("SOC (%)", "25"), ("电量", "25")]
)
def test_charge_and_patience_stay_with_their_arrival(tmp_path, header, cell):
    log = logs(tmp_path, f"time,{header},patience (s)\n9:00,{cell},\n8:00,,90")["S1"]
    assert list(log.soc) == pytest.approx([math.nan, 0.25], nan_ok=True)
    assert list(log.patience_min) == pytest.approx([1.5, math.nan], nan_ok=True)


def test_each_station_gets_its_own_arrivals(tmp_path):
    found = logs(tmp_path, "station,time\nS2,1:00\nS1,2:00\nS2,3:00", TWO_STATIONS)
    assert {s: list(log.arrive_min) for s, log in found.items()} == {"S1": [120], "S2": [60, 180]}
    with pytest.warns(InputWarning, match="no station column"):
        assert list(logs(tmp_path, "time\n1:00", TWO_STATIONS)) == ["S1", "S2"]


def test_a_station_names_its_own_log(tmp_path):
    save(tmp_path, "own.csv", "time\n1:00")
    found = read(tmp_path, "id,kind,traffic.log\nS1,station,\nS2,station,own.csv").arrivals
    assert {station: list(log.arrive_min) for station, log in found.items()} == {"S2": [60]}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("time\n0.354\n0.5", "tables.log_units.time"),
        ("time\n-5", "before midnight"),
        ("time\n8:00\n25:61", "row 3"),
        ("time,soc\n,0.3", "has no time"),
        ("time,soc\n1,0.3\n2,0.2\n3,30", "more than a full pack"),
        ("time,station\n8:00,S9", '"S9" is not a station'),
        ("t1,t2\n8:00,9:00", 'tables.log_columns.time, perhaps "t1" or "t2"'),
    ],
)
def test_faults(tmp_path, content, expected):
    assert expected in refusal(logs, tmp_path, content)
