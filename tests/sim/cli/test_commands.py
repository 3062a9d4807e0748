import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

QUICK = ("--days", 3)
NOISY = ("--set", "uncertainty.energy_cv=0.12", "--set", "policy.recourse=false")


def test_the_bundled_run_bills_the_proven_optimum_and_its_tables_add_up(swapfleet):
    result = swapfleet("run", "--json").json
    assert result["plan"]["cost"] == {
        "fixed": 1200, "distance": 261.11, "swap": 15.45, "depot": 41.40,
        "labour": 0, "charge": 0, "fuel": 0, "total": 1517.96,
    }  # fmt: skip
    assert (result["format"], result["days"], result["reps"]) == (1, 30, 1)
    assert result["metrics"]["cost_per_day"] == {
        "mean": pytest.approx(1517.96, abs=0.005), "low": None, "high": None
    }  # fmt: skip
    by_day = pd.read_csv("swapfleet-out/bill.csv").groupby("day")["amount"].sum()
    assert by_day.round(2).tolist() == [1517.96] * 30
    assert Path("swapfleet-out/report.html").stat().st_size


def test_the_summary_shows_routes_swaps_cost_parts_and_credit(swapfleet):
    text = swapfleet("run", *QUICK).out
    for expected in ("0 9 6 3 1 10 0", "[23]", "261.11", "15.45", "41.40", "OpenStreetMap"):
        assert expected in text


def test_the_real_roads_give_the_same_bill(swapfleet, shared):
    result = swapfleet("run", shared / "cases/shanghai/scenario.toml", "--json").json
    assert round(result["metrics"]["cost_per_day"]["mean"], 2) == 1517.96


def test_plan_takes_a_vrplib_file_and_names_its_vehicles(swapfleet):
    Path("two.vrp").write_text(
        "NAME: two\nTYPE: HFVRP\nDIMENSION: 3\nVEHICLES: 2\nEDGE_WEIGHT_TYPE: EUC_2D\n"
        "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\nDEMAND_SECTION\n1 0\n2 5\n3 5\n"
        "CAPACITY_SECTION\n1 5\n2 10\nVEHICLES_FIXED_COST_SECTION\n1 100\n2 300\n"
        "VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 100\n2 200\nDEPOT_SECTION\n1\nEOF\n"
    )
    text = " ".join(swapfleet("plan", "two.vrp", "--iterations", 20).out.split())
    assert text.startswith("1 route, distance 20.00, cost 43.00 Vehicle")
    assert text.endswith(("2 1 2 3 1 20.00", "2 1 3 2 1 20.00"))
    assert "--partial" in swapfleet("plan", "shanghai", "--partial", code=2).err


def test_only_run_writes_unasked(swapfleet):
    swapfleet("plan", "shanghai")
    swapfleet("simulate", "shanghai", *QUICK)
    swapfleet("distances", "shanghai")
    assert not list(Path().iterdir())


def test_a_written_plan_and_its_stop_list_are_driven_as_they_are(swapfleet):
    exports = ("--out", "plan.json", "--stops", "stops.csv", "--geojson", "routes.geojson")
    for _ in range(2):  # our own files may be replaced
        plan = swapfleet("plan", "shanghai", "--method", "aco", "--json", *exports).json
    assert json.loads(Path("plan.json").read_text()) == plan
    for file in ("plan.json", "stops.csv"):
        result = swapfleet("simulate", "shanghai", "--plan", file, "--json", *QUICK).json
        assert round(result["metrics"]["cost_per_day"]["mean"], 2) == plan["cost"]["total"]


def test_distances_can_be_used_as_the_matrix(swapfleet):
    for _ in range(2):
        swapfleet("distances", "shanghai", "--set", "roads.detour_factor=1.2", "--out", "km.csv")
    direct = swapfleet("distances", "shanghai", "--set", "roads.detour_factor=1.2", "--json").json
    assert (
        swapfleet("distances", "shanghai", "--set", "roads.matrix=km.csv", "--json").json == direct
    )


@pytest.mark.parametrize(
    "command",
    [("distances", "--out"), ("plan", "--out"), ("plan", "--stops"), ("plan", "--geojson"),
     ("harden", "--out")],
)  # fmt: skip
def test_a_users_file_is_never_overwritten(swapfleet, command):
    Path("mine.json").write_text("id,a,b\na,0,1.5\nb,1.5,0\n")
    refusal = swapfleet(command[0], "shanghai", command[1], "mine.json", code=2)
    assert "mine.json" in refusal.err
    assert Path("mine.json").read_text() == "id,a,b\na,0,1.5\nb,1.5,0\n"


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["missing.toml"], ["missing.toml"]),
        (["--set", "vehicle.batery_kwh=40"], ["vehicle.batery_kwh", "vehicle.battery_kwh"]),
        (["--set", "prices.swap_kwh=-1"], ["prices.swap_kwh", "-1"]),
        (["--set", "vehicle.payload_kg=79"], ["site 3", "80", "vehicle.payload_kg"]),
        (["--days", "0"], ["days", "0"]),
        (["--method", "magic"], ["magic", "ga-aco"]),
    ],
)
def test_bad_input_exits_2_says_what_to_change_and_writes_nothing(swapfleet, arguments, named):
    refusal = swapfleet("run", "--json", *arguments, code=2)
    assert [word for word in named if word not in refusal.err] == []
    assert not refusal.out
    assert not list(Path().iterdir())


def test_unserved_stores_exit_3_with_reasons_and_results(swapfleet):
    outcome = swapfleet("run", "--set", "vehicle.count=2", "--json", *QUICK, code=3)
    unserved = outcome.json["plan"]["unserved"]
    assert unserved
    assert all(f"store {store} is unserved" in outcome.err for store in unserved)
    assert json.loads(Path("swapfleet-out/plan.json").read_text())["unserved"] == unserved


def test_init_writes_what_check_and_run_accept(swapfleet):
    swapfleet("init", "city")
    assert swapfleet("check", "city/scenario.toml", "--json").json["ok"]
    assert not swapfleet("run", "city/scenario.toml", "--json", *QUICK).json["plan"]["unserved"]


def test_check_lists_all_problems_at_once(swapfleet):
    faults = ("--set", "day.stat=08:00", "--set", "depot.plugs=0")
    assert swapfleet("check", "shanghai", *faults, code=2).err.count("error:") == 2


def test_names_stay_text_in_the_terminal(swapfleet):
    text = swapfleet("plan", "shanghai", "--set", r'name="[red]a[/b] :smile: \u001b[2J"').out
    assert r"[red]a[/b] :smile: \x1b[2J" in text
    assert "\x1b" not in text


def test_results_are_the_same_bytes_on_any_workers(swapfleet):
    for workers in (1, 2):
        swapfleet("run", *NOISY, *QUICK, "--reps", 2, "--workers", workers, "--out", workers)
    one, two = ({f.name: f.read_bytes() for f in Path(name).iterdir()} for name in "12")
    assert one.keys() == two.keys()
    assert [name for name in one if one[name] != two[name]] == []


@pytest.mark.parametrize(
    "command",
    [
        ("robustness", *NOISY),
        ("harden", *NOISY, "--target", "deep_share<=0.3"),
        ("compare", "--vary", "prices.swap_kwh=1,2"),
        ("capacity", "--station", "18", "--packs", "1..2"),
    ],
    ids=lambda command: command[0],
)
def test_each_study_prints_its_answer_and_its_report_can_be_rebuilt(swapfleet, command):
    text = swapfleet(command[0], "shanghai", *command[1:], "--days", 5, "--out", "out").out
    assert json.loads(Path("out/summary.json").read_text())["answer"] in text
    report = Path("out/report.html").read_bytes()
    Path("out/report.html").unlink()
    swapfleet("report", "out")
    assert Path("out/report.html").read_bytes() == report


def test_harden_writes_a_plan_with_its_report_beside_it(swapfleet):
    target = ("--target", "deep_share<=0.3", "--days", 5)
    result = swapfleet("harden", "shanghai", *NOISY, *target, "--out", "safe.json", "--json").json
    assert sorted(path.name for path in Path().iterdir()) == ["safe.html", "safe.json"]
    assert json.loads(Path("safe.json").read_text()) == result["plan"]


def test_vary_takes_times_words_and_numbers(swapfleet):
    vary = ("--vary", "day.start=07:00,08:00", "--vary", "policy.swap=planned")
    variants = swapfleet("compare", "shanghai", *vary, "--json", *QUICK).json["variants"]
    assert [variant["set"] for variant in variants] == [
        {"day.start": start, "policy.swap": "planned"} for start in ("07:00", "08:00")
    ]


def test_help_imports_nothing_heavy():
    code = "import sys, sim.cli; print({'numpy', 'pydantic', 'numba'} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout == "set()\n"


def test_a_variant_that_saves_by_not_delivering_is_not_the_cheapest(swapfleet):
    starved = ("--set", "policy.recourse=false", "--vary", "depot.plug_kw=7,0.01")
    result = swapfleet("compare", "shanghai", *starved, "--days", 10, "--json").json
    assert result["variants"][1]["difference"]["cost_per_day"]["mean"] < 0
    assert result["best"] == "depot.plug_kw=7"


def test_a_target_holds_only_at_stations_that_the_fleet_visits(swapfleet):
    swapfleet("init", "city")
    sites = pd.read_csv("city/sites.csv", encoding="utf-8-sig")
    sites.loc[len(sites)] = {"id": 99, "kind": "station", "lat": 31.4, "lon": 121.5}
    sites.loc[sites["id"] == 99, ["packs", "traffic.arrivals_per_hour"]] = 1
    sites.to_csv("city/sites.csv", index=False)
    assert swapfleet("harden", "city", "--target", "wait_min<=1", *QUICK, "--json").json["meets"]
    result = swapfleet("simulate", "city", *QUICK, "--json").json
    assert result["stations"]["99"]["wait_min"]["low"] > 1


@pytest.mark.parametrize("command", ["robustness", "harden"])
def test_a_plan_without_routes_is_not_called_safe(swapfleet, command):
    result = swapfleet(command, "shanghai", "--set", "day.end=08:01", *QUICK, "--json", code=3).json
    assert result["answer"].startswith("No truck drives")
    assert "The plan leaves out 17 stores" in result["answer"]


def test_stations_alone_need_no_plan_whatever_the_options(swapfleet):
    Path("sites.csv").write_text("id,kind\nS1,station\n")
    Path("one.toml").write_text('sites.file = "sites.csv"\nstations.traffic.arrivals_per_hour = 1')
    result = swapfleet("run", Path("one.toml").resolve(), "--iterations", 5, *QUICK, "--json").json
    assert result["plan"] is None
    stored = json.loads(Path("swapfleet-out/run.json").read_text())
    assert stored["command"] == "swapfleet run one.toml --iterations 5 --days 3"


@pytest.mark.parametrize(
    "command",
    [("check",), ("distances",), ("plan",), ("run", "--days", 1), ("harden", "--days", 1),
     ("compare", "--days", 1, "--vary", "prices.swap_kwh=1,2"), ("robustness", "--days", 1)],
    ids=lambda command: command[0],
)  # fmt: skip
def test_a_warning_reaches_the_user_once_in_every_command_and_in_the_report(
    swapfleet, command, tmp_path_factory
):
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    (elsewhere / "sites.csv").write_text(
        "id,kind,lat,lon,boxes\nD,depot,31,121,\nA,store,31.1,121,3\nS,station,31.1,121.1,4\n"
    )
    (elsewhere / "city.toml").write_text('sites.file = "sites.csv"\nroads.detour_factor = 1.3\n')
    outcome = swapfleet(command[0], elsewhere / "city.toml", *command[1:], "--json")
    assert outcome.json
    assert outcome.err.count("a station takes no order") == 1
    if command[0] == "run":
        page = Path("swapfleet-out/report.html").read_text("utf-8")
        assert "a station takes no order" in page
        assert str(elsewhere) not in page


def test_days_left_out_end_with_the_dated_orders(swapfleet):
    Path("orders.csv").write_text("date,id,boxes\n2026-10-01,1,7\n2026-10-03,5,6\n")
    result = swapfleet("simulate", "shanghai", "--set", "orders.file=orders.csv", "--json").json
    assert result["days"] == 3


def test_a_mixed_fleet_is_billed_by_type_and_no_number_is_cut_on_a_narrow_screen(
    swapfleet, monkeypatch
):
    monkeypatch.setattr("sim.cli.terminal._PIPE_WIDTH", 80)
    text = swapfleet("run", "mixed-fleet", "--iterations", 500, "--days", 1).out
    types = json.loads(Path("swapfleet-out/summary.json").read_text())["vehicle_types"]
    costs = " ".join(f"{own['cost_per_day']['mean']:,.2f}" for own in types.values())
    assert f"Total {costs}" in " ".join(text.split())
    assert "Distance, km a day" in text
    assert not {"km_per_day", "…"} & set(text.split())
