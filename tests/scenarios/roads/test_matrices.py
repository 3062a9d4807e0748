"""What a matrix means: pairs with no road, chains, given times, and tables that cannot be right."""

import json
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios import roads
from scenarios.energy import arc_energy
from scenarios.errors import InputError, InputWarning
from scenarios.roads.chains import chain_sums
from scenarios.roads.places import positions, straight_km
from scenarios.settings import Settings
from scenarios.tables.matrix import square_csv
from scenarios.travel import NO_ROAD_KM
from tests.scenarios.roads.towns import measure, sites_at, sites_at_degrees, street

pytestmark = pytest.mark.filterwarnings(
    "error::scenarios.errors.InputWarning", "error::RuntimeWarning"
)

RING = "id,s0,s1,s2,s3\ns0,0,7,X,7\ns1,7,0,6,X\ns2,X,6,0,7\ns3,7,X,7,0\n"
ISLAND = "id,s0,s1,s2,s3\ns0,0,7,10,X\ns1,7,0,6,X\ns2,10,6,0,X\ns3,X,X,X,0\n"
MARKS = ["", "null", "inf", "Infinity", "N/A", "9999", "99999.9", "2147483647", "1e30", "8000"]
TOWN = sites_at(*np.random.default_rng(1).uniform(0, 40, (12, 2)))


def unplaced(count):
    return sites_at_degrees([(np.nan, np.nan)] * count)


def read(folder, content, sites=None, times=None, **keys):
    (folder / "km").write_text(content)
    if times:
        (folder / "times").write_text(times)
        keys["time_matrix"] = folder / "times"
    return roads.measure(Settings(roads={"matrix": folder / "km", **keys}), sites or unplaced(4))


@pytest.mark.parametrize("mark", MARKS)
def test_a_pair_with_no_road_is_driven_by_a_chain(tmp_path, mark):
    travel = read(tmp_path, RING.replace("X", mark))
    assert travel.km.tolist() == [[0, 7, 13, 7], [7, 0, 6, 13], [13, 6, 0, 7], [7, 13, 7, 0]]
    assert "No road is listed for 4 pairs" in travel.notes[-1]


@pytest.mark.parametrize("mark", MARKS)
def test_a_site_that_no_chain_reaches_stays_finite(tmp_path, mark):
    with pytest.warns(InputWarning, match="to site s3 and back"):
        travel = read(tmp_path, ISLAND.replace("X", mark))
    assert travel.has_road.sum(axis=1).tolist() == [3, 3, 3, 1]
    assert travel.km[0].tolist() == [0, 7, 10, NO_ROAD_KM]
    energy = arc_energy(Settings().vehicle, travel)
    assert np.isfinite(energy.empty_kwh + 0 * energy.per_kg_kwh).all()


def test_markers_are_reported_and_can_be_set(tmp_path):
    assert "9999 is taken to mean no road" in read(tmp_path, RING.replace("X", "9999")).notes[1]
    assert read(tmp_path, RING.replace("X", "9999"), no_road=[]).km[0, 2] == 9999
    assert read(tmp_path, RING.replace("X", "-1"), no_road=-1).km[0, 2] == 13
    with pytest.warns(InputWarning, match=r"roads.no_road = \[999\]"):
        assert read(tmp_path, RING.replace("7", "70").replace("X", "999")).km[0, 2] == 999


def test_the_long_drive_to_a_mall_is_no_marker(tmp_path):
    metres = np.full((6, 6), 50)
    metres[0] = metres[:, 0] = 30_000
    sites = unplaced(6)
    assert read(tmp_path, square_csv(sites.ids, metres, "m"), sites).km[0, 1] == 30


def test_a_listed_pair_is_driven_as_listed_but_a_chain_takes_the_shortest_way(tmp_path):
    travel = read(tmp_path, "id,s0,s1,s2,s3\ns0,0,1,50,\ns1,1,0,1,\ns2,50,1,0,1\ns3,,,1,0")
    assert travel.km[0].tolist() == [0, 1, 50, 3]


def test_one_way_roads_that_make_a_round_are_not_mirrored(tmp_path):
    ring = "from,to,km\ns0,s1,1\ns1,s2,2\ns2,s3,3\ns3,s0,4\n"
    assert read(tmp_path, ring).km[1].tolist() == [9, 0, 2, 5]
    with pytest.warns(InputWarning, match="one way only"):
        assert read(tmp_path, ring.replace("s3,s0", "s0,s3")).km[1].tolist() == [1, 0, 2, 5]


@given(st.integers(0, 10**6), st.integers(2, 12), st.floats(0.05, 0.95))
def test_chains_equal_networkx(seed, size, share):
    random = np.random.default_rng(seed)
    sums = random.uniform(0, 9, (2, size, size))
    sums[:, random.random((size, size)) < 0.05] = 0
    sums[:, random.random((size, size)) < share] = np.inf
    sums[:, range(size), range(size)] = 0
    graph = nx.DiGraph()
    graph.add_weighted_edges_from((a, b, sums[0, a, b]) for a, b in np.argwhere(sums[0] < np.inf))
    for (a, b), found in zip(np.argwhere(np.isinf(sums[0])), chain_sums(sums, 0).T, strict=True):
        if nx.has_path(graph, a, b):
            path = nx.dijkstra_path(graph, a, b)
            assert found == pytest.approx(sums[:, path[:-1], path[1:]].sum(axis=1))
        else:
            assert np.isinf(found).all()


def test_each_arc_has_its_own_speed_up_to_the_cap(tmp_path):
    rows = ["s0,s1,10,20", "s1,s2,10,5", "s0,s3,12,4", "s3,s2,12,12", "s2,s0,20,30"]
    listing = "\n".join(["from,to,km,min", *rows, "s1,s0,10,20"])
    travel = read(tmp_path, listing)
    assert travel.minutes[1, 2] == 5
    assert travel.drag_km3_h2[0, 1:].tolist() == [10 * 30**2, 10 * (30**2 + 90**2), 12 * 90**2]
    assert (travel.km[0, 2], travel.minutes[0, 2]) == (20, 25)
    fastest = read(tmp_path, listing, paths="fastest")
    assert (fastest.km[0, 2], fastest.minutes[0, 2]) == (24, 16)


def test_a_pair_with_no_time_has_no_road(tmp_path):
    with pytest.warns(InputWarning, match="no time for 4 pairs"):
        travel = read(tmp_path, RING.replace("X", "8"), times=RING.replace("X", ""))
    assert (travel.km[0, 2], travel.minutes[0, 2]) == (13, 13)


def test_given_times_go_with_straight_lines_and_with_a_map(tmp_path):
    (tmp_path / "t").write_text("min,s0,s1\ns0,0,4\ns1,6,0\n")
    for graph, keys in ((None, {"detour_factor": 1}), (street(), {})):
        travel = measure(graph, (0, 0), (2, 0), time_matrix=tmp_path / "t", **keys)
        assert travel.minutes.tolist() == [[0, 4], [6, 0]]
        assert travel.drag_km3_h2[0, 1] == pytest.approx(2 * 30**2, rel=1e-3)


@pytest.mark.parametrize(
    ("per_km", "corner", "unit"),
    [(1000, "id", "m"), (1000, "km", "m"), (1 / 1.609344, "id", "mi"), (1, "m", "km")],
)
def test_the_wrong_unit_is_refused_with_advice_that_works(tmp_path, per_km, corner, unit):
    km = straight_km(TOWN) * 1.3
    content = square_csv(TOWN.ids, km * per_km, corner)
    with pytest.raises(InputError, match=f'roads.matrix_unit = "{unit}"'):
        read(tmp_path, content, TOWN)
    warnings.filterwarnings("ignore", ".*says that its")
    assert read(tmp_path, content, TOWN, matrix_unit=unit).km == pytest.approx(km, abs=1e-5)


def test_metres_are_refused_between_neighbours_and_without_coordinates(tmp_path):
    block = sites_at((0, 0), (0, 0.11), (0.07, 0.11), (0.07, 0))
    with pytest.raises(InputError, match="metres"):
        read(tmp_path, square_csv(block.ids, straight_km(block) * 1200), block)
    with pytest.raises(InputError, match="metres"):
        read(tmp_path, square_csv(TOWN.ids, straight_km(TOWN) * 1200), unplaced(12))


@pytest.mark.parametrize(("per_min", "unit"), [(60, "s"), (1 / 60, "h")])
def test_times_in_the_wrong_unit_are_refused(tmp_path, per_min, unit):
    km = straight_km(TOWN) * 1.3
    tables = square_csv(TOWN.ids, km), TOWN, square_csv(TOWN.ids, 2 * km * per_min)
    with pytest.raises(InputError, match=f'roads.time_unit = "{unit}"'):
        read(tmp_path, *tables)
    assert read(tmp_path, *tables, time_unit=unit).minutes == pytest.approx(2 * km, abs=1e-3)


def test_a_reply_in_another_order_is_refused(tmp_path):
    metres = straight_km(TOWN) * 1300

    def reply(order, with_points=True):
        points = [{"location": point} for point in positions(TOWN)[order].tolist()]
        table = {"distances": metres[np.ix_(order, order)].tolist()}
        return json.dumps({**table, "sources": points} if with_points else table)

    assert read(tmp_path, reply(list(range(12))), TOWN).km == pytest.approx(metres / 1000)
    with pytest.raises(InputError, match=r"point 1 is .* It lies at site s1"):
        read(tmp_path, reply([1, 0, *range(2, 12)]), TOWN)
    with pytest.raises(InputError, match="not of these sites"):
        read(tmp_path, reply([*range(1, 12), 0], with_points=False), TOWN)


def test_null_in_a_reply_is_no_road_and_never_mirrored(tmp_path):
    reply = json.dumps({"distances": [[0, 5000], [None, 0]]})
    with pytest.warns(InputWarning, match="to site s1 and back"):
        assert read(tmp_path, reply, unplaced(2)).has_road.tolist() == [[1, 1], [0, 1]]


def test_a_matrix_for_a_site_that_has_moved_is_noticed():
    km = straight_km(TOWN) * 1.3
    km[3, 5] = 1
    with pytest.warns(InputWarning, match="site s3 to site s5 it gives less than the straight"):
        roads.measure(Settings(), TOWN, None, pd.DataFrame(km, TOWN.ids, TOWN.ids))
