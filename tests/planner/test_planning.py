import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.checking.checker import follow_routes
from planner.files.benchmarks import read_benchmark
from planner.methods import METHODS
from planner.model.problem import build_problem
from planner.model.vehicle import Taper
from planner.planning import plan_routes, solve
from scenarios.errors import InputError
from scenarios.loading import load_scenario
from scenarios.prices import Rates
from tests.planner.brute_force import brute_force, rank
from tests.planner.random_problems import random_fleet, random_problem
from tests.planner.tiny import RATES, road, routes, with_types

SEEDS = st.integers(0, 10_000)
FOR_EVER = 10**15


@pytest.fixture(scope="module")
def bundled():
    return load_scenario()


def town(stores=60):
    return random_problem(3, stores, stations=6, policy="planned", features=["asymmetric"])


def stops(plan):
    return sorted(" ".join(route.stops) for route in plan.routes)


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize(("min_soc", "total"), [(0.3, 1517.96), (0.1, 1510.12), (0, 1509.92)])
def test_the_bundled_case_reaches_its_proven_optima(bundled, seed, min_soc, total):
    plan = plan_routes(bundled.with_settings({"policy.min_soc": min_soc}), seed=seed)
    assert plan.cost.total == pytest.approx(total, abs=0.006)


def test_small_evrptw_instances_reach_their_proven_optima(shared):
    folder = shared / "benchmarks/evrptw"
    with (folder / "best_known.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["instance"].endswith("C10")]
    assert len(rows) == 12
    for row in rows:
        plan = solve(read_benchmark(folder / f"{row['instance']}.txt"))
        best = (int(row["vehicles"]), pytest.approx(float(row["distance"]), abs=0.01))
        assert (plan.vehicles, plan.distance_km) == best, row["instance"]


def test_the_search_equals_the_exact_method():
    # Fixed seeds: under the rule `threshold` it misses about one case in 300, as the manual says.
    for seed in range(60):
        problem = random_problem(seed, stores=7, stations=4)
        optimum = rank(problem, solve(problem, method="exact"))
        found = rank(problem, solve(problem, iterations=10_000))
        assert found == pytest.approx(optimum, abs=1e-5), seed


@pytest.mark.parametrize(("stores", "stations", "chargers"), [(4, 0, 0), (3, 1, 0), (2, 1, 1)])
def test_the_search_equals_brute_force_on_real_fleets(stores, stations, chargers):
    for seed in range(100, 125):
        problem = random_fleet(seed, stores, stations, chargers)
        optimum, _ = brute_force(problem)
        assert rank(problem, solve(problem, iterations=3000)) == pytest.approx(optimum, abs=1e-3), (
            seed
        )


@given(SEEDS, st.sampled_from(["ga-aco", "paper", "aco"]), st.sampled_from([0, 1, 3]))
def test_the_least_effort_still_gives_a_plan_that_the_checker_passes(seed, method, iterations):
    plan = solve(random_problem(seed, stores=30, stations=5), method=method, iterations=iterations)
    served = [v.site for route in plan.routes for v in route.visits if v.kind == "store"]
    assert len({*served, *plan.unserved}) == len(served) + len(plan.unserved) == 30


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (road([]), []),
        (road([10]), ["D A D"]),
        (road([0], [0]), ["D A D"]),
        (road([10], [5], kg=0), ["D A D"]),
        (road([10], [5], rates=Rates(0, 0, 0, 0, 0, 0)), ["D A D"]),
        (road([40]), []),
        (road([10], kg=1001), []),
        (road([10], [5], start_kwh=8.0), ["D S1 A D"]),
        (road([10], [0], start_kwh=8.0, min_kwh=10.5), []),
    ],
)
def test_edge_cases(method, problem, expected):
    plan = solve(problem, method=method)
    # Where everything is free, any sound route is optimal, and only the search breaks ties.
    if method != "exact" or any(problem.vehicles[0].rates):
        assert stops(plan) == expected
    assert len(plan.unserved) == len(problem.stores) - len(expected)


def test_stores_in_one_place_share_a_truck():
    assert solve(road([0, 0, 0, 0])).cost.total == 400


def test_a_short_fleet_serves_the_most_stores_and_then_the_cheapest():
    problem = road([1, 10, 20, 30], kg=[900, 400, 400, 400], count=1)
    plan = solve(problem)
    assert set(plan.unserved) == {"A", "E"}
    assert "vehicle.count" in plan.unserved["A"]


def test_fewest_vehicles_first_takes_the_longer_way():
    problem = road([30, -30], [-20], rates=Rates(0, 1, 1, 1, 0, 0))
    problem = problem.with_vehicles(battery_kwh=45.0, start_kwh=45.0)
    assert solve(problem).vehicles == 2
    assert solve(replace(problem, fewest_vehicles_first=True)).vehicles == 1


def test_margins_shape_the_plan_but_not_its_price():
    problem = road([30], [15])
    plan = solve(problem.with_more_margin(energy_margin=0.3))
    assert stops(plan) == ["D S1 A D"]
    assert plan.cost.total == pytest.approx(400 + 60 * 1.4 + 7.5 * 1.4 + 22.5 * 0.8)
    assert "A" in solve(road([30], hours={"A": (0, 515)}).with_more_margin(time_slack=0.2)).unserved


@pytest.mark.parametrize("options", [{}, {"workers": 3}, {"method": "paper", "iterations": 3}])
def test_a_seed_fixes_the_plan(options):
    def planned(seed):
        return json.dumps(solve(town(), **{"iterations": 500, "seed": seed, **options}).to_dict())

    assert planned(1) == planned(1) != planned(2)


def test_more_workers_keep_the_best_of_their_searches():
    gains = [
        solve(town(), seed=seed, iterations=200).cost.total
        - solve(town(), seed=seed, iterations=200, workers=4).cost.total
        for seed in range(4)
    ]
    assert min(gains) > -1e-6
    assert max(gains) > 1


def test_a_warm_start_is_kept_or_bettered():
    good = solve(town(), iterations=20_000)
    assert stops(solve(town(), iterations=0, warm_start=good)) == stops(good)
    assert solve(town(), iterations=300, warm_start=good).cost.total <= good.cost.total + 1e-6
    assert solve(town(), iterations=300).cost.total > good.cost.total


def test_a_warm_start_may_have_other_stores_and_break_todays_rules():
    problem = road([10, 20, -10, -20], kg=[600, 300, 300, 600])
    yesterday = follow_routes(problem, routes(problem, "D A E B D", "D A D"))
    today = replace(problem, stores=np.array([1, 3, 4]))
    plan = solve(today, iterations=0, warm_start=yesterday)
    served = sorted("".join(sorted(route.stops[1:-1])) for route in plan.routes)
    assert served in (["A", "CE"], ["AC", "E"])  # no truck holds both A and E


def test_a_warm_start_sheds_trucks_when_orders_shrink():
    problem = town()
    yesterday = solve(problem, iterations=2000)
    today = replace(problem, demand=problem.demand / 2)
    assert solve(today, iterations=0, warm_start=yesterday).vehicles < yesterday.vehicles


@pytest.mark.parametrize("method", ["ga-aco", "aco"])
def test_patience_or_seconds_end_an_endless_search(bundled, method):
    problem = build_problem(bundled)
    for limit in ({"patience": 50}, {"seconds": 0.05}, {"seconds": 0}):
        assert not solve(problem, method=method, iterations=FOR_EVER, **limit).unserved


def test_patience_does_not_stop_a_search_merely_because_it_is_hot():
    patient = solve(town(), iterations=FOR_EVER, patience=20_000)
    assert patient.cost.total <= solve(town(), iterations=3000).cost.total


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("method", ["ga-aco", "paper"])
def test_ctrl_c_keeps_the_best_plan_so_far(method, workers):
    def interrupt(label, share):
        if label == "Planning" and 0 < share < 1:
            raise KeyboardInterrupt

    options = {"method": method, "workers": workers, "seconds": 1e9, "progress": interrupt}
    assert solve(town(), **options).routes
    with pytest.raises(KeyboardInterrupt):
        solve(town(), raise_interrupt=True, **options)


def test_progress_rises_to_the_end():
    shares = []
    solve(town(), iterations=30_000, progress=lambda label, share: shares.append(share))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "tabu"},
        {"seconds": -1},
        {"seconds": float("nan")},
        {"seconds": float("inf")},
        {"iterations": 1.5},
        {"patience": 0},
        {"seed": -1},
        {"workers": 0},
        {"workers": 10_000},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=f"^{next(iter(options))} is "):
        solve(road([10]), **options)


@pytest.mark.parametrize(
    ("methods", "problem", "name"),
    [
        ("exact paper aco", with_types(road([1]), van={}, lorry={}), "several vehicle types"),
        ("exact paper aco", road([1], trips=2), "day.trips"),
        ("exact paper aco", road([1], chargers=[1]), "fast chargers"),
        ("exact", road([1], back_kg=1, ready={"A": 500}), "pickups, goods_ready"),
        ("exact", road([1], start_delay_min=1.0), "day.latest_start"),
        ("exact", road([1], max_shift_min=60.0), "day.max_shift_min"),
        ("exact", road([1], rates=RATES._replace(driver_min=1.0)), "prices.driver_hour"),
    ],
)
def test_a_method_names_what_it_does_not_cover(methods, problem, name):
    for method in methods.split():
        with pytest.raises(InputError, match=f"method {method} does not cover.*{name}"):
            solve(problem, method=method)


@pytest.mark.parametrize("method", METHODS)
def test_an_order_that_no_truck_holds_goes_in_parts(method):
    problem = road([10, 20], kg=[2300, 600], may_split=True)
    plan = solve(problem, method=method)
    assert (plan.vehicles, plan.distance_km, plan.unserved) == (3, 80, {})
    short = solve(problem.with_vehicles(count=2), method=method)
    assert short.unserved["A"].startswith("1 part of its 3 cannot be served: every truck")


def test_an_energy_margin_does_not_push_a_charge_up_the_taper():
    taper = Taper(28.0, ((28.0, 2.0), (35.0, 100.0)))
    problem = road([45], chargers=[45], tapers={2: taper}, energy_margin=0.2)
    (route,) = solve(problem).routes
    (call,) = (visit for visit in route.visits if visit.kind == "charger")
    assert call.soc * 35 + call.refill_kwh == pytest.approx(28)


def test_a_load_margin_leaves_room_in_every_truck():
    problem = road([10, 20, 30], kg=[480, 480, 990])
    assert solve(problem).vehicles == 2
    plan = solve(problem.with_more_margin(load_margin=0.1))
    assert (plan.vehicles, plan.unserved) == (3, {})
    assert max(visit.load_kg for route in plan.routes for visit in route.visits) == 990


def test_only_the_default_method_takes_a_warm_start():
    with pytest.raises(InputError, match="takes no warm start"):
        solve(road([10]), method="paper", warm_start=solve(road([10])))


def test_a_margin_leaves_time_to_charge_higher_up_a_taper():
    """Planned, the truck charges from 15.25 kWh; as the day is, from 17.5 and so more slowly."""
    problem = road(
        [46],
        chargers=[45],
        hours={"A": (720, 721), "P1": (480, 710)},
        battery_kwh=40.0,
        start_kwh=40.0,
        start_delay_min=240.0,
        energy_margin=0.1,
        tapers={2: Taper(32.0, ((20.0, 1.0), (40.0, 2.0)))},
    )
    (route,) = solve(problem, iterations=50).routes
    assert route.charge_kwh == pytest.approx([10.6])
    assert route.visits[2].start_min == 720
