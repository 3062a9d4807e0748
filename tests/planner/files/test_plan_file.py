import contextlib
import json
import warnings
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.checking.checker import price_plan
from planner.files.plan_file import read_plan, write_plan
from scenarios.errors import InputError, InputWarning
from tests.planner.tiny import road, routes

PROBLEM = replace(road([10, 20, 40], [30], kg=400, count=2), ids=("0", "1", "2", "03", "换电站"))
PLAN = price_plan(PROBLEM, routes(PROBLEM, "0 1 2 0", "0 换电站 03 0"))
TEXT = json.dumps(PLAN.to_dict(), ensure_ascii=False)


def read(tmp_path, content, name="plan.json"):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_plan(tmp_path / name, PROBLEM)


def typed(*stops):
    return json.dumps({"routes": [{"stops": text.split()} for text in stops]})


def test_a_written_plan_reads_back_with_its_reasons(tmp_path):
    plan = price_plan(PROBLEM, routes(PROBLEM, "0 1 2 0"), {"03": "too far"})
    write_plan(PLAN, tmp_path / "new" / "plan.json")
    write_plan(plan, tmp_path / "new" / "plan.json")
    assert read_plan(tmp_path / "new" / "plan.json", PROBLEM) == plan


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("gb18030"),
        '{"routes": [{"stops": [0, 1, 2.0, 0]}, {"stops": [" 0 ", "换电站", "03", 0]}]}',
        '{"format": 1, "metrics": {}, "plan": ' + TEXT + "}",
        typed("0 1 2 0", "0 0", "", "0 换电站 03 0"),
    ],
)
def test_json_however_it_is_saved(tmp_path, content):
    assert read(tmp_path, content) == PLAN


def test_a_spreadsheet(tmp_path):
    assert read(tmp_path, "route,stops\n1,0 1 2 0\n2,0 换电站 03 0\n", "plan.csv") == PLAN


def test_a_spreadsheet_that_has_dropped_leading_zeros(tmp_path):
    assert read(tmp_path, "route,stops\n1,0 1 2 0\n2,0 换电站 3 0\n", "plan.csv") == PLAN


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (typed("0 1 3 0"), "route 1 stops at '3'.*Did you mean '03'"),
        (typed("0 1 0", "0 1 0"), "store 1 is visited 2 times"),
        (typed("0 0", "0 1 2"), "route 2 does not run from depot to depot"),
        (typed("0 1 0", "0 2 0", "0 03 0"), "3 routes, but vehicle.count is 2"),
        (typed("0 1 2 03 0"), "loads 1200 weight_kg, but a truck holds 1000"),
        ('{"format": 2, "routes": []}', "has format 2.*Upgrade"),
        ('{"routes": [{"stops": [0, null]}]}', "route 1 has no list of ids"),
        ('{"stops": []}', 'no list of "routes"'),
        ('{"routes": [\n}', "line 2, column 1: not valid JSON"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_an_unusable_plan_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=f"plan.json.*{message}"):
        read(tmp_path, content)


def test_a_plan_that_runs_empty_loads_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="route 1 empties its battery"):
        plan = read(tmp_path, typed("0 03 0"))
    assert list(plan.unserved) == ["1", "2"]


@pytest.mark.parametrize("content", [b"id,kind\n", b"\xff\x00\x01", typed("0 1 0").encode()])
def test_only_our_own_plans_are_overwritten(tmp_path, content):
    (tmp_path / "mine.json").write_bytes(content)
    for target in (tmp_path / "mine.json", tmp_path):
        with pytest.raises(InputError, match="is not a plan that swapfleet wrote"):
            write_plan(PLAN, target)
    assert (tmp_path / "mine.json").read_bytes() == content


DOCUMENTS = st.recursive(
    st.none() | st.floats() | st.sampled_from([0, 1, "0", "03", "\ud800", True]),
    lambda inner: (
        st.lists(inner)
        | st.dictionaries(st.sampled_from(["routes", "stops", "plan", "unserved_reasons"]), inner)
    ),
)


@given(st.binary() | DOCUMENTS.map(json.dumps), st.sampled_from(["p.json", "p.csv", "p.xlsx"]))
def test_any_bytes_give_a_plan_or_our_error(tmp_path, content, name):
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        assert read(tmp_path, content, name).vehicles <= 2
