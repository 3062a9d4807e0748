import json

import numpy as np
import pandas as pd
import pytest

import sim
from scenarios import InputError, build_scenario, load_scenario
from sim.cli import main
from sim.studies.locate import search
from sim.studies.locate.days import sample_days
from sim.studies.running.planning import PlanRequest
from tests.sim.studies.cases import fleet
from tests.sim.studies.locate.towns import optima_by_size, random_town

QUICK = {"days": 2, "workers": 1, "iterations": 30_000}
# Each far store needs a swap on its own side of town. S3 is S1's dearer neighbour.
PLACES = {"a": (50, 0), "b": (-50, 0), "S1": (45, 0), "S2": (-45, 0), "S3": (46, 1), "S4": (0, 9)}
COSTS = {"S1": 20, "S2": 30, "S3": 60, "S4": 1}


def two_sides(changes=None, costs=COSTS):
    return fleet(PLACES, changes, site_cost_day=costs)


def test_the_shanghai_case():
    scenario = load_scenario("shanghai", {"stations.site_cost_day": 10})
    found = sim.locate(scenario, **QUICK | {"iterations": 90_000}).to_dict()
    assert (found["open"], found["total_per_day"]) == (["24"], 1532.15)
    assert found["plan"]["cost"]["total"] == 1522.15
    assert [point["total_per_day"] for point in found["curve"][:2]] == [1532.15, 1537.96]
    assert found["none_built"]["vehicles"] == 4


@pytest.mark.parametrize("seed", range(4))
def test_the_choice_and_the_curve_equal_those_over_every_set(seed, monkeypatch):
    scenario = random_town(seed, stores=6, candidates=4)
    optima = optima_by_size(scenario)
    proven = sim.locate(scenario, method="exact", days=1, workers=1)
    assert "proven by the exact" in proven.answer
    for size, total in proven.curve[["stations", "total_per_day"]].to_numpy():
        assert total == pytest.approx(optima[int(size)][1], abs=0.006)
    monkeypatch.setattr(search, "_FEW_CANDIDATES", 0)  # the search for large cases
    for found in (proven, sim.locate(scenario, **QUICK)):
        assert (len(found.plan.unserved), found.total_per_day) == pytest.approx(min(optima))


def test_stores_come_before_cost_and_a_limit_says_what_it_loses():
    found = sim.locate(two_sides(), **QUICK)
    assert (found.open, found.ok) == (("S1", "S2"), True)
    assert found.curve["stations"].min() == 2
    assert "one fewer serves fewer stores" in found.answer
    limited = sim.locate(two_sides(), max_stations=1, **QUICK)
    assert (limited.open, list(limited.plan.unserved), limited.ok) == (("S1",), ["b"], False)
    assert "More than the limit of 1 site would serve more" in limited.answer


def test_a_site_with_no_cost_is_there_and_unbuilt_ones_are_not():
    outage = {"stations.outages": [{"station": "S1", "day": 1}]}
    found = sim.locate(two_sides(outage, COSTS | {"S3": None}), **QUICK)
    assert found.open == ("S2",)
    assert found.total_per_day == pytest.approx(found.plan.cost.total + 30)
    assert found.scenario.sites.ids == ("D", "a", "b", "S2", "S3")
    assert found.metrics.loc["cost_per_day", "mean"] == pytest.approx(found.plan.cost.total)


def test_under_a_swap_rule_the_plan_holds_with_just_the_sites_built():
    changes = {"policy.swap": "threshold", "vehicle.battery_kwh": 40}
    found = sim.locate(two_sides(changes), **QUICK)
    assert found.total_per_day == pytest.approx(min(optima_by_size(two_sides(changes)))[1])


def sites_and_orders(dates):
    sites = pd.DataFrame(
        {
            "id": ["D", "near", "far", "S", "C"],
            "kind": ["depot", "store", "store", "station", "charger"],
            "lat": 1.0,
            "lon": 10 + np.array([0, 5, 50, 45, 44]) / 111.2,
            "site_cost_day": [None, None, None, 25, 5],
        }
    )
    days = pd.date_range("2024-03-04", periods=dates).strftime("%Y-%m-%d")
    orders = pd.DataFrame({"date": days, "id": "near", "boxes": 1 + np.arange(dates)})
    orders.loc[dates] = [days[1], "far", 1]
    return sites, orders


def test_dated_orders_choose_for_more_than_the_first_day():
    sites, orders = sites_and_orders(4)
    scenario = build_scenario(sites, orders=orders, settings={"roads.detour_factor": 1})
    found = sim.locate(scenario, **QUICK | {"days": None})
    days = found.to_dict()["sampled_days"]
    assert found.open == ("S",)
    assert [route.stops for route in found.plan.routes] == [("D", "near", "D")]
    mean = sum(day["plan_per_day"] for day in days) / 4
    assert found.total_per_day == pytest.approx(mean + 25, abs=0.01)
    plugging = scenario.with_settings({"vehicle.refill": "plug"})
    assert "Build charger C" in sim.locate(plugging, **QUICK).answer


def test_a_sample_has_the_busiest_day_and_every_store():
    sites, orders = sites_and_orders(40)
    scenario = build_scenario(sites, orders=orders, settings={"roads.detour_factor": 1})
    sampled, count, unseen = sample_days(scenario, 4, None)
    assert (count, unseen) == (40, [])
    assert sum(day.weight for day in sampled) == pytest.approx(1)
    assert any(len(day.problem.stores) == 2 for day in sampled)
    assert max(day.problem.demand[1, 0] for day in sampled) == 40 * 5
    mean_kg = sum(day.weight * day.problem.demand[1, 0] for day in sampled)
    assert mean_kg == pytest.approx(20.5 * 5, rel=0.15)


def test_a_target_sizes_each_new_site_and_is_confirmed():
    scenario = two_sides({"stations.traffic.arrivals_per_hour": 1})
    found = sim.locate(scenario, targets="wait_min<=2", **QUICK | {"days": 7, "reps": 4})
    summary = found.to_dict()
    assert found.designs.keys() == {"S1", "S2"}
    assert found.scenario.station("S1").packs == found.designs["S1"].packs
    assert summary["meets"] == all(
        own["wait_min"]["high"] <= 2 for own in summary["stations"].values()
    )
    costs = [own["equipment_cost_per_day"] for own in summary["designs"].values()]
    assert summary["equipment_cost_per_day"] == pytest.approx(sum(costs))
    assert "breaks even" in found.answer or "would not pay" in found.answer


def test_a_checkpoint_saves_every_search_and_changes_nothing(tmp_path, monkeypatch):
    first = sim.locate(two_sides(), checkpoint=tmp_path, **QUICK).to_dict()
    monkeypatch.delattr(PlanRequest, "run")
    assert sim.locate(two_sides(), checkpoint=tmp_path, **QUICK).to_dict() == first


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [({"max_stations": -1}, "max_stations = -1"), ({"method": "aco"}, "ga-aco or exact")],
)
def test_bad_arguments(keywords, cause):
    with pytest.raises(InputError, match=cause):
        sim.locate(two_sides(), **keywords)


def test_without_candidates_the_message_names_the_key():
    with pytest.raises(InputError, match=r"stations\.site_cost_day"):
        sim.locate(fleet(PLACES))


def test_results_are_stored_with_a_map_and_a_curve(tmp_path):
    sim.save_results(sim.locate(two_sides(), **QUICK), tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["open"] == ["S1", "S2"]
    stored = sim.open_results(tmp_path)
    built = next(trace for trace in sim.plot(stored, "sites").data if trace.name == "Build")
    assert np.abs(np.array(built.x)) == pytest.approx([45, 45], abs=0.1)
    assert sim.plot(stored, "sites_curve").data[0].x[0] == 2


def test_a_new_charger_gets_plugs():
    sites = sites_and_orders(2)[0].assign(boxes=[None, 1, 1, None, None])
    scenario = build_scenario(sites, settings={"roads.detour_factor": 1, "vehicle.refill": "plug"})
    found = sim.locate(scenario, targets="wait_min<=2", **QUICK)
    assert (found.designs["C"].plugs, found.ok) == (1, True)


def test_the_command(tmp_path, capsys):
    sites = sites_and_orders(2)[0].assign(boxes=[None, 1, 1, None, None])
    sites.to_csv(tmp_path / "sites.csv", index=False)
    (tmp_path / "scenario.toml").write_text('sites.file = "sites.csv"\nroads.detour_factor = 1\n')
    command = ["locate", str(tmp_path), "--iterations", "1000", "--workers", "1", "--days", "1"]
    for limit, code, built in (("1", 0, ["S"]), ("0", 3, [])):
        with pytest.raises(SystemExit) as stop:
            main([*command, "--max-stations", limit, "--json"])
        assert (stop.value.code, json.loads(capsys.readouterr().out)["open"]) == (code, built)


def test_the_exact_method_chooses_for_trucks_that_follow_a_swap_rule():
    found = sim.locate(two_sides({"policy.swap": "reserve"}), method="exact", days=1, workers=1)
    assert found.ok
    assert "not a proof" in found.answer


def test_no_claim_is_made_about_other_sites_on_a_day_that_was_not_sampled():
    sites, orders = sites_and_orders(3)
    orders.loc[0, "id"] = "far"
    scenario = build_scenario(sites, orders=orders[:3], settings={"roads.detour_factor": 1})
    found = sim.locate(scenario, sample_days=1, **QUICK | {"days": None})
    assert (found.open, found.ok) == ((), False)
    assert "which was not sampled, the plan leaves out 1 store: far." in found.answer
    assert "serves no more" not in found.answer


def test_a_single_replication_of_a_random_world_is_said_to_be_one():
    found = sim.locate(two_sides({"uncertainty.energy_cv": 0.05}), reps=1, **QUICK)
    assert "one replication of a random world" in found.answer
