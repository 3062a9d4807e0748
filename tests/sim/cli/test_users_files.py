"""Nothing that the user made or edited is replaced."""

import json
from pathlib import Path

import pytest

RUN = ("run", "city.toml", "--days", 1, "--out", "out")
HARDEN = ("harden", "city.toml", "--days", 1, "--target", "deep_share<=0.5")
PLAN = ("plan", "city.toml")
EDITED = "was changed after swapfleet wrote it"


@pytest.fixture(autouse=True)
def city(swapfleet):
    Path("city.toml").write_text('sites.file = "sites.csv"\nroads.detour_factor = 1.3\n')
    Path("sites.csv").write_text(
        "id,kind,lat,lon,boxes\nD,depot,31,121,\nAA,store,31.1,121,3\nBB,store,31.1,121.1,4\n"
    )


def exchange_stores(name):
    text = Path(name).read_bytes()
    edited = text.replace(b"AA", b"\0").replace(b"BB", b"AA").replace(b"\0", b"BB")
    assert edited != text
    Path(name).write_bytes(edited)
    return edited


@pytest.mark.parametrize(
    ("command", "file"),
    [
        (RUN, "out/plan.json"),
        (RUN, "out/driver_stops.csv"),
        (RUN, "out/report.html"),
        ((*PLAN, "--out", "plan.json"), "plan.json"),
        ((*PLAN, "--stops", "stops.csv"), "stops.csv"),
        ((*PLAN, "--geojson", "routes.geojson"), "routes.geojson"),
        (("distances", "city.toml", "--out", "km.csv"), "km.csv"),
        ((*HARDEN, "--out", "safe.json"), "safe.json"),
        ((*HARDEN, "--out", "safe.json"), "safe.html"),
    ],
    ids=lambda value: value if isinstance(value, str) else value[0],
)
def test_our_file_is_replaced_until_it_is_edited(swapfleet, command, file):
    swapfleet(*command)
    swapfleet(*command, "--set", "roads.detour_factor=1.4")
    edited = exchange_stores(file)
    assert EDITED in swapfleet(*command, code=2).err
    assert Path(file).read_bytes() == edited
    Path(file).unlink()
    swapfleet(*command)


def test_an_edit_in_a_results_folder_is_safe_from_other_commands(swapfleet):
    swapfleet(*RUN)
    edited = exchange_stores("out/plan.json")
    assert EDITED in swapfleet(*PLAN, "--out", "out/plan.json", code=2).err
    assert EDITED in swapfleet(*HARDEN, "--plan", "out/plan.json", "--out", "out", code=2).err
    assert Path("out/plan.json").read_bytes() == edited
    exchange_stores("out/report.html")
    assert EDITED in swapfleet("report", "out", code=2).err


@pytest.mark.parametrize("has_results", [False, True])
def test_a_plan_that_harden_put_in_a_results_folder_stays(swapfleet, has_results):
    if has_results:
        swapfleet(*RUN)
    swapfleet(*HARDEN, "--set", "prices.vehicle_day=7", "--out", "out/plan.json")
    assert "plan.json" in swapfleet(*RUN, code=2).err
    assert json.loads(Path("out/plan.json").read_text())["cost"]["fixed"] == 7


@pytest.mark.parametrize("file", ["out/plan.json", "out/driver_stops.csv"])
def test_an_edited_plan_can_be_driven_where_it_lies(swapfleet, file):
    [planned] = swapfleet(*RUN, "--json").json["plan"]["routes"]
    edited = exchange_stores(file)
    [driven] = swapfleet(*RUN, "--plan", file, "--json").json["plan"]["routes"]
    assert driven["stops"] == planned["stops"][::-1]
    assert Path(file).read_bytes() == edited


def test_two_outputs_cannot_share_a_file(swapfleet):
    assert "two outputs" in swapfleet(*PLAN, "--out", "a", "--stops", "./a", code=2).err
