"""What was released keeps working, and what it stored keeps opening.

`samples/N` holds the public surface and files of each kind as format N left them; those in
`samples/1/week` were written by commit 9c9d974. A sample is never changed: a release that adds to
the surface adds to `surface.json`, and a new format gets a folder of its own.
"""

import dataclasses
import inspect
import json
import shlex
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import typer

import planner
import scenarios
import sim
from planner.model.plan import Cost
from scenarios.settings import Settings
from scenarios.settings.keys import key_types
from sim.cli import app, main
from sim.report.saving import write_report
from sim.store import StoredResults
from sim.world import COLUMNS, ParkedTruck, StationView
from tests.sim.calibration.logs import bare, formula_trips
from tests.sim.calibration.test_arrivals import arrivals

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.InputWarning")

ROOT = Path(__file__).parent / "samples"
SURFACES = sorted(ROOT.glob("*/surface.json"))
SAMPLES = sorted(archive.parent for archive in ROOT.rglob("results.zip"))
RESULTS = [
    (sample, folder.name)
    for sample in SAMPLES
    for folder in zipfile.Path(sample / "results.zip").iterdir()
]
WEEK = ROOT / "1" / "week"
PACKAGES = (scenarios, planner, sim)
STUDIES = (sim.simulate, sim.robustness, sim.capacity, sim.harden, sim.compare)


def name_of(value):
    return value.relative_to(ROOT).as_posix() if isinstance(value, Path) else value


def surface():
    """Each public thing, with its flags, its parameters in order, its attributes or its columns."""
    commands = typer.main.get_command(app).commands
    exported = {f"{p.__name__}.{name}": getattr(p, name) for p in PACKAGES for name in p.__all__}
    classes = [
        *filter(dataclasses.is_dataclass, exported.values()),
        *(Cost, StoredResults, StationView, ParkedTruck),
    ]
    return {
        "exports": list(exported),
        "scenario keys": list(key_types(Settings)),
        "study keywords": sorted(set.intersection(*(set(parameters(each)) for each in STUDIES))),
        **{
            f"swapfleet {name}": [flag for p in command.params for flag in p.opts if "--" in flag]
            for name, command in commands.items()
        },
        **{name: parameters(each) for name, each in exported.items() if inspect.isfunction(each)},
        **{each.__name__: attributes(each) for each in classes},
        **{f"{table}.csv": list(columns) for table, columns in COLUMNS.items()},
    }


def stored_surface(results):
    """A study's JSON keys and columns, without the bounds of figures."""
    summary, study = results.summary, results.summary["study"]
    tables = (name for name in results.table_names if name not in COLUMNS)
    return {
        f"results of {study}: keys": [
            *summary,
            *(f"metrics.{n}" for n in summary.get("metrics", ())),
        ],
        **{
            f"results of {study}: {name}.csv": [
                column for column in results.table(name) if not column.endswith(("_low", "_high"))
            ]
            for name in tables
        },
    }


def check_pinned(results):
    today = stored_surface(results)
    for pinned in SURFACES:
        for thing, names in json.loads(pinned.read_text()).items():
            if thing.startswith(f"results of {results.summary['study']}:"):
                assert set(names) <= set(today[thing]), thing


def parameters(function):
    return [
        f"{position}:{each.name}" if each.kind == each.POSITIONAL_OR_KEYWORD else each.name
        for position, each in enumerate(inspect.signature(function).parameters.values())
    ]


def attributes(cls):
    names = {*dir(cls), *(field.name for field in dataclasses.fields(cls))}
    return sorted(name for name in names if not name.startswith("_"))


def key_paths(value, prefix=""):
    """The path of every key. One that holds null now, or held it then, is still there."""
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, f"{prefix}[]")}
    if isinstance(value, dict):
        own = {f"{prefix}.{key}": item for key, item in value.items()}
        return {*own, *(path for key, item in own.items() for path in key_paths(item, key))}
    return set()


def as_stored(value, stored):
    """`value` without the keys that later releases added."""
    if isinstance(stored, dict):
        return {key: as_stored(value[key], stored[key]) for key in stored}
    if isinstance(stored, list):
        return [as_stored(*pair) for pair in zip(value, stored, strict=True)]
    return value


def unpack(sample, folder):
    shutil.copytree(sample, folder, dirs_exist_ok=True)
    with zipfile.ZipFile(folder / "results.zip") as archive:
        archive.extractall(folder / "old")


def run_again(old, out):
    with pytest.raises(SystemExit) as ending:
        main([*shlex.split(old.manifest["command"])[1:], "--workers", "1", "--out", str(out)])
    assert ending.value.code in (0, 3)  # so short a run may no longer be enough for a verdict
    return sim.open_results(out)


def test_the_exports_are_deliberate():
    assert set(surface()["exports"]) == set(json.loads(SURFACES[-1].read_text())["exports"])


@pytest.mark.parametrize("pinned", SURFACES, ids=name_of)
def test_every_released_name_flag_key_and_attribute_is_still_there(pinned):
    today, released = surface(), json.loads(pinned.read_text())
    for thing, names in released.items():
        if "options" in names:  # which stood for the keywords that all studies share
            names = {*names, *released["study keywords"]} - {"options"}
        assert thing.startswith("results of") or set(names) <= set(today[thing]), thing


@pytest.mark.parametrize("sample", SAMPLES, ids=name_of)
def test_a_stored_scenario_and_plan_open_whole(sample):
    scenario = scenarios.load_scenario(sample / "scenario.toml")
    plan = planner.read_plan(sample / "plan.json", scenario).to_dict()
    stored = json.loads((sample / "plan.json").read_text(encoding="utf-8"))
    assert as_stored(plan, stored) == stored


def test_documented_attributes_keep_their_meaning():
    scenario = scenarios.load_scenario(WEEK / "scenario.toml")
    plan = planner.read_plan(WEEK / "stops.csv", scenario)
    route = plan.routes[0]
    assert (route.stops, route.distance_km, route.swaps, route.deep_km) == (
        ("DC", "007", "S1", "008", "DC"), 29 + 14 + 14 + 37, 1, 0
    )  # fmt: skip
    assert (route.cost.fixed, route.cost.distance) == pytest.approx((400, 94 * 1.4))
    assert (plan.vehicles, plan.distance_km, dict(plan.unserved)) == (2, 154, {})
    assert (plan.energy_kwh, plan.cost.total) == pytest.approx((44.72, 1047.57), abs=0.005)
    released = ["route", "order", "site", "kind", "arrive_min", "start_min", "depart_min", "km"]
    assert list(plan.to_frame())[:11] == [*released, "load_kg", "kwh", "soc"]
    stops = pd.read_csv(WEEK / "stops.csv", encoding="utf-8-sig", dtype={"site": str})
    pd.testing.assert_frame_equal(
        planner.driver_stops(plan, scenario)[stops.columns], stops, check_dtype=False
    )

    changed = scenario.with_settings({"vehicle.count": 2}).with_station("S1", {"packs": 5})
    assert (scenario.settings.vehicle.count, changed.settings.vehicle.count) == (3, 2)
    result = sim.simulate(changed, plan, days=1, reps=2, workers=1)
    assert (result.scenario, result.plan, result.ok) == (changed, plan, True)
    assert result.metrics.loc["km_per_day", "mean"] == result.legs["km"].sum() / 2 == 154
    assert all(getattr(result, name) is table for name, table in result.tables().items())


@pytest.mark.parametrize(("sample", "study"), RESULTS, ids=name_of)
def test_stored_results_open_and_their_command_still_gives_every_key_and_column(
    sample, study, tmp_path, monkeypatch
):
    unpack(sample, tmp_path)
    monkeypatch.chdir(tmp_path)
    old = sim.open_results(Path("old", study))
    page = write_report(old.folder).read_text(encoding="utf-8")
    assert all(f'id="chart-{name}"' in page for name in ("map", "charge", "timeline", "bill"))

    new = run_again(old, "new")
    undecided = tuple(f".{key}." for key, value in new.summary.items() if value is None)
    lost = key_paths(old.summary) - key_paths(new.summary)
    assert sorted(path for path in lost if not path.startswith(undecided)) == []
    for name in old.table_names:
        assert set(old.table(name)) <= set(new.table(name)), name
    if sample == WEEK and study != "stranded":
        check_pinned(new)


def test_locate_gives_every_pinned_key_and_column(tmp_path):
    scenario = scenarios.load_scenario(WEEK / "scenario.toml", {"stations.site_cost_day": 10})
    sim.save_results(sim.locate(scenario, iterations=20, days=2, reps=2, workers=1), tmp_path)
    check_pinned(sim.open_results(tmp_path))


def test_calibrate_gives_every_pinned_key_and_column(tmp_path):
    arrivals(21).to_csv(tmp_path / "arrivals.csv", index=False)
    scenario = bare(stations__traffic__log=tmp_path / "arrivals.csv")
    fit = sim.calibrate(scenario, trips=formula_trips(100))
    today = {
        "keys": {path.removeprefix(".") for path in key_paths(fit.to_dict())},
        **{name: {*table.reset_index()} for name, table in fit.tables().items()},
    }
    pinned = json.loads(SURFACES[0].read_text())
    for thing, names in today.items():
        assert set(pinned[f"results of calibration: {thing}"]) <= names, thing


@pytest.mark.parametrize("study", ["simulate", "stranded"])
def test_a_stored_simulation_repeats_to_the_row_in_its_own_folder(study, tmp_path, monkeypatch):
    unpack(WEEK, tmp_path)
    monkeypatch.chdir(tmp_path)
    old = sim.open_results(Path("old", study))
    tables = {name: old.table(name) for name in ("legs", "swaps", "charges", "bill")}
    new = run_again(old, old.folder)
    for name, table in tables.items():
        pd.testing.assert_frame_equal(new.table(name)[table.columns], table)
