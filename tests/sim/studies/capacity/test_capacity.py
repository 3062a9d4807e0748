import json

import pytest

from scenarios.errors import InputError
from sim import capacity, simulate
from sim.studies.capacity.designs import parse_counts
from tests.sim.studies.cases import EXACT_WAIT_MIN, fleet, plan_of, station

QUICK = {"days": 5, "reps": 4, "warmup_days": 1, "workers": 1}


@pytest.fixture(scope="module")
def sized():
    return capacity(
        station({"stations.chargers": 12}),
        targets="wait_min<=1.5",
        lanes=1,
        packs="6..12",
        days=15,
        reps=10,
        warmup_days=1,
        workers=1,
    )


def test_ten_packs_are_the_cheapest_that_keep_the_wait_short(sized):
    best = json.loads(json.dumps(sized.to_dict(), allow_nan=False))["best"]
    assert (best["lanes"], best["packs"], best["chargers"], best["meets"]) == (1, 10, 10, True)
    assert best["wait_min"]["low"] < EXACT_WAIT_MIN[10] < best["wait_min"]["high"] <= 1.5
    assert best["equipment_cost_per_day"] == 300 + 10 * 20 + 10 * 10
    assert sized.ok
    assert sized.bottleneck == "packs"
    assert "10 packs" in sized.answer
    assert "illustrative" in sized.answer


def test_hopeless_designs_get_few_replications_and_a_full_load_is_flagged(sized):
    designs = sized.designs.query("lanes == 1").set_index("packs")
    assert designs.reps[[6, 7, 10]].tolist() == [4, 4, 10]
    assert designs.index[designs.endless_queue].tolist() == [6]
    assert sized.curve.packs.tolist() == [7, 8, 9, 10, 11, 12]


def test_the_headroom_holds_and_much_more_does_not(sized):
    def wait_at(extra):
        busier = station({"stations.packs": 10, "stations.traffic.arrivals_per_hour": 6 + extra})
        return simulate(busier, days=15, warmup_days=1, workers=1).stations.wait_min["S1"]

    extra = sized.headroom.customers_per_hour
    assert extra > 0
    assert wait_at(extra) <= 1.5 < wait_at(extra + 0.6)


def test_the_search_finds_what_trying_every_design_would():
    # Nothing is random here, and more equipment never lengthens a wait.
    places = {f"a{n}": (30 + n, 0) for n in range(6)} | {"S1": (20, 0)}
    changes = {"stations.charger_kw": 80, "stations.swap_min": 4, "policy.patience_min": 1440}
    scenario = fleet(places, changes)
    plan = plan_of(scenario, *(f"D a{n} S1 D" for n in range(6)))
    counts = {"lanes": range(1, 4), "packs": range(1, 7), "chargers": range(1, 7)}
    result = capacity(scenario, plan, targets="wait_min<=2", days=1, reps=1, **counts)

    def meets(lanes, packs, chargers):
        built = scenario.with_station("S1", {"lanes": lanes, "packs": packs, "chargers": chargers})
        return simulate(built, plan, days=1).stations.wait_min["S1"] <= 2

    designs = [(n, p, c) for n in counts["lanes"] for p in counts["packs"] for c in range(1, p + 1)]
    costs = [300 * n + 20 * p + 10 * c for n, p, c in designs if meets(n, p, c)]
    assert result.to_dict()["best"]["equipment_cost_per_day"] == min(costs)
    assert len(result.designs) < len(designs) / 2


def test_lanes_follow_from_the_load_when_only_packs_are_given():
    # M/D/1 cannot serve 18 an hour; M/D/2 waits 3.3 min.
    busy = station({"stations.swap_min": 5, "stations.traffic.arrivals_per_hour": 18})
    result = capacity(busy, targets="wait_min<=7", packs=40, chargers=40, **QUICK | {"reps": 3})
    assert (result.best.lanes, result.bottleneck) == (2, "lanes")
    assert result.designs.endless_queue.tolist()[:2] == [True, False]


@pytest.mark.parametrize(
    ("changes", "counts", "bottleneck"),
    [
        ({}, {"packs": "12..13", "chargers": 5}, "chargers"),
        ({"stations.site_kw": 120}, {"packs": "12..13"}, "site_kw"),
        (
            {"stations.outages": [{"start": "10:00", "duration_min": 240}]},
            {"packs": 60},
            "closures",
        ),
    ],
)
def test_when_nothing_meets_the_nearest_design_and_its_bottleneck_are_named(
    changes, counts, bottleneck
):
    result = capacity(station(changes), targets="wait_min<=1", lanes=1, **counts, **QUICK)
    assert (result.ok, result.to_dict()["best"], result.bottleneck) == (False, None, bottleneck)
    assert result.answer.startswith("No design")
    assert ("station S1 needs" in result.answer) == (bottleneck != "closures")


def test_every_target_counts_and_losses_are_not_hidden():
    # Erlang B loses 12.2% with 8 packs and 4.3% with 10.
    impatient = station({"stations.traffic.patience_min": 0})
    both = ["wait_min<=1", "lost_share<=7%"]
    assert capacity(impatient, targets=both, packs="8,10,12", **QUICK).best.packs == 10
    unasked = capacity(impatient, targets=both[0], lanes=1, packs="2,12", chargers="2,12", **QUICK)
    assert (unasked.best, unasked.to_dict()["targets"][1]) == ((1, 12, 12), "lost_share<=0.05")


def test_all_stations_that_the_fleet_uses_are_sized_together_and_apart():
    places = {f"a{n}": (30, 0) for n in range(4)} | {"S1": (20, 0), "S2": (21, 0), "S3": (0, 9)}
    scenario = fleet(places)
    plan = plan_of(scenario, "D a0 S1 D", "D a1 S1 D", "D a2 S1 D", "D a3 S2 D")
    result = capacity(scenario, plan, targets="wait_min<=0", days=1, reps=1)
    assert result.sized_stations == ("S1", "S2")
    assert result.best == (3, 3, 1)
    assert result.tailored == {"S1": (3, 3, 1), "S2": (1, 1, 1)}
    assert capacity(scenario, plan, station="S2", targets="wait_min<=0", days=1, reps=1).best == (
        1,
        1,
        1,
    )
    with pytest.raises(InputError, match="Nobody swaps at station S3"):
        capacity(scenario, plan, station="S3")


@pytest.mark.parametrize("counts", ["6..8", "6-8", "8, 7，6", range(6, 9), [6, 7, 8, 8]])
def test_counts_are_read_in_any_form(counts):
    assert parse_counts("packs", counts) == (6, 7, 8)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"packs": "14..6"}, "rising range"),
        ({"packs": "0..3"}, "from 1"),
        ({"packs": 2.5}, "whole numbers"),
        ({"packs": "1..999999999"}, "from 1"),
        ({"packs": "1..9999", "lanes": "1..99"}, "narrower"),
        ({"packs": 3, "chargers": 5}, "more chargers"),
        ({"station": "S9"}, "'S9'"),
        ({"site_kw": "lots"}, "give auto"),
        ({"site_kw": [0, 10]}, "above 0"),
        ({"plugs": 2, "packs": 3}, "one kind"),
        ({"plugs": 2, "station": "S1"}, "is a station"),
        ({"reps": 1}, "no interval"),
        ({"targets": "deep_share<=0.1"}, "no figure named deep_share"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        capacity(station(), days=1, **options)
