import datetime
import math

import numpy as np
import pandas as pd
import pytest

from scenarios import check_scenario, load_scenario
from scenarios.settings import Settings
from scenarios.settings.parsing import override
from scenarios.tables import read_trip_log
from tests.scenarios.tables.samples import refusal, save, told

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.InputWarning")


def trips(folder, content, changes=None):
    changes = {"trip_log.file": save(folder, "trips.csv", content), **(changes or {})}
    return read_trip_log(override(Settings(), changes))


@pytest.mark.parametrize(
    ("content", "changes"),
    [
        ("km,minutes,kwh\n16.09344,45,7", {}),
        ("Trip distance (mi),Duration,Energy used (Wh)\n10,0:45:00,7000", {}),
        ("dist_m,duration_s,energyConsumptionMJ\n16093.44,2700,25.2", {}),
        ("km,start,end,kwh\n16.09344,23:30,00:15,-7", {}),
        ("km,depart_min,arrive_min,kwh\n16.09344,1920,1965,7", {}),
        ("km,start,end,kwh\n16.09344,2024-03-31T01:30+01:00,2024-03-31T03:15+02:00,7", {}),
        ("km,start,end,kwh\n16.09344,1711845000,1711847700,7", {}),
        (
            "Odometer start,Odometer end,Start Date,Start Time,End Date,End Time,"
            "Start SOC,End SOC\n"
            "100,116.09344,13/03/2024,23:30,14/03/2024,00:15,90,70",
            {"vehicle.battery_kwh": 35},
        ),
        ("km,minutes,Consumption (kWh/100km)\n16.09344,45,43.49598345", {}),
        (
            "a,b,c\n16093.44,0.75,2.52e+07",
            {
                "trip_log.columns": {"km": "a", "minutes": "b", "kwh": "c"},
                "trip_log.units": {"km": "m", "minutes": "h", "kwh": "J"},
            },
        ),
    ],
)
def test_however_written_it_is_the_same_trip(tmp_path, content, changes):
    log = trips(tmp_path, content, changes)
    assert [*log.km, *log.minutes, *log.kwh] == pytest.approx([16.09344, 45, 7])


@pytest.mark.parametrize(
    ("header", "cell"), [("temperature_c", 10), ("Outside temp (°F)", 50), ("tempAmb", 283.15)]
)
def test_further_columns(tmp_path, header, cell):
    content = (
        f"Date,Departure,km,minutes,kwh,Payload (t),{header},Ascent (ft),Planned time,Truck type\n"
        f"2024-03-14,06:00,10,20,5,1.5,{cell},100,18,VAN\n2024-03-14,12:00,10,20,5,,,,,van"
    )
    log = trips(tmp_path, content, {"vehicle_types.van.vehicle.count": 1})
    first = [own[0] for own in (log.load_kg, log.temperature_c, log.climb_m, log.planned_min)]
    assert first == pytest.approx([1500, 10, 30.48, 18])
    assert math.isnan(log.temperature_c[1])
    assert list(log.start_day - datetime.date(2024, 3, 14).toordinal()) == [0.25, 0.5]
    assert list(log.vehicle_type) == ["van", "van"]


def test_rows_that_cannot_be_used_are_counted(tmp_path):
    rows = {
        "08:00,10,20,5,90,75,,,ok": None,
        "08:30,3,5,-0.5,75,76,300,,ok": None,  # down a hill
        "09:00,0,20,1,,,,,ok": "no distance",
        "09:30,10,0,5,,,,,ok": "no time",
        "10:00,10,20,error,,,,,ok": "a missing or unreadable value",
        "10:30,10,50,5,40,80,,,ok": "charged on the way",
        "11:00,10,50,5,,,,12,ok": "charged on the way",
        "11:30,100,20,50,,,,,ok": "an impossible speed",
        "12:00,10,20,5,,,,,cancelled": "cancelled",
        "08:00,10,20,5,90,75,,,ok ": "a repeat",
    }
    header = "start,km,minutes,kwh,soc_start,soc_end,descent_m,Energy charged,status\n"
    log, warned = told(trips, tmp_path, header + "\n".join(f"2024-03-14 {row}" for row in rows))
    assert list(log.kwh) == [5, -0.5]
    reasons = list(filter(None, rows.values()))
    assert log.set_aside == {reason: reasons.count(reason) for reason in reasons}
    assert 'row 6: kwh = "error"' in warned


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("distance,duration,energy\n12000,1800,6000", ['km = "m"', 'minutes = "s"', 'kwh = "Wh"']),
        ("km,minutes,kwh,temp\n12,30,6,68", ["trip_log.units.temperature_c"]),
        ("km,speed\n12,30", ["trip_log.columns.minutes", "trip_log.columns.kwh"]),
        ("km,start,end,kwh\n12,01/02/2024 8:00,01/02/2024 9:00,6", ["tables.date_order"]),
    ],
)
def test_a_log_that_cannot_be_right(tmp_path, content, expected):
    message = refusal(trips, tmp_path, content)
    assert all(part in message for part in expected), message


def test_a_long_log_reads_as_a_short_one_does(tmp_path):
    frame = pd.DataFrame({"km": [1.25, 12.5], "minutes": [3, 30], "kwh": [0.625, None]})
    long = pd.concat([frame] * 1500, ignore_index=True)
    long["start"] = pd.date_range("2024-03-14 06:00", periods=3000, freq="90s")
    starts = datetime.date(2024, 3, 14).toordinal() + (360 + 3 * np.arange(1500)) / 1440
    for saved in (long.to_csv(index=False), long.to_csv(index=False, sep=";", decimal=",")):
        log = trips(tmp_path, saved)
        assert (set(log.kwh), sum(log.set_aside.values())) == ({0.625}, 1500)
        assert log.start_day == pytest.approx(starts, abs=1e-8, rel=0)
    assert len(read_trip_log(Settings(), long)) == 1500


def test_the_measured_logs(shared):
    zurich = load_scenario(shared / "measured/zurich.toml")
    log = read_trip_log(zurich.settings)
    first = (log.km[0], log.minutes[0], log.kwh[0], log.temperature_c[0])
    assert (len(log), first) == (985, pytest.approx((77.21387, 325.4, 132.94033, 9.228)))
    assert "985 trips can be used" in check_scenario(shared / "measured/zurich.toml").notes[-1]
    assert len(read_trip_log(Settings(), shared / "measured/jilin_car_trips.csv")) == 104
