import json
from pathlib import Path

import pandas as pd
import pytest

from scenarios import InputError, build_scenario
from sim import open_results, robustness, save_results, simulate
from sim.report import saving
from sim.report.saving import write_report
from sim.store import ResultsFolder, file_names

IDS = ["007", "=HYPERLINK(1)", "门店,一", "NA"]


@pytest.fixture(scope="module")
def scenario():
    sites = pd.DataFrame(
        {"id": IDS, "kind": ["depot", "store", "store", "station"], "boxes": [None, 3, 4, None]}
        | {"lat": [31.0, 31.05, 31.1, 31.02], "lon": 121.2}
    )
    return build_scenario(sites, settings={"roads.detour_factor": 1.3})


@pytest.fixture(scope="module")
def short(scenario):
    return simulate(scenario, days=2)


@pytest.fixture(scope="module")
def long(scenario):
    return simulate(scenario, days=3)


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_stored_tables_equal_those_in_memory_and_ids_stay_text(short, tmp_path):
    save_results(short, tmp_path)
    stored = open_results(tmp_path)
    assert stored.summary == short.to_dict()
    pd.testing.assert_frame_equal(stored.table("legs"), short.legs, check_dtype=False)
    assert set(stored.table("legs")["to"]) == set(IDS[:3])
    assert "'=HYPERLINK(1)" in (tmp_path / "legs.csv").read_text("utf-8-sig")
    assert set(files(tmp_path)) == set(file_names("simulation"))


def test_new_results_replace_all_of_the_old_and_nothing_else(scenario, short, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    save_results(robustness(scenario, days=2), tmp_path)
    assert set(files(tmp_path)) == {"notes.txt", *file_names("robustness")}
    (tmp_path / "stops.csv").write_text("edited, so mine")
    save_results(short, tmp_path)
    assert set(files(tmp_path)) == {"notes.txt", "stops.csv", *file_names("simulation")}


@pytest.mark.parametrize("name", ["bill.csv", "report.html", "run.json", "plan.json"])
@pytest.mark.parametrize("has_results", [False, True])
def test_a_file_of_the_users_stops_the_run(short, long, tmp_path, name, has_results):
    if has_results:
        save_results(short, tmp_path)
    (tmp_path / name).write_text("mine")
    before = files(tmp_path)
    with pytest.raises(InputError, match=name):
        save_results(long, tmp_path)
    assert files(tmp_path) == before


def test_an_interruption_before_the_commit_leaves_the_old_results(
    short, long, tmp_path, monkeypatch
):
    def interrupt(_):
        raise KeyboardInterrupt

    save_results(short, tmp_path)
    before = files(tmp_path)
    monkeypatch.setattr(saving, "render", interrupt)
    with pytest.raises(KeyboardInterrupt):
        save_results(long, tmp_path)
    assert files(tmp_path) == before


def test_a_kill_amid_the_move_is_finished_by_the_next_reader(short, long, tmp_path):
    out, new = tmp_path / "out", tmp_path / "new"
    save_results(short, out)
    save_results(long, new)
    expected = files(new)
    (new / "bill.csv").replace(out / "bill.csv")
    (out / ".swapfleet-work").mkdir()
    new.rename(out / ".swapfleet-work" / "committed")
    assert open_results(out).summary["days"] == 3
    assert files(out) == expected


def test_two_runs_cannot_write_one_folder(short, tmp_path):
    with ResultsFolder(tmp_path, ()), pytest.raises(InputError, match="another run"):
        save_results(short, tmp_path)


def test_a_manifest_cannot_make_us_delete_outside_the_folder(short, tmp_path):
    out = tmp_path / "out"
    save_results(short, out)
    (tmp_path / "bill.csv").write_bytes((out / "bill.csv").read_bytes())
    manifest = json.loads((out / "run.json").read_bytes())
    manifest["files"]["../bill.csv"] = manifest["files"]["bill.csv"]
    (out / "run.json").write_text(json.dumps(manifest))
    with pytest.raises(InputError):
        save_results(short, out)
    assert (tmp_path / "bill.csv").exists()


def test_newer_damaged_and_absent_results_are_refused_by_name(short, tmp_path):
    with pytest.raises(InputError, match="holds no results"):
        open_results(tmp_path)
    save_results(short, tmp_path)
    (tmp_path / "legs.csv").write_text("rep\n")
    with pytest.raises(InputError, match=r"legs\.csv"):
        write_report(tmp_path)
    Path(tmp_path / "run.json").write_text('{"generator": "swapfleet", "format": 2}')
    with pytest.raises(InputError, match="Upgrade"):
        open_results(tmp_path)
