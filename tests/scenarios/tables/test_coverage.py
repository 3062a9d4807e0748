import datetime

import numpy as np
import pytest

from scenarios.settings import Settings
from scenarios.settings.parsing import override
from scenarios.sites import ArrivalLog
from scenarios.tables.coverage import gap_days, log_gaps, warn_of_coverage
from tests.scenarios.tables.samples import read, save, told

SITES = "id,kind,boxes\nD,depot,\nA,store,\nB,store,\nS,station,"


def poisson_log(seed, a_day, lost_days=()):
    """Ten weeks of a station that opens from 06:00 to 22:00, and never on the seventh day."""
    random = np.random.default_rng(seed)
    days = [day for day in range(70) if day % 7 != 6 and day not in lost_days]
    counts = random.poisson(a_day * random.lognormal(0, 0.17, len(days)))
    times = np.sort(np.repeat(days, counts) * 1440 + random.uniform(360, 1320, counts.sum()))
    return ArrivalLog(times, times * np.nan, times * np.nan, datetime.date(2024, 1, 1))


@pytest.mark.parametrize("a_day", [0.5, 5, 70])
def test_nights_days_off_and_lulls_are_no_gaps(a_day):
    assert sum(len(log_gaps(poisson_log(seed, a_day))) > 0 for seed in range(50)) <= 2


@pytest.mark.parametrize(
    "lost", [[17], [10, 11, 12, 13, 14], [day for day in range(1, 68) if day % 12 > 5]]
)
def test_the_days_of_a_gap_are_found(lost):
    for seed in range(10):
        found = np.flatnonzero(gap_days(poisson_log(seed, 70, lost)))
        assert {day for day in found if day % 7 != 6} == {day for day in lost if day % 7 != 6}


def doubts(folder, files, days, changes=None):
    changes = {**{key: save(folder, key, text) for key, text in files.items()}, **(changes or {})}
    changes["roads.matrix"] = "km.csv"
    tables, _ = told(read, folder, SITES, changes)
    return told(warn_of_coverage, override(Settings(), changes), tables, days)[1]


@pytest.mark.parametrize(
    ("rows", "days", "changes", "expected"),
    [
        (["03-04,A", "03-05,A"], 2, {}, ""),
        (["03-04,A", "03-05,A"], 5, {}, "3 of the 5 days lie past the end of the data"),
        (["03-04,A", "03-05,A"], 1, {}, "1 of 2 dates with orders lie outside"),
        (["03-04,A", "03-05,A"], 1, {"calendar.start_date": "2024-03-05"}, "before day 1"),
        (["03-04,A"], 4, {"calendar.start_date": "2024-03-01"}, "3 days before the data"),
        (["03-04,A", "03-05,A", "05-04,A"], None, {}, "none between 2024-03-05 and 2024-05-04"),
        (["03-03,A"], 1, {"calendar.working_days": ["mon"]}, "no truck goes out on 2024-03-03"),
        (["03-04,A", "03-05,B"], 2, {}, "does not call at store B"),
        (["03-04,A", "03-05,B"], 2, {"policy.replan": True}, ""),
    ],
)
def test_dated_orders_against_the_run(tmp_path, rows, days, changes, expected):
    orders = "date,id,boxes\n" + "".join(f"2024-{row},1\n" for row in rows)
    said = doubts(tmp_path, {"orders.file": orders}, days, changes)
    assert expected in said
    assert len(said.splitlines()) == bool(expected)


def test_a_log_against_the_run(tmp_path):
    rows = (f"2024-03-{day:02d} {hour}:00\n" for day in (1, 2, 5) for hour in range(24))
    files = {"stations.traffic.log": "time\n" + "".join(rows)}
    assert "no arrival from 2024-03-02 23:00 to 2024-03-05 00:00" in doubts(tmp_path, files, 5)
    (beyond,) = doubts(tmp_path, files, 1).splitlines()
    assert "48 of 72 arrivals lie outside" in beyond
