import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.errors import InputWarning
from scenarios.loading import build_scenario
from scenarios.spreadsheet import csv_bytes
from scenarios.tables.matrix import square_csv
from tests.scenarios.tables.samples import refusal, rows_of, save, xlsx

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.InputWarning")

SITES = pd.DataFrame({"id": ["0", "1", "02"], "kind": ["depot", "store", "store"]})
SITES["boxes"] = [0, 1, 1]
KM = [[0, 1, 2], [1.5, 0, 3], [2.25, 4, 0]]
MATRIX = "id,0,1,02\n0,0,1,2\n1,1.5,0,3\n02,2.25,4,0\n"


def km(folder, content):
    path = save(folder, "km.csv", content)
    return build_scenario(SITES, settings={"roads.matrix": path}).travel.km.tolist()


@pytest.mark.parametrize(
    "content",
    [
        MATRIX,
        MATRIX.replace("id,", ""),
        MATRIX.replace("id,", ","),
        MATRIX.replace(",", ";").replace(".", ","),
        ",2,9,0,1\n1,3,7,1.5,-\n9,7,0,7,7\n2,,7,2.25,4\n0,2,7,,1\n",
        "Distance (m)\nfrom,0,1,02\n0,0,1000,2000\n1,1500,0,3000\n02,2250,4000,0\n",
        "id,name,0,1,02\n0,A,0,1,2\n1,B,1.5,0,3\n02,C,2.25,4,0\n",
        xlsx({"Minutes": rows_of(MATRIX.replace("4", "9")), "Distances": rows_of(MATRIX)}),
        "\n".join(
            ",".join(f"{float(cell):.18e}" if cell != "id" else cell for cell in row)
            for row in rows_of(MATRIX)
        ),
    ],
    ids=range(9),
)
def test_shapes_orders_and_units(tmp_path, content):
    assert km(tmp_path, content) == KM


def test_frames():
    square = pd.DataFrame(KM, index=SITES["id"], columns=SITES["id"].tolist())
    for matrix in (square, square.iloc[::-1, ::-1], square.reset_index(), np.array(KM)):
        assert build_scenario(SITES, matrix=matrix).travel.km.tolist() == KM


@pytest.mark.parametrize("rows", ["0,0\n1,5,0", "0,0,0,0\n1,5,0,0"])
def test_a_triangle_is_mirrored_with_a_warning(tmp_path, rows):
    with pytest.warns(InputWarning, match="one way only"):
        mirrored = km(tmp_path, f"id,0,1,02\n{rows}\n02,6,7,0")
    assert mirrored == [[0, 5, 6], [5, 0, 7], [6, 7, 0]]


def test_zero_for_an_unknown_distance_is_noticed(tmp_path):
    with pytest.warns(InputWarning, match="from site 1 to site 02 it gives 0 km"):
        km(tmp_path, "id,0,1,02\n0,0,5,9\n1,5,0,0\n02,9,4,0")
    assert km(tmp_path, "id,0,1,02\n0,0,5,5\n1,5,0,0\n02,5,0,0")[1] == [5, 0, 0]


def test_a_short_distance_in_any_row_is_noticed():
    sites = SITES.assign(lat=[31, 31.1, 30.9], lon=121)
    with pytest.warns(InputWarning, match="from site 1 to site 02 it gives less"):
        _ = build_scenario(sites, matrix=np.array([[0, 12, 12], [12, 0, 3], [12, 24, 0]])).travel


def test_metres_taken_for_km_are_noticed(tmp_path):
    with pytest.warns(InputWarning, match="metres"):
        km(tmp_path, MATRIX.replace("0,0,1,2", "0,0,9000,12000"))


def test_a_matrix_for_sites_that_have_moved_is_noticed():
    moved = SITES.assign(lat=[31, 31.005, 31.3], lon=121)
    with pytest.warns(InputWarning, match="to site 02 it gives less than the straight line"):
        _ = build_scenario(moved, matrix=np.array(KM)).travel


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("1.5", "", "no distance from site 1 to site 0"),
        ("1.5", "-1.5", 'from site 1 to site 0: "-1.5" is negative'),
        ("1.5", "far", "not a number"),
        ("1.5", "1,5", "more cells"),
        ("02,2.25,4,0\n", "", "no row for site 02"),
        ("02,2.25", "1,2.25", "two rows for site 1"),
        ("id", "Time (min)", "holds times"),
        (MATRIX, "a,b\nc,d", "not a matrix"),
    ],
)
def test_faults(tmp_path, old, new, expected):
    assert expected in refusal(km, tmp_path, MATRIX.replace(old, new))


def _assert_round_trip(folder, ids):
    north = np.arange(len(ids)) / 700
    sites = pd.DataFrame({"id": ids, "kind": "station", "lat": 31 + north, "lon": 121})
    scenario = build_scenario(sites, settings={"roads.detour_factor": 1.3})
    text = square_csv(scenario.sites.ids, scenario.travel.km)
    for saved in (csv_bytes(text), text.encode("utf-16")):
        again = scenario.with_settings({"roads.matrix": save(folder, "km.csv", saved)})
        assert np.abs(again.travel.km - scenario.travel.km).max() < 1e-6
    return text


@given(
    st.lists(
        st.from_regex(r"[=+@'a0]?[,;\" 店m1.]{0,3}[0-9km]", fullmatch=True),
        min_size=1,
        max_size=6,
        unique_by=str.strip,
    )
)
def test_what_is_written_reads_back(tmp_path, ids):
    _assert_round_trip(tmp_path, ids)


def test_ids_that_look_like_formulas_are_guarded(tmp_path):
    assert _assert_round_trip(tmp_path, [f"={n}" for n in range(3)]).startswith("id,'=0,'=1,")
