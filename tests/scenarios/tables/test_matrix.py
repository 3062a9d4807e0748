import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.errors import InputError, InputWarning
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
        "0,1,02,id\n0,1,2,0\n1.5,0,3,1\n2.25,4,0,02\n",
        "id,name,0,1,02\n0,A,0,1,2\n1,B,1.5,0,3\n02,C,2.25,4,0\n",
        xlsx({"Old": rows_of(MATRIX.replace("4", "9")), "Distances": rows_of(MATRIX)}),
        "\n".join(
            ",".join(f"{float(cell):.18e}" if cell != "id" else cell for cell in row)
            for row in rows_of(MATRIX)
        ),
    ],
    ids=range(10),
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


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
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


PAIRS = [("0", "1", 1, 2), ("0", "02", 2, 3), ("1", "0", 1.5, 4)]
PAIRS += [("1", "02", 3, 5), ("02", "0", 2.25, 6), ("02", "1", 4, 7)]
MINUTES = [[0, 2, 3], [4, 0, 5], [6, 7, 0]]


def listing(header, row):
    cells = [
        row.format(n=n, a=a, b=b, km=d, m=d * 1000, min=t, s=t * 60)
        for n, (a, b, d, t) in enumerate(PAIRS)
    ]
    return "\n".join([header, *cells] if header else cells) + "\n"


LIST = listing("from,to,km,min", "{a},{b},{km},{min}")
OSRM = {
    "code": "Ok",
    "distances": (np.array(KM) * 1000).tolist(),
    "durations": (np.array(MINUTES) * 60).tolist(),
}
VERBOSE = [
    [
        {"from_index": i, "to_index": j, "distance": KM[i][j] / 1.609344, "time": 60 * minutes}
        for j, minutes in enumerate(row)
    ]
    for i, row in enumerate(MINUTES)
]


def travel(folder, content, sites=SITES, **keys):
    keys = {"matrix": save(folder, "km.csv", content), **keys}
    return build_scenario(sites, settings={f"roads.{k}": v for k, v in keys.items()}).travel


@pytest.mark.parametrize(
    "content",
    [
        LIST,
        LIST.replace(",", ";").replace(".", ","),
        LIST.replace(",", " "),
        "Road table\n\n" + LIST + "0,1,1,2\n0,0,0,0\n9,0,7,7\n,,,\n",
        listing("n,Duration (s),destination,origin,distance_m", "{n},{s},{b},{a},{m}"),
        listing("OriginID,DestinationID,Total_Kilometers,Total_TravelTime", "{a},{b},{km},{min}"),
        listing("from_name,from_id,from_lat,to_id,dist,time", "x,{a},31.5,{b},{km},0:0{min}:00"),
        listing("a,b,straight_km,road_km,departure_time,minutes", "{a},{b},1,{km},8:00,{min}"),
        listing("起點,終點,距離(米),時間(秒)", "{a},{b},{m},{s}").encode("big5"),
        listing("from,to,distance,time", "{a},{b},{m} m,0 hours {min} mins"),
        xlsx({"Notes": [["x"]], "Pairs": rows_of(LIST)}),
        json.dumps(OSRM),
        json.dumps({"sources_to_targets": VERBOSE, "units": "miles"}),
        json.dumps({"sources_to_targets": {**OSRM, "distances": KM}, "units": "kilometers"}),
    ],
    ids=range(14),
)
def test_lists_and_replies_give_distances_and_times(tmp_path, content):
    table = travel(tmp_path, content, speed_kmh=80)
    assert table.km == pytest.approx(np.array(KM), rel=1e-12)
    assert table.minutes == pytest.approx(np.array(MINUTES), rel=1e-12)


def test_a_mistyped_id_does_not_become_a_detour_in_silence(tmp_path):
    with pytest.warns(InputWarning, match='has rows for "l"'):
        km(tmp_path, LIST.replace("0,1,", "0,l,"))


def test_a_status_can_say_that_there_is_no_road(tmp_path):
    listed = listing("from,to,km,Status", "{a},{b},{km},OK")
    assert km(tmp_path, listed.replace("0,02,2,OK", "0,02,0,ZERO_RESULTS"))[0] == [0, 1, 4]


def test_a_list_as_a_frame():
    pairs = pd.DataFrame(PAIRS, columns=["from", "to", "km", "minutes"])
    for frame in (pairs, pairs.set_index(["from", "to"])):
        assert build_scenario(SITES, matrix=frame).travel.minutes.tolist() == MINUTES


def test_columns_that_do_not_say_what_they_hold(tmp_path):
    with pytest.warns(InputWarning, match="column 3 as distances and column 4 as times"):
        assert travel(tmp_path, LIST.partition("\n")[2]).minutes.tolist() == MINUTES
    odd = LIST.replace("min", "Drive")
    with pytest.warns(InputWarning, match='roads.columns.time = "Drive"'):
        assert travel(tmp_path, odd).minutes[0, 1] == 1.2
    assert travel(tmp_path, odd, **{"columns.time": "drive"}).minutes.tolist() == MINUTES
    assert travel(tmp_path, LIST, **{"columns.time": ""}).minutes[0, 1] == 1.2
    turned = travel(tmp_path, LIST, **{"columns.from": "to", "columns.to": "from"})
    assert turned.km.T.tolist() == KM


@pytest.mark.parametrize(
    "times",
    [
        square_csv(SITES["id"], np.array(MINUTES)),
        square_csv(SITES["id"], np.array(MINUTES) * 60, "seconds"),
        listing("from,to,seconds", "{a},{b},{s}"),
        json.dumps({"durations": OSRM["durations"]}),
        xlsx({"km": rows_of(MATRIX), "Times": rows_of(square_csv(SITES["id"], MINUTES))}),
    ],
    ids=range(5),
)
def test_times_in_a_file_of_their_own(tmp_path, times):
    table = travel(tmp_path, MATRIX, time_matrix=save(tmp_path, "times", times))
    assert table.minutes == pytest.approx(np.array(MINUTES))


def test_a_sheet_of_times_is_not_dropped_in_silence(tmp_path):
    with pytest.warns(InputWarning, match="roads.time_matrix"):
        km(tmp_path, xlsx({"Minutes": rows_of(MATRIX), "Distances": rows_of(MATRIX)}))


def test_settings_settle_units_and_the_notes_say_so(tmp_path):
    bare = listing("from,to,distance,time", "{a},{b},{m},{s}")
    table = travel(tmp_path, bare, matrix_unit="Metres", time_unit="s")
    assert (table.km.tolist(), table.minutes.tolist()) == (KM, MINUTES)
    assert "in metres as roads.matrix_unit says" in table.notes[0]
    with pytest.warns(InputWarning, match="says that its distances are in km"):
        assert travel(tmp_path, LIST, matrix_unit="mi").km[0, 1] == 1.609344


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (LIST + "0,1,9,2", "from site 0 to site 1 is 1 here and 9 in another row"),
        (LIST.replace("1.5", "far"), 'row 4: "far" is not a number'),
        (LIST.replace("1.5", "-1"), "roads.no_road = [-1]"),
        (LIST.replace("1.5", "1,5"), "row 4 has more cells"),
        (LIST.replace("02", "B"), 'no row for site 02, but has rows for "B"'),
        (LIST.replace("min", "miles"), "Name the one to read in roads.columns.distance"),
        (listing("from,to,min", "{a},{b},{min}"), "roads.time_matrix"),
        (json.dumps({"durations": KM}), "annotations=distance,duration"),
        (json.dumps({"distances": KM[:1]}), "from 1 point to 3"),
        (json.dumps({"code": "TooBig", "message": "Too many"}), "router's error, 'Too many'"),
        (json.dumps(OSRM)[:-9], "cut short"),
        (json.dumps({"sources_to_targets": [[1]]}), "do not each have"),
        ('{"elements": []}', "roads.file"),
    ],
    ids=range(13),
)
def test_faults_of_lists_and_replies(tmp_path, content, expected):
    assert expected in refusal(km, tmp_path, content)


@given(st.data())
def test_a_reshaped_list_reads_the_same_or_draws_a_message(tmp_path, data):
    frame = pd.DataFrame(PAIRS, columns=["from", "to", "km", "min"]).assign(n=range(6), by="OSRM")
    frame = frame[data.draw(st.permutations(list(frame)))]
    frame["min"] += 0.5
    frame = frame.iloc[data.draw(st.permutations(range(6)))]
    renamed = data.draw(st.sampled_from(["km", "min", "n", "by"]))
    frame = frame.rename(columns={renamed: data.draw(st.sampled_from(["value", "km", "Zeit"]))})
    try:
        table = travel(tmp_path, frame.to_csv(index=False))
    except (InputError, InputWarning) as message:
        assert "km.csv" in str(message)
    else:
        assert (table.km.tolist(), np.floor(table.minutes).tolist()) == (KM, MINUTES)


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
