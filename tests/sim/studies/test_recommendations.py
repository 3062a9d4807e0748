import pytest

from scripts.benchmark_verdicts import recommendations


# Their scenarios have a weak grid at a station, rare outages, that weak grid, and a weak depot.
@pytest.mark.parametrize("seed", [0, 3, 6, 7])
def test_what_a_study_recommends_holds_in_a_much_longer_run_on_a_fresh_seed(seed):
    _, held = recommendations(seed, days=1000)
    assert held
    assert all(held)
