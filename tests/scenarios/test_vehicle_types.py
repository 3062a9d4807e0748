import math
import pickle

import pandas as pd
import pytest

from scenarios import InputError, InputWarning, build_scenario, load_scenario
from scenarios.energy import arc_energy

SITES = pd.DataFrame(
    {
        "id": ["D", "A", "S"],
        "kind": ["depot", "store", "station"],
        "lat": [31.0, 31.1, 31.05],
        "lon": [121.2, 121.2, 121.25],
        "boxes": [None, 4, None],
        "pallets": [None, 1, None],
    }
)
TWO = {"truck": {}, "3.5t": {"vehicle": {"payload_kg": 900, "capacity": {"pallets": 4}}}}


def scenario(**settings):
    dotted = {key.replace("__", "."): value for key, value in settings.items()}
    sites = SITES if settings.get("vehicle_types") is TWO else SITES.drop(columns="pallets")
    return build_scenario(sites, settings={"roads.detour_factor": 1.3, **dotted})


def test_a_scenario_that_names_no_type_has_one():
    plain = scenario()
    [only] = plain.vehicle_types.values()
    assert only.settings is plain.settings
    assert only.depots == (0,)


def test_types_take_the_top_level_as_their_defaults():
    mixed = scenario(vehicle_types=TWO, vehicle__payload_kg=2000, prices__deep_soc=0.2)
    truck, van = mixed.vehicle_types.values()
    assert (truck.name, van.name) == ("truck", "3.5t")
    assert truck.limits == {"weight_kg": 2000, "boxes": 48, "hanging": 172, "pallets": math.inf}
    assert van.limits == {"weight_kg": 900, "boxes": 48, "hanging": 172, "pallets": 4}
    assert van.settings.min_soc == 0.2
    assert mixed.travel_of(truck).km is mixed.travel_of(van).km


def test_types_outlast_changes_and_pickling():
    changed = scenario(vehicle_types=TWO).with_settings({"vehicle_types.3.5t.day.trips": 3})
    types = pickle.loads(pickle.dumps(changed)).vehicle_types
    assert [each.settings.day.trips for each in types.values()] == [1, 3]
    assert list(changed.with_settings({"vehicle_types.truck": None}).vehicle_types) == ["3.5t"]


def test_an_empty_table_in_a_file_names_a_type(tmp_path):
    SITES.drop(columns="pallets").to_csv(tmp_path / "sites.csv", index=False)
    (tmp_path / "scenario.toml").write_text(
        'sites.file = "sites.csv"\nroads.detour_factor = 1.3\n[vehicle_types.truck]\n'
        "[vehicle_types.van]\nday.start = 09:30:00\n"
    )
    types = load_scenario(tmp_path).with_settings({"day.end": "20:00"}).vehicle_types
    assert {name: each.shift for name, each in types.items()} == {
        "truck": (480, 1200),
        "van": (570, 1200),
    }


@pytest.mark.parametrize(
    ("own", "words"),
    [
        ({"vehicle.payload": 1}, r"vehicle_types.van\].*Did you mean vehicle.payload_kg"),
        ({"payload_kg": 1}, r"vehicle_types.van\].*Did you mean vehicle.payload_kg"),
        ({"vehicle.payload_kg": -1}, r"vehicle_types.van\].*payload_kg = -1"),
        ({"cargo.box_kg": 3}, "same for every truck"),
        ({"depot.plugs": 3}, r"same for every truck. Set it under \[depot\]"),
        ({"vehicle.depot": "X"}, "vehicle_types.van.vehicle.depot = 'X' is no depot"),
        ({"vehicle.battery_kwh": 50}, "station S.*truck 35 kWh, van 50 kWh.*vehicle_types column"),
        ({"day.latest_start": "19:00"}, "latest_start = 19:00 lies outside the working day"),
    ],
)
def test_a_faulty_type_is_refused_with_its_place(own, words):
    with pytest.raises(InputError, match=words):
        scenario(vehicle_types={"truck": {}, "van": own})


def test_a_type_that_never_swaps_may_have_another_pack():
    van = {"vehicle.battery_kwh": 50, "vehicle.refill": "depot"}
    assert scenario(vehicle_types={"van": van, "truck": {}}).pack_kwh("S") == 35


def test_a_slip_in_a_types_name_draws_a_warning():
    with pytest.warns(InputWarning, match="Did you mean vehicle_types.truck"):
        scenario(vehicle_types=TWO).with_settings({"vehicle_types.truk.vehicle.count": 1})


def test_a_range_is_a_flat_consumption_and_replaces_the_default_one():
    types = {"van": {"vehicle.range_km": 140}}
    flat = scenario(vehicle_types=types, vehicle__kwh_per_km=0.5, vehicle__auxiliary_kw=5)
    energy = arc_energy(flat.vehicle_types["van"].settings.vehicle, flat.travel)
    assert energy.empty_kwh == pytest.approx(flat.travel.km * (35 / 140 + 5 / 50))
    assert not energy.per_kg_kwh.any()


def test_unloading_takes_time_by_quantity():
    slow = scenario(day__service_min_per={"boxes": 1.5})
    terms = slow.call_terms(slow.vehicle_types["truck"], slow.orders)
    assert terms.service_min.tolist() == [0, 15 + 4 * 1.5, 0]


def test_a_change_that_every_type_hides_draws_a_warning():
    vans = scenario(vehicle_types={"van": {"vehicle.battery_kwh": 50}})
    with pytest.warns(InputWarning, match="Set vehicle_types.van.vehicle.battery_kwh"):
        vans.with_settings({"vehicle.battery_kwh": 60})
