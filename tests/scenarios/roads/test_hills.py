import itertools
import sys
from contextlib import suppress

import networkx as nx
import numpy as np
import osmnx
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st
from rasterio.transform import Affine

from scenarios import roads
from scenarios.energy import arc_energy, over_hills
from scenarios.errors import InputError, InputWarning
from scenarios.settings import Settings
from scenarios.settings.vehicle import VehicleSettings
from scenarios.travel import HEAD, TAIL, WHOLE
from tests.scenarios.roads.towns import ROW, lon_lat, measure, random_town, street, town

ENDS = (0, 0), (2, 0)


def kwh(travel, load_kg=0, vehicle=None):
    """The whole, head and tail energy of each arc."""
    flat = arc_energy(VehicleSettings(**(vehicle or {})), travel)
    return (flat.empty_kwh + flat.per_kg_kwh * load_kg)[..., None] + travel.hills @ [1, load_kg]


def by_hand_kwh(km, rise_m, load_kg=0, kmh=25):
    """The default truck on an even slope, from forces and potential energy."""
    weight_n = (1730 + load_kg) * 9.81
    resistance_n = 0.5 * 0.7 * 1.2041 * 9.03 * (kmh / 3.6) ** 2 + 0.01 * weight_n
    work_kwh = (resistance_n * km * 1000 + weight_n * rise_m) / 3.6e6
    return work_kwh * (1.184 * 1.112 if work_kwh > 0 else 0.785)


@pytest.mark.parametrize("load_kg", [0, 2700])
def test_a_hill_and_a_valley_between_equal_heights(load_kg):
    up, down = by_hand_kwh(1, 100, load_kg), by_hand_kwh(1, -100, load_kg)
    hill = kwh(measure(street({1: 0, 2: 100, 3: 0}), *ENDS), load_kg)[0, 1]
    valley = kwh(measure(street({1: 100, 2: 0, 3: 100}), *ENDS), load_kg)[0, 1]
    assert hill[[WHOLE, HEAD, TAIL]] == pytest.approx([up + down, up, up + down])
    assert valley[[WHOLE, HEAD, TAIL]] == pytest.approx([up + down, up + down, up])
    assert up + down > by_hand_kwh(2, 0, load_kg)


def test_a_battery_that_empties_on_the_climb_is_noticed():
    arrival_kwh, lowest_kwh = over_hills(
        0.6, 35, *kwh(measure(street({1: 0, 2: 100, 3: 0}), *ENDS))[0, 1]
    )
    assert lowest_kwh < 0 < arrival_kwh


@given(st.integers(0, 10**6))
def test_sums_equal_a_walk_along_each_path(seed):
    graph, places = random_town(seed, size=7)
    height_m = np.random.default_rng(seed).uniform(0, 140, 7)
    nx.set_node_attributes(graph, dict(enumerate(height_m)), "elevation")
    for _, _, tags in graph.edges(data=True):
        tags["length"] += 1000  # so that nothing is steep enough to be clamped
    vehicle = {"auxiliary_kw": 2, "stop_go_ms2": 0}
    found = kwh(measure(graph, *places, speed_kmh=25, vehicle=vehicle), 0, vehicle)
    for start, end in itertools.permutations(graph, 2):
        running = [0]
        for here, there in itertools.pairwise(nx.dijkstra_path(graph, start, end, "length")):
            km = min(tags["length"] for tags in graph[here][there].values()) / 1000
            rise_m = height_m[there] - height_m[here]
            running.append(running[-1] + by_hand_kwh(km, rise_m) + 2 * km / 25)
        expected = running[-1], max(running), running[-1] - min(running)
        assert found[start, end, [WHOLE, HEAD, TAIL]] == pytest.approx(expected, abs=1e-9)


@given(st.integers(0, 10**6), st.floats(0, 2700), st.booleans(), st.sampled_from([0.01, 0.15]))
def test_no_round_trip_is_cheaper_than_on_the_flat(seed, load_kg, shorter, max_grade):
    graph, places = random_town(seed)
    travel = measure(graph, *places, shorter_direction=shorter, max_grade=max_grade)
    extra = travel.hills[:, :, WHOLE] @ [1, load_kg]
    triangles = extra[:, :, None] + extra[None, :, :] + extra.T[:, None, :]
    assert triangles.min() > -1e-9
    parts = kwh(travel, load_kg)
    assert (parts[..., [HEAD, TAIL]] >= np.maximum(parts[..., [WHOLE]], 0) - 1e-9).all()


def test_the_shorter_direction_still_climbs_one_way_and_descends_the_other():
    heights = {1: 0, 2: 140, 3: 60}
    ring = town(ROW, one_way=[(1, 2), (2, 3), (3, 1, {"length": 9000})], heights=heights)
    both = measure(ring, *ENDS, shorter_direction=True)
    assert both.hills == pytest.approx(measure(street(heights), *ENDS).hills)


def test_an_absurd_grade_is_clamped():
    travel = measure(street({1: 0, 2: 3910, 3: 0}), *ENDS)
    assert kwh(travel)[0, 1, HEAD] == pytest.approx(by_hand_kwh(1, 150))


@pytest.mark.parametrize("gap", [None, "nan", -32768])
def test_a_missing_height_is_interpolated(gap):
    travel = measure(street({1: 0, 2: gap, 3: 100}), *ENDS)
    assert kwh(travel)[0, 1, WHOLE] == pytest.approx(by_hand_kwh(2, 100))


def test_flat_without_heights_or_when_turned_off():
    assert measure(street(), *ENDS).hills is None
    assert measure(street({1: 4, 2: 4, 3: 4}), *ENDS).hills is None
    assert measure(street({1: 0, 2: 90, 3: 0}), *ENDS, grades=False).hills is None
    for _ in range(2):
        with pytest.warns(InputWarning, match="count as flat"):
            assert measure(street({2: 90}), *ENDS).hills is None


def test_numbers_that_graphml_holds_as_text(tmp_path):
    osmnx.save_graphml(street({1: 0, 2: 50, 3: 100}), tmp_path / "a.graphml")
    for travel in (
        measure(None, *ENDS, file=tmp_path / "a.graphml"),
        measure(nx.read_graphml(tmp_path / "a.graphml"), *ENDS),
    ):
        assert kwh(travel)[0, 1, WHOLE] == pytest.approx(by_hand_kwh(2, 100))


def test_hills_are_measured_again_for_another_truck():
    graph = street({1: 0, 2: 100, 3: 0})
    hilly, flat = measure(graph, *ENDS), measure(street(), *ENDS)
    heavy = {"curb_kg": 2730}
    assert not roads.still_valid(hilly, Settings(), Settings(vehicle=heavy))
    assert roads.still_valid(hilly, Settings(), Settings(vehicle={"battery_kwh": 50}))
    assert roads.still_valid(flat, Settings(), Settings(vehicle=heavy))
    assert not roads.still_valid(flat, Settings(), Settings(roads={"speed_kmh": 30}))
    climb_kwh = kwh(measure(graph, *ENDS, vehicle=heavy), 0, heavy)[0, 1, HEAD]
    assert climb_kwh == pytest.approx(by_hand_kwh(1, 100, 1000))


@pytest.fixture
def ridge(tmp_path):
    """Writes a GeoTIFF of a ridge 1 km east, with cells of 50 m from 0.5 km west."""

    def write(peak_m=100, columns=61):
        (west, north), (east, south) = lon_lat(-0.525, 0.5), lon_lat(-0.475, 0.45)
        row = peak_m * (1 - np.abs(np.arange(columns) * 0.05 - 1.5))
        shape = {"width": columns, "height": 20, "count": 1, "dtype": "float32"}
        grid = Affine(east - west, 0, west, 0, south - north, north)
        with rasterio.open(
            tmp_path / "a.tif", "w", crs="epsg:4326", transform=grid, **shape
        ) as tif:
            tif.write(np.tile(row, (20, 1)), 1)
        return tmp_path / "a.tif"

    return write


def test_a_raster_finds_a_hill_within_an_edge_and_a_changed_one_is_read_anew(ridge):
    for peak_m in (100, 60):
        travel = measure(town(ROW, [(1, 3)]), *ENDS, elevation=ridge(peak_m))
        assert kwh(travel)[0, 1, HEAD] == pytest.approx(by_hand_kwh(1, peak_m), rel=1e-4)


@pytest.mark.parametrize(
    ("unit", "metres"),
    [("metre", 1), ("ft", 0.3048), ("ftUS", 0.3048006), ("Foot_US", 0.3048006), ("cm", 0.01)],
)
def test_a_rasters_unit(ridge, unit, metres):
    path = ridge(100 / metres)
    with rasterio.open(path, "r+") as tif:
        tif.units = [unit]
    travel = measure(town(ROW, [(1, 3)]), *ENDS, elevation=path)
    assert kwh(travel)[0, 1, HEAD] == pytest.approx(by_hand_kwh(1, 100), rel=1e-4)


def test_an_unknown_unit_is_refused_until_it_is_set(ridge):
    with rasterio.open(path := ridge(), "r+") as tif:
        tif.units = ["DN"]
    with pytest.raises(InputError, match=r"'DN'.*roads\.elevation_unit"):
        measure(street(), *ENDS, elevation=path)
    assert measure(street(), *ENDS, elevation=path, elevation_unit="m").hills is not None


def test_a_tunnel_does_not_climb_the_hill_above_it(ridge):
    tunnel = {"tunnel": "yes"}
    graph = town({**ROW, 4: (-0.3, 0)}, [(1, 2, tunnel), (2, 3, tunnel), (1, 4)])
    travel = measure(graph, *ENDS, elevation=ridge())
    assert kwh(travel)[0, 1, HEAD] == pytest.approx(by_hand_kwh(2, 0), rel=1e-4)


def test_sites_beyond_the_raster(ridge):
    with pytest.warns(InputWarning, match="no height at 1 of the sites"):
        measure(street(), *ROW.values(), elevation=ridge(columns=40))
    with pytest.raises(InputError, match="no height for 3 of the 3 sites"):
        measure(street(), *ROW.values(), elevation=ridge(columns=5))


def test_a_raster_without_rasterio_says_what_to_install(ridge, monkeypatch):
    path = ridge()
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match="extra `elevation`"):
        measure(street(), *ENDS, elevation=path)


@pytest.mark.filterwarnings("ignore::scenarios.errors.InputWarning")
@given(at=st.integers(0, 600), patch=st.binary(max_size=4), end=st.sampled_from([0, 500, None]))
def test_any_bytes_as_a_raster_give_a_table_or_an_input_error(ridge, at, patch, end):
    path = ridge()
    content = path.read_bytes()
    path.write_bytes((content[:at] + patch + content[at + len(patch) :])[:end])
    with suppress(InputError):
        hills = measure(street(), *ENDS, elevation=path).hills
        assert hills is None or np.isfinite(hills).all()
    path.unlink()
