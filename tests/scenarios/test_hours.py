import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.hours import (
    daily_periods,
    service_start,
    store_windows,
    turn_of_day_min,
    windows_in_shift,
)

NAN, INF = math.nan, math.inf
DAY, NIGHT = (480, 1080), (1320, 1815)  # 08:00-18:00, and 22:00-06:15


@pytest.mark.parametrize(
    ("hours", "shift", "expected"),
    [
        ([], DAY, [(-INF, INF)]),
        ([(0, 1440)], DAY, [(-INF, INF)]),
        ([(540, 720)], DAY, [(540, 720)]),
        ([(540, NAN)], DAY, [(540, INF)]),
        ([(NAN, 720)], DAY, [(-INF, 720)]),
        ([(840, 1020), (480, 660)], DAY, [(480, 660), (840, 1020)]),
        ([(1200, 1260)], DAY, [(1200, 1260)]),
        ([(780, 600)], DAY, [(-660, 600), (780, 2040)]),
        ([(300, 1380)], NIGHT, [(300, 1380), (1740, 2820)]),
        ([(60, 180)], NIGHT, [(1500, 1620)]),
        ([(1380, 1440), (0, 120)], NIGHT, [(1380, 1560)]),
        ([(NAN, 1335)], NIGHT, [(-INF, 1335)]),
        ([(NAN, 300)], NIGHT, [(-INF, 1740)]),
        ([(1380, NAN)], NIGHT, [(1380, INF)]),
        ([(120, NAN)], NIGHT, [(1560, INF)]),
    ],
)
def test_a_stores_windows_in_a_shift(hours, shift, expected):
    assert list(store_windows(tuple(hours), shift)) == expected


def test_service_waits_for_the_next_window_and_is_late_only_after_the_last():
    windows = [(480, 660), (840, 1020)]
    starts = [service_start(windows, arrive) for arrive in (400, 660, 661, 1030)]
    assert starts == [(480, 0), (660, 0), (840, 0), (1030, 10)]


quarter = st.integers(0, 95).map(lambda count: 15.0 * count)


@given(st.lists(st.tuples(quarter, quarter), min_size=1, max_size=3), quarter, st.integers(1, 96))
def test_windows_hold_just_the_minutes_at_which_the_clock_says_open(hours, start, quarters):
    shift = (start, start + 15 * quarters)
    windows = windows_in_shift(daily_periods(tuple(hours), turn_of_day_min(*shift)), shift)
    for minute in range(int(start) + 7, int(shift[1]), 15):
        clock = minute % 1440
        is_open = any(
            opens <= clock <= closes if opens <= closes and closes else not closes < clock < opens
            for opens, closes in hours
        )
        assert any(opens <= minute <= closes for opens, closes in windows) == is_open
