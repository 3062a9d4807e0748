"""Which truck may drive which road of a raw map, and how fast."""

import numpy as np
import pytest

from scenarios import roads
from scenarios.errors import InputWarning
from scenarios.settings import Settings
from tests.scenarios.roads.towns import lon_lat, overpass_reply, sites_at, street

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.InputWarning")

VAN = {"curb_kg": 2000, "payload_kg": 1500, "height_m": 2.5}
TRUCK = {"curb_kg": 4000, "payload_kg": 3500, "height_m": 3.8}
# 1 - 2 - 3 - 4 is 3 km, and the way round the stretch from 2 to 3 makes it 7.
PLACES = {
    1: (0, 0),
    2: (1, 0),
    3: (2, 0),
    4: (3, 0),
    5: (1, 2),
    6: (2, 2),
    7: (1.8, 0),
    8: (1.8, -1),
}
ENDS = (0, 0), (3, 0)


@pytest.fixture
def types(tmp_path):
    """The settings of a van and a truck, on a map whose short cut has some tags."""

    def settings(tags, way_round=True, spur=None, **keys):
        ways = [([1, 2], {}), ([2, 7, 3], tags), ([3, 4], {}), ([7, 8], spur or tags)]
        ways += [([2, 5, 6, 3], {})] * way_round
        (tmp_path / "map").write_bytes(overpass_reply(PLACES, ways))
        keys["file"] = tmp_path / "map"
        return {
            "van": Settings(roads=keys, vehicle=VAN),
            "truck": Settings(roads=keys, vehicle=TRUCK),
        }

    return settings


def km(types, *places):
    tables = roads.measure_types(types, sites_at(*places))
    return [round(table.km[0, 1], 1) for table in tables.values()]


@pytest.mark.parametrize(
    ("tags", "van_km", "truck_km"),
    [
        ({"goods": "no"}, 7, 3),
        ({"hgv": "no"}, 3, 7),
        ({"hgv": "destination"}, 3, 7),
        ({"access": "customers", "goods": "yes"}, 3, 7),
        ({"oneway:hgv": "-1"}, 3, 7),
        ({"maxweight": "3.5"}, 3, 7),
        ({"maxweight": "7,5 t"}, 3, 3),
        ({"maxweight": "3400 kg"}, 7, 7),
        ({"maxweight": "8 st"}, 3, 7),
        ({"maxweight": "10,000 lbs"}, 3, 7),
        ({"maxweight": "none"}, 3, 3),
        ({"maxweightrating:hgv": "2"}, 3, 7),
        ({"maxweight:backward": "2"}, 3, 3),
        ({"maxheight": "3.8"}, 3, 3),
        ({"maxheight": "12'5\""}, 3, 7),
        ({"maxheight": "default", "maxheight:physical": "2.4 m"}, 7, 7),
    ],
)
def test_weight_and_height_bar_roads(types, tags, van_km, truck_km):
    assert km(types(tags), *ENDS) == [van_km, truck_km]


def test_local_roads_serve_their_own_sites_and_nobody_else(types):
    local = types({"access": "destination"})["van"]
    travel = roads.measure(local, sites_at(*ENDS, (1.8, -1)))
    assert travel.km.round(1).tolist() == [[0, 7, 2.8], [7, 0, 2.2], [2.8, 2.2, 0]]
    assert km(types({"access": "destination"}, way_round=False), *ENDS) == [3, 3]


def test_a_weight_limit_except_for_access(types):
    tags = {"maxweight": "3.5", "maxweight:conditional": "none @ destination"}
    assert km(types(tags), *ENDS) == [3, 7]
    assert km(types(tags), (0, 0), (1.8, -1)) == [2.8, 2.8]


def test_a_barred_truck_stops_nearby_or_has_no_road(types):
    assert km(types({"hgv": "no"}), (0, 0), (1.8, 0)) == [1.8, 6]
    with pytest.warns(InputWarning, match=r"7.5 t and 3.8 m from a depot to site s1"):
        assert km(types({"maxweight": "5"}, way_round=False), *ENDS) == [3, 1e6]
    assert km(types({"maxweight": "5"}, way_round=False, max_walk_m=2500), *ENDS)[1] < 3


def test_each_depot_serves_its_own_side_of_a_weak_bridge(types):
    sites = sites_at((0, 0), (3, 0), (1, 0), (2, 0))
    sites = type(sites)(**{**vars(sites), "kinds": ("depot", "depot", "store", "charger")})
    travel = roads.measure(types({"maxweight": "5"}, way_round=False)["truck"], sites)
    assert travel.has_road.tolist() == [[1, 0, 1, 0], [0, 1, 0, 1]] * 2


def test_each_type_is_drawn_on_its_own_path(types):
    corner = np.array(lon_lat(*PLACES[5]))
    lines = [
        roads.trace(own, sites_at(*ENDS), [(0, 1)])[0] for own in types({"hgv": "no"}).values()
    ]
    assert [np.abs(line - corner).sum(axis=1).min() < 1e-6 for line in lines] == [False, True]


def test_types_on_the_same_roads_share_arrays_but_not_hills(types):
    van, truck = roads.measure_types(types({"maxweight": "40"}), sites_at(*ENDS)).values()
    assert van.km is truck.km
    assert van.minutes is truck.minutes
    both = {"van": Settings(vehicle=VAN), "truck": Settings(vehicle=TRUCK)}
    hill = street({1: 0, 2: 50, 3: 100})
    van, truck = roads.measure_types(both, sites_at((0, 0), (2, 0)), hill).values()
    assert van.km is truck.km
    assert truck.hills[0, 1, 0, 0] == pytest.approx(2 * van.hills[0, 1, 0, 0], rel=0.01)


@pytest.mark.parametrize(
    ("tags", "van_kmh", "truck_kmh", "back_kmh"),
    [
        ({"maxspeed": "50", "maxspeed:hgv": "30"}, 50, 30, 30),
        ({"maxspeed": "50", "maxspeed:hgv": "DE:urban"}, 50, 50, 50),
        ({"maxspeed:forward": "40", "maxspeed:backward": "60"}, 40, 40, 60),
        ({"maxspeed:forward": "20", "maxspeed:hgv": "60"}, 20, 20, 60),
        ({"maxspeed": "walk"}, 7, 7, 7),
        ({"maxspeed": "DE:zone30"}, 30, 30, 30),
        ({"maxspeed": "GB:zone:20"}, 32.19, 32.19, 32.19),
    ],
)
def test_speed_limits(types, tags, van_kmh, truck_kmh, back_kmh):
    van, truck = roads.measure_types(types(tags), sites_at((1, 0), (2, 0))).values()
    minutes = np.array([van.minutes[0, 1], truck.minutes[0, 1], truck.minutes[1, 0]])
    assert 60 / minutes == pytest.approx([van_kmh, truck_kmh, back_kmh], rel=1e-3)
