"""The columns for several depots, chargers, pickups and vehicle types."""

import pytest

from scenarios import load_scenario
from tests.scenarios.tables.samples import read, refusal, save, told

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.InputWarning")

MATRIX = {"roads.matrix": "km.csv"}
TYPES = {
    **MATRIX,
    "vehicle_types.van": {"vehicle.payload_kg": 1000, "vehicle.capacity.boxes": 90},
    "vehicle_types.Big truck": {"vehicle.payload_kg": 5000},
}


def test_each_kind_of_site_takes_its_own_keys(tmp_path):
    content = (
        "id,kind,boxes,plugs,Plug power (W),site_kw,top_up,packs,depot.efficiency\n"
        "N,depot,,4,11000,,yes,,90%\nS,depot,,,,30,,,\nA,store,1,,,,,,\n"
        "C,Charging station,,2,120000,200,,,\nB.1,station,,,,80,,6,"
    )
    changes = {**MATRIX, "at_site": {"B.1.packs": 9, "S.plugs": 2}}
    assert read(tmp_path, content, changes).sites.own_values == {
        "N": {"plugs": 4, "plug_kw": 11, "top_up": "yes", "efficiency": 0.9},
        "S": {"site_kw": 30, "plugs": 2},
        "C": {"plugs": 2, "plug_kw": 120, "site_kw": 200},
        "B.1": {"site_kw": 80, "packs": 9},
    }
    assert "site N: plugs = 0" in refusal(read, tmp_path, content.replace(",4,", ",0,"), MATRIX)
    assert "at_site.A.packs" in refusal(read, tmp_path, content, {**MATRIX, "at_site.A.packs": 1})
    misplaced = content.replace("200,,,", "200,,3,")
    assert "a value of stations and this is a charger" in told(read, tmp_path, misplaced, MATRIX)[1]


def test_chargers_in_a_table_of_their_own_with_a_log(tmp_path):
    changes = {
        "sites.chargers_file": save(tmp_path, "c.csv", "Station ID,Type,Connectors\nC,DC,2"),
        "fast_chargers.traffic.log": save(tmp_path, "log.csv", "time\n8:00"),
    }
    tables = read(tmp_path, "id,kind\nS,station", changes)
    assert (tables.sites.kinds, list(tables.arrivals)) == (("station", "charger"), ["C"])
    changes["fast_chargers.traffic.replay"] = False
    assert not read(tmp_path, "id,kind\nS,station", changes).arrivals


@pytest.mark.parametrize(
    "headers",
    [
        "pickup_kg,pickup_boxes,pickup_pallets",
        "Pickup (kg),Returned cartons,EMPTIES_PLT",
        "RETURN_WEIGHT,boxes to collect,Pick-up pallets",
        "退货重量,回收箱数,回收托盘",
    ],
)
def test_pickups(tmp_path, headers):
    content = f"id,kind,{headers}\nD,depot,,,\nA,store,30,2,1"
    quantities = read(tmp_path, content, {**MATRIX, "vehicle.capacity.pallets": 4}).sites.quantities
    expected = {"pickup_kg": 30, "pickup_boxes": 2, "pickup_pallets": 1}
    assert {name: own[1] for name, own in quantities.items()} == expected


@pytest.mark.parametrize(
    ("cell", "types"),
    [("van", ("van",)), ("big_truck; VAN", ("Big truck", "van")), ("all", ()), ("", ())],
)
def test_vehicle_types(tmp_path, cell, types):
    content = f"id,kind,boxes,vehicle_types\nD,depot,,\nA,store,1,{cell}"
    assert read(tmp_path, content, TYPES).sites.terms[1].vehicle_types == types


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("1200,,,van", ["weight_kg = 1200", "type van holds", "admit another type"]),
        ("1200,60,,", ["does not fit", "orders.split", "vehicle_types."]),
        (",,5001,", ["pickup of pickup_kg = 5001", "vehicle_types.Big truck.vehicle.payload_kg"]),
        ("10,60,1200,", ["does not fit"]),  # the van holds the delivery, and the truck the pickup
    ],
)
def test_an_order_that_fits_no_type_that_may_call(tmp_path, row, expected):
    content = f"id,kind,weight_kg,boxes,pickup_kg,vehicle_types\nD,depot,,,,\nA,store,{row}"
    message = refusal(read, tmp_path, content, TYPES)
    assert all(part in message for part in expected), message
    assert read(tmp_path, content, {**TYPES, "orders.split": True}).sites.ids == ("D", "A")


def test_the_types_of_a_dated_order_count(tmp_path):
    orders = "date,id,weight_kg,vehicle_types\n2024-03-01,A,1200,\n2024-03-02,A,1200,van"
    changes = {**TYPES, "orders.file": save(tmp_path, "orders.csv", orders)}
    (problem,) = refusal(read, tmp_path, "id,kind\nD,depot\nA,store", changes).splitlines()
    assert "on 2024-03-02" in problem


def test_the_outside_cases_load_as_they_stand(shared):
    region = load_scenario(shared / "cases/region").sites
    assert (len(region.depots), len(region.stores), len(region.stations)) == (2, 300, 12)
    assert region.terms[region.index["2"]].vehicle_types == ("van",)
    beijing = load_scenario(shared / "benchmarks/beijing").sites
    assert (len(beijing.chargers), beijing.quantities["pickup_kg"][1]) == (100, 8.002252)
