import json

import pytest

from scenarios import load_scenario
from sim.cli import main
from tests.sim.calibration.logs import formula_trips
from tests.sim.calibration.test_arrivals import arrivals

SCENARIO = """
name = "Our <b>fleet</b>"
sites.file = "sites.csv"
trip_log.file = "trips.csv"
stations = { packs = 9, traffic.log = "arrivals.csv", close = "24:00" }
tariff.periods = [{ start = "22:00", end = "06:00", price_kwh = -0.1 }]
calendar.holidays = [2024-05-01]
[vehicle_types."3.5 t"]
vehicle.kwh_per_km = 0.9
day.start = 07:30:00
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "scenario.toml").write_text(SCENARIO)
    (tmp_path / "sites.csv").write_text("id,kind\nS,station\n")
    formula_trips(200).to_csv("trips.csv", index=False)
    arrivals(21).to_csv("arrivals.csv", index=False)
    return tmp_path


def run(*arguments):
    with pytest.raises(SystemExit) as ending:
        main(["calibrate", "scenario.toml", *arguments])
    return ending.value.code


def test_the_written_scenario_is_the_given_one_under_the_fitted_settings(folder, capsys):
    assert run("--out", "fit/fitted.toml", "--json") == 0
    settings = json.loads(capsys.readouterr().out)["settings"]
    expected = load_scenario("scenario.toml", settings | {"stations.traffic.log": None})
    assert load_scenario("fit/fitted.toml").settings == expected.settings
    assert "# Fitted to 200 trips; 95% interval" in (folder / "fit/fitted.toml").read_text("utf-8")
    page = (folder / "fit/fitted.html").read_text("utf-8")
    assert "Error against temperature" in page
    assert "Station S, by hour" in page
    assert "<b>fleet" not in page

    as_flags = [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]
    with pytest.raises(SystemExit) as ending:
        main(["simulate", "scenario.toml", "--days=1", "--reps=2", "--workers=1", *as_flags])
    assert ending.value.code == 0


def test_neither_the_scenario_nor_an_edited_fit_is_overwritten(folder):
    assert run("--out", "scenario.toml") == 2
    assert (folder / "scenario.toml").read_text() == SCENARIO
    assert (run("--out", "fitted.toml"), run("--out", "fitted.toml")) == (0, 0)
    with (folder / "fitted.toml").open("a") as file:
        file.write("# mine\n")
    assert run("--out", "fitted.toml") == 2


def test_a_scenario_with_no_log_is_refused(capsys):
    with pytest.raises(SystemExit) as ending:
        main(["calibrate", "shanghai"])
    assert ending.value.code == 2
    assert "trip_log.file" in capsys.readouterr().err
