import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from planner.checking.checker import price_plan
from planner.model.problem import build_problem
from planner.model.route import SiteRoute
from scenarios.checking import check_scenario
from scenarios.examples import example_files, write_example
from scenarios.loading import build_scenario, load_scenario
from tests.scenarios.tables.samples import SITES, refusal, save

OPTIMUM = [
    [0, 9, 6, 3, 1, 10, 0],
    [0, 18, 2, 5, 7, 8, 16, 4, 0],
    [0, 11, 12, 23, 15, 17, 13, 14, 0],
]


def cost_of_optimum(scenario):
    routes = [SiteRoute(tuple(stops)) for stops in OPTIMUM]
    return round(price_plan(build_problem(scenario), routes).cost.total, 2)


def test_the_bundled_example_has_the_proven_optimum():
    assert cost_of_optimum(load_scenario()) == 1517.96


def test_the_bundled_distances_are_those_of_the_roads(shared):
    on_roads = load_scenario(shared / "cases/shanghai").travel.km
    assert np.abs(load_scenario("shanghai").travel.km - on_roads).max() < 1e-6


def test_the_bundled_example_loads_no_reader_that_it_does_not_need():
    program = (
        "import sys; from scenarios.loading import load_scenario; load_scenario().travel; "
        "print({'pandas', 'charset_normalizer', 'python_calamine'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"


@pytest.mark.parametrize(
    "name", ["gb18030_gcj02.csv", "padded.csv", "semicolons.csv", "workbook.xlsx"]
)
def test_typed_cases(shared, name):
    datum = "gcj02" if "gcj02" in name else "wgs84"
    changes = {"sites.file": shared / "cases/typed" / name, "sites.datum": datum}
    assert cost_of_optimum(load_scenario(shared / "cases/shanghai", changes)) == 1517.96


@pytest.mark.parametrize(
    ("name", "site", "cause"),
    [
        ("lat_lon_swapped", 5, "swapped"),
        ("duplicate_id", 8, "duplicate id"),
        ("order_too_big", 12, "boxes = 60"),
        ("off_the_map", 3, "from the nearest road"),
        ("not_a_number", 7, "not a number"),
    ],
)
def test_bad_cases(shared, name, site, cause):
    changes = {"sites.file": shared / f"cases/bad/{name}.csv"}
    (problem,) = check_scenario(shared / "cases/shanghai", changes).problems
    assert f"site {site}:" in problem
    assert cause in problem


def test_what_a_scenario_cannot_do_without(tmp_path):
    assert "sites.file is missing" in refusal(load_scenario, save(tmp_path, "a.toml", ""))
    assert "Did you mean a.toml?" in refusal(load_scenario, tmp_path / "b.toml")
    assert "shanghai" in refusal(load_scenario, "shangai")
    table = save(tmp_path, "sites.csv", SITES)
    assert "swapfleet init" in refusal(load_scenario, table)
    assert "roads.detour_factor" in refusal(build_scenario, pd.read_csv(table))
    assert "DataFrame" in refusal(build_scenario, str(table))
    assert "no named columns" in refusal(build_scenario, pd.DataFrame())


@pytest.mark.parametrize("name", example_files())
def test_a_written_example_runs_and_follows_its_sites(tmp_path, name):
    files = write_example(tmp_path / "new", name)
    findings = check_scenario(files[0])
    assert (findings.problems, findings.warnings) == ((), ())
    before = load_scenario(files[0])
    table = before.settings.sites.file
    assert table in files
    moved = pd.read_csv(table, dtype={"id": str})
    moved.loc[1, "lat"] += 0.1
    moved.to_csv(table, index=False)
    assert load_scenario(files[0]).travel.km[0, 1] != pytest.approx(before.travel.km[0, 1])


def test_an_example_never_overwrites(tmp_path):
    mine = save(tmp_path, "sites.csv", "mine")
    assert "exists" in refusal(write_example, tmp_path)
    assert list(tmp_path.iterdir()) == [mine]
    assert mine.read_text() == "mine"


def test_check_finds_problems_in_settings_tables_and_roads_at_once(tmp_path):
    save(tmp_path, "sites.csv", SITES.replace(",9,", ",nine,").replace("name", "pallets 2"))
    save(tmp_path, "orders.csv", "date,id,boxes,pallets\n2024-03-01,99,1,2")
    content = 'sites.file = "sites.csv"\norders.file = "orders.csv"\nroads.file = "no.graphml"\n'
    findings = check_scenario(save(tmp_path, "a.toml", content + "prices.tow = -1"))
    expected = ["prices.tow", '"nine"', '"99"', "no.graphml"]
    assert all(part in problem for part, problem in zip(expected, findings.problems, strict=True))
    assert ["looks like demand" in warning for warning in findings.warnings] == [True]
    assert json.loads(json.dumps(findings.to_dict()))["ok"] is False


def test_check_says_how_it_read_and_how_far_sites_moved(shared):
    changes = {"sites.file": shared / "cases/typed/gb18030_gcj02.csv", "sites.datum": "gcj02"}
    findings = check_scenario(shared / "cases/shanghai", changes)
    assert findings.ok
    assert all(part in " ".join(findings.notes) for part in ["GB18030", "(in t)", "gcj02", "合计"])
    assert len(findings.snap_m) == 28
    assert max(findings.snap_m.values()) < 1


@pytest.mark.parametrize("name", [name for name in example_files() if "shanghai" in name])
def test_a_written_example_keeps_its_credit(tmp_path, name):
    lines = write_example(tmp_path, name)[0].read_text(encoding="utf-8").splitlines()
    assert any(line.startswith("#") and "© OpenStreetMap contributors" in line for line in lines)


def test_files_are_named_from_the_working_folder(tmp_path, monkeypatch):
    file = write_example(tmp_path / "new")[0]
    fingerprint = load_scenario(file).fingerprint
    monkeypatch.chdir(tmp_path)
    findings = check_scenario("new", {"orders.file": "no.csv", "roads.file": "no.pbf"})
    assert "new/sites.csv: 1 depot, 17 stores, 10 stations." in findings.notes
    assert [problem.partition(":")[0] for problem in findings.problems] == [
        "no.csv",
        "roads.file = no.pbf",
    ]
    assert load_scenario(file).fingerprint == fingerprint


@pytest.mark.parametrize("denial", [False, "False", "no", 0])
def test_turning_the_download_off_keeps_the_other_source(denial):
    assert load_scenario(settings={"roads.download": denial}).settings.roads.matrix


def test_a_percentage_is_explained():
    assert "30% is 0.3" in refusal(load_scenario, None, {"prices.deep_soc": "30%"})


def test_a_detour_that_shortens_is_noticed():
    (warning,) = check_scenario(settings={"roads.detour_factor": 0.3}).warnings
    assert "write 1.3" in warning
