import pytest

from scripts.benchmark_verdicts import recommendations


@pytest.mark.parametrize("seed", range(6))
def test_what_a_study_recommends_holds_in_a_much_longer_run_on_a_fresh_seed(seed):
    _, held = recommendations(seed, days=1500)
    assert held
    assert all(held)
