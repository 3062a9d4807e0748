"""Whatever a file holds, a reader gives a result or an `InputError`."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.errors import InputError
from scenarios.settings import Settings
from scenarios.settings.parsing import override, read_settings
from scenarios.tables.matrix import read_matrix
from scenarios.tables.plan_table import read_plan_table
from tests.scenarios.tables.samples import SITES, ods, read, rows_of, save, xlsx

pytestmark = pytest.mark.filterwarnings(
    "ignore::scenarios.errors.InputWarning", "error::RuntimeWarning"
)

SAMPLES = {
    "sites": "id,kind,经纬度,boxes,window,open,service_min,packs\n"
    "D,depot,121.3 31,,,,,\n1,store,121.2 31.1,7,8-18,9:00,5,\nS,station,121 31,,,,,8",
    "orders": "date,id,boxes,weight (t)\n2024-03-01,007,3,0.5\n14/03/2024,12,4,",
    "columns": "id,2024-03-01,2024-03-02\n007,3,5\n12,4,",
    "log": "day,time,station,soc,patience\n1,8:30,S1,0.3,5\n2,510,S1,25%,",
    "matrix": "id,D,007,12,S1\nD,0,1,2,3\n007,1,0,2,3\n12,1,2,0,3\nS1,1,2,3,0",
    "plan": "route,order,site\n1,1,D\n1,2,007\n1,3,D",
    "scenario": 'name = "A"\n[sites]\nfile = "a.csv"\n[vehicle]\ncount = 3\ncapacity.pallets = 8\n'
    '[[tariff.periods]]\nstart = "8:00"\nend = 09:00:00\nprice_kwh = 1',
}
AWKWARD = st.sampled_from(
    [
        *",;\t\n\"'.-:%#=[]{}\\/²①٣\0",
        "",
        "nan",
        "inf",
        "1e999",
        "9" * 5000,
        "1,250",
        "Total",
        "id",
        "24:00",
        "0",
        "-1",
        "2024-03-01 8:00",
        "0001-01-01",
        "true",
        "kg",
        "~x/",
        "stops",
        "date",
    ]
)


def _read(reader, folder, content):
    path = save(folder, "given", content)
    if reader == "sites":
        return read(folder, content)
    if reader == "matrix":
        return read_matrix(override(Settings(), {"roads.matrix": path}), read(folder).sites)
    if reader in ("plan", "scenario"):
        return (read_plan_table if reader == "plan" else read_settings)(path)
    key = "stations.traffic.log" if reader == "log" else "orders.file"
    return read(folder, SITES, {key: path, "orders.quantity": "boxes"})


def _assert_result_or_message(reader, folder, content):
    try:
        assert _read(reader, folder, content) is not None
    except InputError as error:
        assert error.problems
        assert all(problem.endswith((".", "?")) for problem in error.problems)


@st.composite
def damaged(draw, content, pieces):
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(content)))
        content = content[:start] + draw(pieces) + content[start + draw(st.integers(0, 8)) :]
    return content


@pytest.mark.parametrize("reader", SAMPLES)
def test_the_samples_are_sound(tmp_path, reader):
    assert _read(reader, tmp_path, SAMPLES[reader]) is not None


@pytest.mark.parametrize("reader", SAMPLES)
@given(start=st.sampled_from([b"", b"\xff\xfe", b"id,kind\n"]), content=st.binary(max_size=200))
def test_any_bytes(tmp_path, reader, start, content):
    _assert_result_or_message(reader, tmp_path, start + content)


@pytest.mark.parametrize("reader", SAMPLES)
@given(data=st.data())
def test_damaged_text(tmp_path, reader, data):
    content = data.draw(damaged(SAMPLES[reader], AWKWARD | st.text(max_size=3)))
    _assert_result_or_message(reader, tmp_path, content)


@pytest.mark.parametrize("write", [ods, lambda rows: xlsx({"A": rows})], ids=["ods", "xlsx"])
@settings(max_examples=15)
@given(data=st.data())
def test_damaged_workbooks(tmp_path_factory, write, data):
    content = bytearray(write(rows_of(SITES)))
    content[data.draw(st.integers(0, 2000))] ^= data.draw(st.integers(1, 255))
    _assert_result_or_message("sites", tmp_path_factory.mktemp("book"), bytes(content))
