"""What was released keeps working, and what it stored keeps opening.

`samples/N` holds the public surface and one file of each kind as format N left them. A sample is
never changed: a release that adds to the surface adds to `surface.json`, and a new format gets a
folder of its own.
"""

import dataclasses
import inspect
import json
import shlex
import shutil
import zipfile
from pathlib import Path

import pytest
import typer

import planner
import scenarios
import sim
from scenarios.settings import Settings
from scenarios.settings.keys import key_types
from sim.cli import app, main
from sim.report.saving import write_report
from sim.studies.running.options import RunOptions
from sim.world.run.hooks import ParkedTruck, StationView

SAMPLES = sorted((Path(__file__).parent / "samples").iterdir())
STUDIES = ["simulate", "robustness", "capacity", "harden", "compare"]
PACKAGES = (scenarios, planner, sim)

each_sample = pytest.mark.parametrize("sample", SAMPLES, ids=lambda folder: folder.name)


def surface():
    """Each public thing, with its flags, its parameters in order, or its fields."""
    commands = typer.main.get_command(app).commands
    exported = {f"{p.__name__}.{name}": getattr(p, name) for p in PACKAGES for name in p.__all__}
    views = (sim.TruckView, StationView, sim.DepotView, ParkedTruck, sim.ChargingDecision)
    return {
        "exports": list(exported),
        "scenario keys": list(key_types(Settings)),
        "study keywords": list(RunOptions.__annotations__),
        **{
            f"swapfleet {name}": [flag for p in command.params for flag in p.opts if "--" in flag]
            for name, command in commands.items()
        },
        **{name: parameters(each) for name, each in exported.items() if inspect.isfunction(each)},
        **{view.__name__: [field.name for field in dataclasses.fields(view)] for view in views},
    }


def parameters(function):
    return [
        f"{position}:{each.name}" if each.kind == each.POSITIONAL_OR_KEYWORD else each.name
        for position, each in enumerate(inspect.signature(function).parameters.values())
    ]


def key_paths(value, prefix=""):
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, f"{prefix}[]")}
    if isinstance(value, dict):
        return {path for key in value for path in key_paths(value[key], f"{prefix}.{key}")}
    return {prefix}


def test_the_exports_are_deliberate():
    pinned = json.loads((SAMPLES[-1] / "surface.json").read_text())
    assert surface()["exports"] == pinned["exports"]


@each_sample
def test_every_released_name_flag_and_key_is_still_there(sample):
    today = surface()
    for thing, names in json.loads((sample / "surface.json").read_text()).items():
        assert set(names) <= set(today[thing]), thing


@each_sample
def test_a_stored_scenario_and_plan_open_whole(sample):
    scenario = scenarios.load_scenario(sample / "scenario.toml")
    plan = planner.read_plan(sample / "plan.json", scenario).to_dict()
    stored = json.loads((sample / "plan.json").read_text(encoding="utf-8"))
    assert {key: plan[key] for key in stored if key != "format"} == {
        key: value for key, value in stored.items() if key != "format"
    }


@each_sample
@pytest.mark.parametrize("study", STUDIES)
def test_stored_results_open_and_their_command_still_gives_every_key_and_column(
    sample, study, tmp_path, monkeypatch
):
    shutil.copytree(sample, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    with zipfile.ZipFile("results.zip") as archive:
        archive.extractall("old")
    old = sim.open_results(Path("old", study))
    assert "Sample" in write_report(old.folder).read_text(encoding="utf-8")

    with pytest.raises(SystemExit) as ending:
        main([*shlex.split(old.manifest["command"])[1:], "--out", "new"])
    assert ending.value.code == 0
    new = sim.open_results("new")
    assert key_paths(old.summary) <= key_paths(new.summary)
    for name in old.table_names:
        assert set(old.table(name)) <= set(new.table(name)), name
