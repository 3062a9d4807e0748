import numpy as np
import pandas as pd
import pytest

from planner import plan_routes
from scenarios import InputError, InputWarning, build_scenario, load_scenario
from scenarios.fitted_range import warn_outside_fit
from sim import calibrate, simulate
from tests.sim.calibration.logs import TRUE, bare, formula_trips, town, world_trips


def test_a_fit_finds_the_terms_of_an_independent_formula():
    fit = calibrate(bare(), trips=formula_trips(2000))
    drag = 6e-5 * 3600 * 3.6**2 / (0.5 * 1.2041 * 9.03 * 1.184 * 1.112)
    assert fit.settings["vehicle.drag_coefficient"] == pytest.approx(drag, rel=0.04)
    assert fit.settings["vehicle.base_kwh_per_km"] == pytest.approx(0.2, rel=0.08)
    assert fit.settings["vehicle.auxiliary_kw"] == pytest.approx(3, rel=0.12)
    assert fit.settings["vehicle.heating_kw_per_c"] == pytest.approx(0.25, rel=0.04)
    assert fit.settings["uncertainty.energy_cv"] == pytest.approx(0.05, rel=0.08)
    energy = fit.to_dict()["energy"]
    assert (energy["trips"], energy["tested"]) == (2000, 600)
    assert energy["after"]["mape"] == pytest.approx(0.05 * np.sqrt(2 / np.pi), rel=0.12)


def test_faulty_trips_are_set_aside_and_move_nothing():
    clean = formula_trips(600)
    faulty = clean.copy()
    faulty.loc[::20, "kwh"] *= 8
    faulty.loc[7::30, "kwh"] *= 0.1  # charged on the way
    fits = [calibrate(bare(), trips=log) for log in (clean, faulty)]
    assert sum(fits[1].to_dict()["energy"]["set_aside"].values()) == 50
    for key in ("vehicle.heating_kw_per_c", "vehicle.drag_coefficient", "uncertainty.energy_cv"):
        assert fits[1].settings[key] == pytest.approx(fits[0].settings[key], rel=0.05)
    assert fits[1].to_dict()["energy"]["after"]["mape"] < 0.05


def test_one_speed_gives_no_drag_and_no_auxiliary_power_and_says_so():
    fit = calibrate(bare(), trips=formula_trips(400, speeds=(40, 40)))
    assert set(fit.to_dict()["intervals"]) & {"vehicle.auxiliary_kw"} == set()
    assert any("cannot tell auxiliary power, air drag" in note for note in fit.notes)
    assert fit.settings["vehicle.heating_kw_per_c"] == pytest.approx(0.25, rel=0.1)


def test_a_summer_log_leaves_the_rule_for_cold_in_force():
    fit = calibrate(bare(), trips=formula_trips(400, degrees=(19, 30)))
    assert fit.scenario.settings.vehicle.heating_kw_per_c is None


@pytest.mark.parametrize("count", [1, 3, 8])
def test_a_small_log_gives_one_kwh_per_km(count):
    log = formula_trips(count, noise=0, speeds=(40, 41), degrees=(22, 22))
    fit = calibrate(bare(), trips=log)
    assert fit.settings["vehicle.kwh_per_km"] == pytest.approx(log.kwh.sum() / log.km.sum(), 1e-3)


def test_the_score_is_of_a_fit_that_never_saw_the_latest_trips():
    log = formula_trips(300)
    log["start"] = pd.date_range("2024-01-01", periods=300, freq="6h")
    log.loc[210:, "kwh"] *= 1.25
    fit = calibrate(bare(), trips=log.sample(frac=1, random_state=1))
    assert fit.to_dict()["energy"]["after"]["bias"] == pytest.approx(-0.2, abs=0.015)
    assert "differ from the fitted ones" in fit.answer
    scored = calibrate(bare(), trips=log[:210], test=log[210:]).to_dict()["energy"]
    assert scored["after"] == fit.to_dict()["energy"]["after"]


def test_each_type_is_fitted_to_its_own_trips():
    vans, trucks = formula_trips(300), formula_trips(300, seed=1)
    trucks["kwh"] *= 3
    log = pd.concat([vans.assign(vehicle_type="van"), trucks.assign(vehicle_type="truck")])
    fleet = bare(vehicle_types={"van": {}, "truck": {"vehicle.kwh_per_km": 9}})
    types = calibrate(fleet, trips=log).scenario.vehicle_types
    heating = [each.settings.vehicle.heating_kw_per_c for each in types.values()]
    assert heating == pytest.approx([0.25, 0.75], rel=0.1)
    assert types["truck"].settings.vehicle.kwh_per_km is None
    with pytest.raises(InputError, match="Add a column vehicle_type"):
        calibrate(fleet, trips=vans)


def there_and_back(settings, km=30.0):
    sites = pd.DataFrame({"id": ["D", "A"], "kind": ["depot", "store"], "weight_kg": [None, 500]})
    matrix = pd.DataFrame([[0, km], [km, 0]], index=["D", "A"], columns=["D", "A"])
    changes = {"vehicle.battery_kwh": 600, "uncertainty.energy_cv": 0}
    return build_scenario(sites, matrix=matrix, settings=settings | changes)


def kwh_per_km(scenario):
    figures = simulate(scenario, plan_routes(scenario, iterations=10), days=1, workers=1).metrics
    return figures["mean"]["kwh_per_day"] / figures["mean"]["km_per_day"]


@pytest.mark.parametrize("temperature_c", [-2, 20])
def test_the_world_uses_what_the_log_did_hills_included(temperature_c):
    log = formula_trips(1500, noise=0.01)
    rng = np.random.default_rng(1)
    log["climb_m"], log["descent_m"] = rng.uniform(0, 20, (2, 1500)) * log.km.to_numpy()
    log["kwh"] += 0.008 * log.climb_m - 0.003 * log.descent_m
    settings = calibrate(bare(vehicle__curb_kg=2200), trips=log).settings
    weather = {"roads.speed_kmh": 30, "weather.temperature_c": temperature_c}
    driven = there_and_back(settings | weather | {"vehicle.curb_kg": 2200})
    flat = 0.2 + 6e-5 * 30**2 + (3 + 0.25 * max(18 - temperature_c, 0)) / 30
    assert kwh_per_km(driven) == pytest.approx(flat + 10 * 0.005, rel=0.02)


def test_a_run_outside_the_log_draws_a_warning():
    settings = calibrate(bare(), trips=formula_trips(300, speeds=(15, 30))).settings
    with pytest.warns(InputWarning) as caught:
        warn_outside_fit(there_and_back(settings | {"weather.temperature_c": -20}))
    assert ["50 km/h" in str(w.message) for w in caught] == [True, False]
    assert "-20 °C" in str(caught[1].message)


def test_logs_of_our_own_world_give_back_its_settings(tmp_path):
    covered = []
    for seed in range(4):
        scenario = town(tmp_path, seed)
        intervals = calibrate(scenario, trips=world_trips(scenario, seed)).to_dict()["intervals"]
        covered += [intervals[k]["low"] <= v <= intervals[k]["high"] for k, v in TRUE.items()]
        heating = intervals["vehicle.heating_kw_per_c"]
        assert heating["high"] - heating["low"] < 0.1
    assert np.mean(covered) >= 0.85


def test_the_bus_in_the_world_uses_what_its_missions_did(shared):
    fit = calibrate(load_scenario(shared / "measured" / "zurich.toml"))
    energy = fit.to_dict()["energy"]
    assert (energy["trips"], energy["tested"]) == (985, 296)
    assert energy["after"]["mape"] <= 0.065
    assert abs(energy["after"]["bias"]) <= 0.03
    missions = pd.read_csv(shared / "measured" / "ztbus_missions.csv")
    for temperature_c in (4, 18, 29):
        like = missions[(missions.temperature_ambient_mean - 273.15 - temperature_c).abs() <= 2]
        km, hours = like.drivenDistance.sum() / 1e3, (like.endTime_unix - like.startTime_unix).sum()
        day = {"roads.speed_kmh": km / hours * 3600, "weather.temperature_c": temperature_c}
        measured = like.energyConsumption.sum() / 3.6e6 / km
        assert kwh_per_km(there_and_back(fit.settings | day)) == pytest.approx(measured, rel=0.09)


def test_trips_that_were_fitted_do_not_count_in_the_score():
    log = formula_trips(100)
    assert calibrate(bare(), trips=log[:70], test=log[50:]).to_dict()["energy"]["tested"] == 30
    assert "its error is not known" in calibrate(bare(), trips=log, test=log).answer


def test_the_answer_tells_of_a_second_kind_of_truck_that_was_set_aside():
    log = formula_trips(200)
    log.loc[::5, "kwh"] *= 2.6
    answer = calibrate(bare(), trips=log).answer
    assert "fitted to 160 trips" in answer
    assert "nothing of 40 of the log's 200 trips" in answer


def test_the_answer_says_when_the_scenario_did_better():
    tested = formula_trips(50, seed=1).assign(kwh=lambda log: log.km * 0.9, temperature_c=22)
    fit = calibrate(bare(vehicle__kwh_per_km=0.9), trips=formula_trips(100), test=tested)
    assert "own figures did better" in fit.answer


def test_a_fleet_that_burns_fuel_has_nothing_to_fit():
    with pytest.raises(InputError, match="only electric trucks"):
        calibrate(bare(vehicle__refill="fuel", vehicle__fuel_l_100km=12), trips=formula_trips(20))
