import datetime

import pandas as pd
import pytest

from scenarios.loading import build_scenario
from tests.scenarios.tables.samples import SITES, read, refusal, save, xlsx

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.InputWarning")

FIRST, SECOND = datetime.date(2024, 3, 1), datetime.date(2024, 3, 14)
BOXES = {FIRST: [0, 3, 4, 0], SECOND: [0, 5, 0, 0]}


def boxes(folder, content, changes=None):
    changes = {"orders.file": save(folder, "orders.csv", content), **(changes or {})}
    dated = read(folder, SITES, changes).dated_orders
    return {date: list(amounts["boxes"]) for date, amounts in dated.items()}


@pytest.mark.parametrize(
    "style",
    [
        "%Y-%m-%d",
        "%Y/%m/%d %H:%M",
        "%Y年%m月%d日",
        "%Y%m%d",
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%Y",
        "%d-%b-%y",
        "%a %B %d %Y",
    ],
)
def test_dates_in_rows_and_in_columns(tmp_path, style):
    first, second = FIRST.strftime(style), SECOND.strftime(style)
    rows = f"date,store,boxes\n{first},007,1\n{first},12,4\n{second},007,5\n{first},007,2\n"
    assert boxes(tmp_path, rows) == BOXES
    columns = f"Orders\nstore,{first},{second},Total\n007,3,5,8\n12,4,-,4\nTotal,7,5,12\n"
    assert boxes(tmp_path, columns, {"orders.quantity": "boxes"}) == BOXES


def test_a_workbook_that_lost_zeros_and_formats(tmp_path):
    rows = [["ID", "门店", "日期", "箱数"], [1, 7, FIRST, 3], [2, "South", 45352, 4]]
    assert boxes(tmp_path, xlsx({"Sheet": [*rows, [3, "007", SECOND, 5]]})) == BOXES


def test_ambiguous_dates_need_the_setting(tmp_path):
    content = "date,id,boxes\n01/03/2024,12,4"
    assert "2024-01-03 or 2024-03-01. Set tables.date_order" in refusal(boxes, tmp_path, content)
    assert list(boxes(tmp_path, content, {"tables.date_order": "dmy"})) == [FIRST]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("date,id,boxes\n2024-03-01,99,1", '"99" is not a store'),
        ("date,id,boxes\n2024-03-01,S1,1", '"S1" is not a store'),
        ("date,id,boxes\n2024-02-30,12,1", "is not a date"),
        ("date,id,boxes\n,12,1", "has no date"),
        ("date,id,boxes\n13/01/2024,12,1\n01/14/2024,12,1", "one way"),
        ("date,id,boxes\n2024-03-01,12,30\n2024-03-01,12,30", "on 2024-03-01 of boxes = 60"),
        ("date,id,qty\n2024-03-01,12,1", "orders.columns.boxes"),
        ("id,boxes\n12,1", "no column for dates"),
        ("id,2024-03-01\n12,1", "orders.quantity"),
    ],
)
def test_faults(tmp_path, content, expected):
    assert expected in refusal(boxes, tmp_path, content)


def test_a_mistyped_date_in_a_header_does_not_vanish(tmp_path):
    content = "id,2024-03-01,2024-03-32\n12,1,1"
    assert '"2024-03-32"' in refusal(boxes, tmp_path, content, {"orders.quantity": "boxes"})


def test_orders_with_and_without_a_weight_add_up():
    sites = pd.DataFrame({"id": ["D", "A"], "kind": ["depot", "store"], "lat": 31, "lon": 121})
    orders = pd.DataFrame(
        {"date": pd.Timestamp(FIRST), "id": "A", "boxes": [2, 3], "weight_kg": [100, None]}
    )
    scenario = build_scenario(sites, orders=orders, settings={"roads.detour_factor": 1})
    assert list(scenario.orders_on(FIRST).demand[1]) == [115, 5, 0]
    assert scenario.with_settings({"cargo.box_kg": 10}).orders_on(FIRST).demand[1, 0] == 130
    assert not scenario.orders_on(SECOND).demand.any()
