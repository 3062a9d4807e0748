"""How well `calibrate` does on measured logs, on our own world's, and on a very long one."""

import argparse
import resource
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1]))  # the logs of known settings are the tests'

from scenarios import InputWarning, load_scenario
from sim import calibrate, simulate
from tests.sim.calibration.logs import TRUE, bare, formula_trips, town, world_trips
from tests.sim.calibration.test_energy import kwh_per_km, there_and_back

BUS_LEGS = {
    "trip_log.columns": {
        **{"start": "startTime_iso", "minutes": "duration_s", "km": "drivenDistance"},
        **{"kwh": "energyConsumption", "temperature_c": "temperature_ambient_mean"},
        **{"climb_m": "ascent_m", "descent_m": "descent_m"},
    },
    "trip_log.units": {"minutes": "s", "km": "m", "kwh": "J", "temperature_c": "K"},
    "vehicle.curb_kg": 19000,
}
CAR = {
    "trip_log.columns": {
        **{"start": "Time", "minutes": "duration_s", "km": "distance_km"},
        **{"temperature_c": "tempAmb", "climb_m": "ascent_m", "descent_m": "descent_m"},
    },
    "trip_log.units": {"minutes": "s"},
    "vehicle.curb_kg": 1919,
}


def measured(data: Path) -> None:
    bus = calibrate(load_scenario(data / "zurich.toml"))
    fits = {
        "bus missions": bus,
        "bus legs": calibrate(bare(**BUS_LEGS), trips=data / "ztbus_legs.csv"),
        "car trips": calibrate(bare(**CAR), trips=data / "jilin_car_trips.csv"),
    }
    for name, fit in fits.items():
        print(name, fit.to_dict()["energy"], *fit.notes, sep="\n  ")
    missions = pd.read_csv(data / "ztbus_missions.csv")
    for temperature_c in (4, 18, 29):
        like = missions[(missions.temperature_ambient_mean - 273.15 - temperature_c).abs() <= 2]
        km = like.drivenDistance.sum() / 1e3
        hours = (like.endTime_unix - like.startTime_unix).sum() / 3600
        day = {"roads.speed_kmh": km / hours, "weather.temperature_c": temperature_c}
        print(
            f"{temperature_c} °C, {len(like)} missions: measured "
            f"{like.energyConsumption.sum() / 3.6e6 / km:.3f} kWh/km, simulated "
            f"{kwh_per_km(there_and_back(bus.settings | day)):.3f}"
        )


def coverage(seeds: range) -> None:
    hits = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in seeds:
            scenario = town(Path(folder), seed)
            found = calibrate(scenario, trips=world_trips(scenario, seed)).to_dict()["intervals"]
            hits.append(
                {k: found[k]["low"] <= v <= found[k]["high"] for k, v in TRUE.items() if k in found}
            )
    table = pd.DataFrame(hits, dtype=float)
    print(table.agg(["mean", "count"]).T, f"\nall: {table.stack().mean():.3f}")


def hub(data: Path, runs: int = 100) -> None:
    logged = load_scenario(data / "dundee.toml")
    fitted, days = calibrate(logged).scenario, logged.data_days
    for packs in (4, 6):

        def wait_min(scenario, seed, packs=packs):
            changed = scenario.with_settings({"stations.packs": packs})
            result = simulate(changed, days=days, reps=1, seed=seed, workers=1)
            return result.to_dict()["stations"]["L"]["wait_min"]["mean"]

        waits = [wait_min(fitted, seed) for seed in range(runs)]
        print(
            f"{packs} packs, {days} days: replayed {wait_min(logged, 1):.2f} min; {runs} fitted "
            f"runs {min(waits):.2f} to {max(waits):.2f}, mean {np.mean(waits):.2f}"
        )


def million() -> None:
    with tempfile.TemporaryDirectory() as folder:
        log = formula_trips(1_000_000).round(3)
        log["start"] = pd.date_range("2022-01-01", periods=len(log), freq="min")
        log.to_csv(file := Path(folder, "trips.csv"), index=False)
        del log
        began = time.perf_counter()
        fit = calibrate(bare(), trips=file)
        seconds = time.perf_counter() - began
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{fit.to_dict()['energy']['trips']:,} trips: {seconds:.0f} s, {megabytes:,.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder")
    parser.add_argument("part", choices=["measured", "coverage", "hub", "million"])
    arguments = parser.parse_args()
    logs = arguments.data / "measured"
    warnings.simplefilter("ignore", InputWarning)
    parts = {
        "measured": lambda: measured(logs),
        "coverage": lambda: coverage(range(1000, 1100)),
        "hub": lambda: hub(logs),
        "million": million,
    }
    parts[arguments.part]()
