import html
import re
import subprocess
import sys

import pytest

from sim import compare, open_results, plot, robustness, save_results, simulate
from sim.report.labels import measure, spelt_out
from sim.report.page import render
from tests.sim.report.cases import STATION, fleet_on_roads, on_roads, payload
from tests.sim.studies.cases import chargers, direct_plan, fleet, plan_of, station


def text_of(results):
    page = (results.folder / "report.html").read_text("utf-8")
    body = page[page.index("<body>") : page.index("</footer>")]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def ids_of(results, tag):
    page = (results.folder / "report.html").read_text("utf-8")
    return re.findall(f'<{tag} id="([^"]*)"', page[: page.index("</footer>")])


def test_equal_runs_give_equal_bytes(stored, tmp_path):
    again = save_results(fleet_on_roads(), tmp_path)
    assert again.read_bytes() == (stored("fleet").folder / "report.html").read_bytes()


def test_the_page_opens_with_the_answer_and_ends_with_what_reproduces_it(stored):
    results = stored("stations")
    text, wait = text_of(results), results.summary["stations"][STATION]["wait_min"]
    card = f"Mean wait {wait['mean']:.2f} min {wait['low']:.2f} to {wait['high']:.2f}"
    assert text.index(results.summary["answer"]) < text.index(card) < text.index("One day")
    for fact in ("Seed 1", "stations.packs 8", "swapfleet 0.", "© OpenStreetMap contributors"):
        assert fact in text


@pytest.mark.parametrize(
    ("case", "sections"),
    [
        ("stations", ["day", "stations"]),
        ("capacity", ["designs", "day", "stations"]),
        ("unlocated", ["unserved", "day", "fleet", "bill", "events"]),
        ("stranding", ["day", "fleet", "bill", "events"]),
    ],
)
def test_empty_sections_are_left_out(stored, case, sections):
    assert ids_of(stored(case), "section") == [*sections, "reproduce"]


def test_stations_alone_list_their_figures_and_a_missing_map_is_explained(stored):
    assert "electricity_cost_per_day" in text_of(stored("stations"))
    assert "There is no map" in text_of(stored("unlocated"))
    assert "There is no map" not in text_of(stored("stations")) + text_of(stored("fleet"))


def test_unserved_stores_and_events_come_with_their_reasons(stored):
    reason = stored("unlocated").manifest["unserved"]["b"]
    assert f"b {reason}" in text_of(stored("unlocated"))
    assert "Stranded with an empty pack 2 2" in text_of(stored("stranding"))
    assert "the pack emptied on the way there" in text_of(stored("stranding"))


def test_a_run_in_which_nothing_happens_has_a_page_without_charts(tmp_path):
    idle = simulate(station({"stations.traffic.arrivals_per_hour": 0}), days=1)
    assert save_results(idle, tmp_path).stat().st_size < 100_000
    assert ids_of(open_results(tmp_path), "section") == ["reproduce"]


def test_the_worst_day_is_replayed_but_no_day_off_and_no_warm_up(tmp_path):
    weather = {"weather.by_day_c": [-30, *[22] * 22, -20, *[22] * 6]}
    scenario = fleet({"a": (20, 0)}, weather | {"calendar.working_days": ["mon", "wed"]})
    save_results(simulate(scenario, direct_plan(scenario), days=29, warmup_days=1), tmp_path)
    text = text_of(open_results(tmp_path))
    assert re.findall(r"Day (\d+):", text) == ["3", "8", "10", "15", "17", "22", "24", "29"]
    assert "Day 24: Wed 24 Jan 2024 (lowest charge, highest bill)" in text


def test_the_page_does_not_grow_with_the_days_but_for_their_bars(tmp_path):
    scenario = on_roads({"stations.traffic.arrivals_per_hour": 1})
    plan, sizes = plan_of(scenario, "D a D", "D 007 D"), []
    for days in (10, 300):
        path = save_results(simulate(scenario, plan, days=days, reps=1), tmp_path)
        sizes.append(path.stat().st_size)
    assert sizes[1] - sizes[0] < 290 * 200
    roads = payload(tmp_path, "figures-map")
    assert len(roads["figures"]) == 8
    assert len({figure["layout"]["shapes"][0] for figure in roads["figures"]}) == 1


def test_only_the_first_replication_is_read(stored, monkeypatch):
    results, asked = stored("fleet"), []
    table = type(results).table
    monkeypatch.setattr(
        type(results), "table", lambda *given, rep=None: asked.append(rep) or table(*given, rep)
    )
    render(results)
    assert set(asked) == {1}


def test_rendering_does_not_import_plotly(stored):
    code = (
        "import sys; from sim import open_results; from sim.report.page import render;"
        "render(open_results(sys.argv[1])); print('plotly' in sys.modules)"
    )
    command = [sys.executable, "-c", code, stored("stations").folder]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "False\n"


def test_every_figure_has_a_label_of_its_own(stored):
    summary = stored("fleet").summary
    for name in (*summary["metrics"], *next(iter(summary["stations"].values()))):
        assert measure(name, "CNY")[1:3] != (spelt_out(name), ""), name


@pytest.mark.parametrize(
    ("name", "is_change", "ends", "phrase"),
    [
        ("cost_per_day", False, (1500, 1500, 1500), "1,500.00 CNY a day"),
        ("swaps_per_day", False, (2, None, None), "2 a day"),
        ("km_per_day", False, (159, 158.64, 159.4), "159.0 km a day (158.6 to 159.4)"),
        ("deep_share", False, (0.0002, 0, 0.011), "0.02% of truck-days (0% to 1.1%)"),
        ("deep_share", True, (-0.031, -0.07, 0.008), "−3.1 percentage points (−7 to +0.8)"),
        ("wait_min", True, (-0.001, -0.2, 0.2), "0.00 min (−0.20 to +0.20)"),
        ("wait_min", False, (None, None, None), "– min"),
    ],
)
def test_figures_read_with_their_units_signs_and_intervals(name, is_change, ends, phrase):
    own = measure(name, "CNY")._replace(is_change=is_change)
    assert own.phrase(dict(zip(("mean", "low", "high"), ends, strict=True))) == phrase


def test_a_fast_charger_is_not_called_a_station_nor_drawn_as_if_nobody_waited(tmp_path):
    vary = {"fast_chargers.plugs": [7, 9]}
    result = compare(chargers(["C1", "C2"]), vary=vary, days=2, reps=3, workers=1)
    assert "mean wait at charger C" in result.answer
    save_results(result, tmp_path)
    stored = open_results(tmp_path)
    assert not re.search(r"[Ss]tation C\d", text_of(stored))
    assert "charger" in plot(stored, "differences").layout.yaxis.ticktext[0]
    [queues] = plot(stored, "queues").data
    assert max(queues.y) > 0


def test_the_stress_tables_say_what_was_found_when_nothing_breaks_or_all_is_broken(tmp_path):
    def page(km):
        scenario = fleet({"a": (km, 0)}, {"policy.recourse": False, "cargo.box_kg": 1})
        save_results(robustness(scenario, direct_plan(scenario), days=1), tmp_path / str(km))
        return open_results(tmp_path / str(km))

    broken = text_of(page(80))
    assert "fails with no stress at all" in broken
    sturdy = page(1)
    assert "-30 °C, the most tried" in plot(sturdy, "stresses").layout.annotations[0].text
    assert "is the harshest tried" in text_of(sturdy)
    assert "mildest found" not in text_of(sturdy)
