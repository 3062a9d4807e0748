import pytest

from scenarios.tables.plan_table import read_plan_table
from tests.scenarios.tables.samples import refusal, save, xlsx

TYPED = {
    "rows": "0,9,6,0\n0,2,0",
    "labelled rows": "Plan for Monday\nRoute 1,0,9,6,0\nRoute 2,0,2,0,",
    "numbered rows": "1,0,9,6,0\n2,0,2,0",
    "headed rows": "truck,stop 1,stop 2,stop 3,stop 4\nA,0,9,6,0\nB,0,2,0",
    "headed stops": "stop 1,stop 2,stop 3,stop 4\n0,9,6,0\n0,2,0",
    "stops across": "route,stops,,,\nA,0,9,6,0\nB,0,2,0",
    "columns": "Route 1,Route 2\n0,0\n9,2\n6,0\n0,",
    "spaces": "0 9 6 0\n0 2 0",
    "one cell": "route,stops,km\n1,0-9-6-0,12.5\n2,0 → 2 → 0,7",
    "one cell, no header": "路线1,0→9→6→0\n路线2,0→2→0",
    "stop list": "route,site\n1,0\n1,9\n1,6\n1,0\n2,0\n2,2\n2,0",
    "route named once": "Vehicle,Stop\nA,0\n,9\n,6\n,0\nB,0\n,2\n,0",
    "shuffled": "route,stop,id\n1,3,6\n2,1,0\n1,1,0\n2,2,2\n1,10,0\n1,2,9\n2,3,0",
    "exported": "ROUTE_CODE,STOP_SEQ,CUST_NO,ETA\n1,1,0,\n1,3,6,9:00\n1,2,9,8:30\n1,4,0,\n"
    "2,1,0,\n2,2,2,8:20\n2,3,0,",
    "workbook": xlsx({"Plan": [[0, 9, 6, 0], [0, 2, 0]]}),
}


@pytest.mark.parametrize("content", TYPED.values(), ids=TYPED)
def test_shapes(tmp_path, content):
    routes = read_plan_table(save(tmp_path, "plan.csv", content))
    assert routes == [{"stops": ["0", "9", "6", "0"]}, {"stops": ["0", "2", "0"]}]


@pytest.mark.parametrize(
    "content",
    [
        "route,vehicle_type,trip,site,depart,charge_kwh\n1,van,1,0,08:30,\n,,,9,09:00,\n"
        ",,,0,,\n,,2,0,10:00,\n,,,C,,6.25\n,,,0,,",
        "route,trip,order,site,depart_min,Truck type,charge_kwh\n1,2,1,0,,van,\n1,2,2,C,,van,6.25\n"
        "1,2,3,0,,van,\n1,1,1,0,510,van,\n1,1,2,9,,van,\n1,1,3,0,,van,",
        "route,trip,vehicle_type,departure,stops,charge_kwh\n1,1,van,8:30,0 9 0,\n1,2,,,0 C 0,6.25",
    ],
)
def test_types_trips_departures_and_charges(tmp_path, content):
    assert read_plan_table(save(tmp_path, "plan.csv", content)) == [
        {
            "stops": ["0", "9", "0", "C", "0"],
            "vehicle_type": "van",
            "depart_min": 510,
            "charge_kwh": [6.25],
        }
    ]


def test_ids_keep_their_hyphens_and_lose_their_guard(tmp_path):
    path = save(tmp_path, "plan.csv", "stops\nDC-1 > '=A > DC-1")
    assert read_plan_table(path) == [{"stops": ["DC-1", "=A", "DC-1"]}]


@pytest.mark.parametrize(
    ("content", "expected"),
    [("route,site\n", "no routes"), ("route,site,km\n1,0,0\n1,,5", "row 3: lacks")],
)
def test_faults(tmp_path, content, expected):
    assert expected in refusal(read_plan_table, save(tmp_path, "plan.csv", content))
