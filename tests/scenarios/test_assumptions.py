import warnings

import pandas as pd
import pytest

from scenarios import build_scenario, check_scenario, load_scenario
from scenarios.assumptions import load_notes, warn_of_assumptions
from scenarios.examples import example_files


def town(settings=None, boxes=(30, 30), kg=(150, 150), refill="station"):
    sites = pd.DataFrame(
        {
            "id": ["D", "a", "b", "S"],
            "kind": ["depot", "store", "store", refill],
            "lat": [31.0, 31.01, 31.02, 31.03],
            "lon": 121.0,
            "boxes": [None, *boxes, None],
            "weight_kg": [None, *kg, None],
        }
    )
    return build_scenario(sites, settings={"roads.detour_factor": 1.3, **(settings or {})})


def doubts(scenario):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warn_of_assumptions(scenario)
    return " ".join(str(each.message) for each in caught)


def test_boxes_of_the_default_size_that_fill_a_truck_draw_a_warning():
    assert "A truck is full at 48 boxes" in doubts(town())
    van = {"vehicle_types.van.vehicle.preset": "van"}
    assert "of type van is full at 16 boxes" in doubts(town(van, boxes=(10, 10)))


@pytest.mark.parametrize(
    "changes",
    [
        {"settings": {"vehicle.capacity.boxes": 48}},
        {"settings": {"cargo.box_side_m": 0.5}},
        {"boxes": (20, 20)},
        {"kg": (2000, 2000)},
    ],
)
def test_a_limit_that_is_given_or_does_not_bind_draws_none(changes):
    assert not doubts(town(**changes))


def test_an_empty_weight_draws_a_warning_where_the_others_belie_the_rule():
    text = doubts(town(boxes=(10, 10), kg=(300, None)))
    assert "site b: the weight is empty" in text
    assert "6 times" in text
    assert not doubts(town(boxes=(10, 10), kg=(55, None)))


def test_a_range_that_a_presets_auxiliary_power_shortens_draws_a_warning():
    truck = {"vehicle.preset": "medium", "vehicle.range_km": 200}
    text = doubts(town(truck))
    assert "auxiliary_kw = 16" in text
    assert "kwh_per_km = 1.25" in text
    assert not doubts(town(truck | {"vehicle.auxiliary_kw": 0}))
    assert not doubts(town({"vehicle.preset": "medium", "vehicle.kwh_per_km": 1.25}))


def test_default_prices_under_another_currency_are_named_if_the_fleet_pays_them():
    own = {"currency": "GBP", "prices.vehicle_day": 120, "vehicle.capacity.boxes": 48}
    text = doubts(town(own))
    assert "prices.depreciation_km = 1," in text
    assert "swap_kwh" in text
    assert "vehicle_day" not in text
    assert "fuel_l" not in text
    plugged = doubts(town(own | {"vehicle.refill": "plug"}, refill="charger"))
    assert "fast_chargers.price_kwh = 1.4" in plugged
    assert "swap_kwh" not in plugged
    assert not doubts(town(own | {"currency": "RMB"}))


def test_check_says_what_a_truck_holds_of_all_that_is_ordered():
    assert load_notes(town()) == ["A truck holds 2,700 weight_kg, 48 boxes."]
    assert "A truck holds 2,700 weight_kg, 48 boxes, 172 hanging." in check_scenario().notes


@pytest.mark.parametrize("name", example_files())
def test_the_examples_draw_no_warning(name):
    assert not doubts(load_scenario(name))
