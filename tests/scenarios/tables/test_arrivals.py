import datetime
import math

import pytest

from scenarios import load_scenario
from scenarios.errors import InputWarning
from tests.scenarios.tables.samples import SITES, read, refusal, save, told

TWO_STATIONS = "id,kind\nS1,station\nS2,station\n"


def logs(folder, content, sites=SITES, changes=None):
    changes = {"stations.traffic.log": save(folder, "log.csv", content), **(changes or {})}
    return read(folder, sites, changes).arrivals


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


@pytest.mark.parametrize(
    "content",
    [
        "End Date,End Time,Start Date,Start Time\n14/03/2024,0:10,13/03/2024,8:30\n"
        "14/03/2024,2:00,14/03/2024,1:00",
        "Charging Time (hh:mm:ss),Start Date\n1:00:00,3/13/2024 8:30\n2:00:00,3/14/2024 1:00",
        "connectionTime,disconnectTime\n2024-03-13 08:30,\n2024-03-14 01:00,2024-03-14 02:00",
        "Minutes,session_start\n20,20240313083000\n30,20240314010000",
        "Tag,Ankunft\n13.03.2024,08:30\n14.03.2024,01:00",
        "date,time\n2024-03-13 00:00:00,0830\n2024-03-14 00:00:00,0100",
        "date\n2024-03-13 08:30\n2024-03-14 01:00",
        "time,Status\n2024-03-13 08:30,OK\n2024-03-14 01:00,OK\n2024-03-14 02:00,Cancelled",
        "time\n1710289800\n1710349200",
        "time\n2024-03-13T00:30:00Z\n2024-03-13T18:00:00+01:00",
    ],
)
@pytest.mark.filterwarnings("error")
def test_logs_as_charging_systems_export_them(tmp_path, content):
    log = logs(tmp_path, content, changes={"tables.time_zone": "Asia/Shanghai"})["S1"]
    assert (list(log.arrive_min), log.first_date) == ([510, 1500], datetime.date(2024, 3, 13))


def test_days_are_never_folded_into_one(tmp_path):
    content = "a,b,t\n2024-03-13,2024-03-13,8:30\n2024-03-14,2024-03-15,1:00"
    assert 'Set tables.log_columns.date to "a" or "b"' in refusal(logs, tmp_path, content)
    split = "Month,Day,Hour,Minute\n3,31,8,30\n4,1,9,15"
    assert "Join the parts" in refusal(logs, tmp_path, split)
    undated = "time\n" + "".join(f"{hour}:00\n" for hour in range(6, 20)) * 3
    assert "start again 2 times" in told(logs, tmp_path, undated)[1]
    dates_alone = {"tables.log_columns.time": "a"}
    assert "no time of day" in told(refusal, logs, tmp_path, content, SITES, dates_alone)[0]


def test_one_site_of_a_networks_log(tmp_path):
    content = "time,Hub\n8:00,Gate\n9:00,Elsewhere"
    assert "tables.log_where" in refusal(logs, tmp_path, content)
    log = logs(tmp_path, content, changes={"tables.log_where.Hub": "Gate"})["S1"]
    assert list(log.arrive_min) == [480]


@pytest.mark.filterwarnings("error")
def test_dundee_as_it_stands(shared):
    log = load_scenario(shared / "measured/dundee.toml").tables.arrivals["L"]
    assert (len(log.arrive_min), log.first_date) == (6609, datetime.date(2018, 6, 6))
    assert (log.arrive_min[0], log.arrive_min[-1]) == (0, 92 * 1440 + 23 * 60 + 14)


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
