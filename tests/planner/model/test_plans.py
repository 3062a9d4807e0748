from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.checking.checker import follow_routes
from planner.model.plan import Cost, Plan
from tests.planner.tiny import road, routes

PROBLEM = road([40, 1], [30])
PLAN = follow_routes(PROBLEM, routes(PROBLEM, "D S1 A D"))


def test_the_json_of_a_plan():
    assert PLAN.to_dict() == {
        "format": 1,
        "routes": [{"depart_min": 480, "stops": ["D", "S1", "A", "D"]}],
        "unserved": ["B"],
        "unserved_reasons": {"B": "no route of the plan visits it"},
        "vehicles": 1,
        "trips": 1,
        "distance_km": 80,
        "energy_kwh": 40,
        "swaps": 1,
        "deep_km": 1,
        "cost": {
            "fixed": 400,
            "distance": 112,
            "swap": 21,
            "depot": 20,
            "labour": 0,
            "charge": 0,
            "fuel": 0,
            "total": 553,
        },
    }


@given(st.lists(st.floats(0, 1e6) | st.sampled_from([0, 0.29, 400]), min_size=7, max_size=7))
def test_cents_add_up_and_stay_within_a_cent(parts):
    *cents, total = Cost(*parts).to_dict().values()
    assert total == round(sum(parts), 2) == round(sum(cents), 2)
    assert cents == pytest.approx(parts, abs=0.01)
    assert all(shown == part for shown, part in zip(cents, parts, strict=True) if part in (0, 400))


def test_a_frame_has_a_row_for_each_visit():
    frame = PLAN.to_frame()
    assert frame["site"].tolist() == ["D", "S1", "A", "D"]
    assert frame["km"].sum() == 80
    assert list(Plan(()).to_frame()) == list(frame)


def test_a_plan_shows_its_figures_and_keeps_text_as_text():
    assert repr(PLAN) == "<Plan: 1 route, 80.00 km, 1 swap, cost 553.00, 1 store unserved>"
    page = replace(PLAN, unserved={f"<script>{n}": "a & b" for n in range(100)})._repr_html_()
    assert "<script>" not in page
    assert "&lt;script&gt;0" in page
    assert "and 70 more" in page
