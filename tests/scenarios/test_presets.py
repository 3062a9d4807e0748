import numpy as np
import pytest

from scenarios import load_scenario
from scenarios.energy import moving_kwh
from scenarios.fitted_range import energy_source
from scenarios.settings import Settings


@pytest.mark.parametrize(
    ("preset", "load_share", "speed_kmh", "published_kwh_per_km"),
    [
        ("van", 0.5, 50, 0.175),
        ("light", 0.5, 50, 0.40),
        ("medium", 0.5, 50, 0.93),
        ("medium", 0.5, 25, 1.11),
        ("heavy", 1, 80, 1.10),
    ],
)
def test_a_preset_comes_near_its_published_figure(
    preset, load_share, speed_kmh, published_kwh_per_km
):
    truck = Settings(vehicle={"preset": preset}).vehicle
    km = np.ones(1)
    moving = moving_kwh(truck, load_share * truck.payload_kg, km, km * speed_kmh**2, km, False)
    assert moving + truck.auxiliary_kw / speed_kmh == pytest.approx(published_kwh_per_km, rel=0.04)


def test_a_preset_replaces_earlier_values_and_yields_to_those_beside_it():
    changes = {"vehicle.preset": "medium", "vehicle.battery_kwh": 200}
    medium = load_scenario("shanghai", changes)
    assert (medium.settings.vehicle.curb_kg, medium.settings.vehicle.battery_kwh) == (9700, 200)
    assert medium.limits["boxes"] == 15 * 3 * 4
    assert "Cenex" in energy_source(medium.settings.vehicle)
    assert medium.with_settings({"vehicle.preset": "light"}).limits["boxes"] == 48
    assert Settings().cargo.length_m == 4.3
