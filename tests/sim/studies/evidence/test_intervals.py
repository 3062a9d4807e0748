import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from scenarios.errors import InputError
from sim.studies.evidence.intervals import (
    Estimate,
    amount_interval,
    mean_interval,
    share_interval,
    wait_interval,
)
from sim.studies.evidence.targets import Target, Verdict, parse_targets

KNOWN = ["wait_min", "deep_share", "cost_per_day"]


def test_the_interval_is_students():
    values = [3.1, 4.7, 2.2, 5.9, 4.0]
    expected = stats.t.interval(0.95, 4, np.mean(values), stats.sem(values))
    assert mean_interval([*values, math.nan])[1:] == pytest.approx(expected)


def test_one_value_has_no_bounds_and_none_has_no_mean():
    assert np.isnan(share_interval([0.5], 100)).tolist() == [False, True, True]
    assert np.isnan(amount_interval([math.nan, math.nan])).all()


def test_a_wait_never_has_a_negative_bound():
    assert amount_interval([0, 0, 9]).low == 0


def test_skewed_waits_are_covered_more_often_than_by_students_interval():
    samples = np.random.default_rng(1).gamma(2, 0.5, (1000, 10)).tolist()
    plain, skewed = (
        np.mean([low <= 1 <= high for _, low, high in map(interval, samples)])
        for interval in (amount_interval, wait_interval)
    )
    assert plain + 0.01 < skewed
    assert 0.95 < skewed < 0.985


def test_an_amount_that_few_replications_have_is_covered():
    samples = 600 * np.random.default_rng(2).poisson(0.25, (2000, 10))
    seen = [mean_interval(each) for each in samples.tolist() if any(each)]
    assert np.mean([low <= 150 <= high for _, low, high in seen]) > 0.95


def test_a_failure_never_seen_gets_an_upper_bound():
    assert share_interval([0.0] * 10, 900) == pytest.approx((0, 0, 1 - 0.025 ** (1 / 900)))
    assert share_interval([0.0] * 10, 900, exact=True) == (0, 0, 0)


@given(st.lists(st.integers(0, 30), min_size=2, max_size=12))
def test_a_share_stays_within_0_and_1_and_is_as_wide_as_its_counts(counts):
    mean, low, high = share_interval([count / 30 for count in counts], 30 * len(counts))
    binomial = stats.binomtest(sum(counts), 30 * len(counts)).proportion_ci()
    assert 0 <= low <= binomial.low + 1e-9
    assert binomial.high - 1e-9 <= high <= 1
    assert low <= mean <= high


@pytest.mark.parametrize(
    ("text", "target"),
    [
        ("wait_min<=1.5", Target("wait_min", "<=", 1.5)),
        (" Wait_Min ≤ 1.5 ", Target("wait_min", "<=", 1.5)),
        ("deep_share＜２％", Target("deep_share", "<", 0.02)),
        ("'cost_per_day>=1e3'", Target("cost_per_day", ">=", 1000)),
    ],
)
def test_targets_are_read_however_they_are_typed(text, target):
    assert parse_targets(text, KNOWN) == (target,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wait<=1", "Did you mean wait_min"),
        ("wait_min", "put it in quotes"),
        ("wait_min<=1e999", "a number"),
        ("wait_min<=5%", "not a share"),
        ("deep_share<=2", "0.02 or 2%"),
        ([], "no target"),
    ],
)
def test_a_bad_target_says_what_to_write(text, message):
    with pytest.raises(InputError, match=message):
        parse_targets(text, KNOWN)


def test_a_target_is_met_only_if_the_whole_interval_is():
    ceiling, floor = Target("wait_min", "<=", 1.5), Target("wait_min", ">", 1.5)
    estimates = [Estimate(1.2, 1, 1.5), Estimate(1.4, 1.2, 1.6), Estimate(1.8, 1.6, 2)]
    rising = [Verdict.FAILS, Verdict.UNDECIDED, Verdict.MEETS]
    assert [floor.verdict(each, exact=False) for each in estimates] == rising
    assert [ceiling.verdict(each, exact=False) for each in estimates] == rising[::-1]
