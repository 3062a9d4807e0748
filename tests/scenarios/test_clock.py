import datetime
import math

import pytest

from scenarios.clock import format_clock, parse_clock

INF, NAN = math.inf, math.nan


@pytest.mark.parametrize(
    ("typed", "minutes"),
    [("8:30", 510), ("０８：３０", 510), ("12:15 am", 15), ("1:00 PM", 780), ("24:00", 1440),
     (datetime.time(8, 0, 30), 480.5)],
)  # fmt: skip
def test_times_of_day(typed, minutes):
    assert parse_clock(typed) == minutes


@pytest.mark.parametrize("typed", ["8", "24:01", "8:60", "noonish", 8.5, True])
def test_what_is_no_time_is_refused(typed):
    with pytest.raises(ValueError, match="08:30"):
        parse_clock(typed)


def test_the_clock_wraps_at_midnight():
    assert format_clock(1440 + 59.7) == "01:00"
