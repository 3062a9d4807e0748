import plotly.graph_objects as go
import pytest

from scenarios import InputError
from sim import plot, simulate
from tests.sim.report.cases import RESULTS, fleet_on_roads
from tests.sim.studies.cases import station

MAIN_TITLES = {
    "fleet": "Routes",
    "stranding": "Routes",
    "large_fleet": "Routes",
    "mixed_fleet": "Routes",
    "plug_and_fuel": "Routes",
    "unlocated": "Charge through the day",
    "stations": "Queues and charged packs",
    "capacity": "Cost against waiting",
    "robustness": "Charge on arrival",
    "hardening": "How often things go wrong",
    "comparison": "Fleet cost",
    "station_comparison": "Mean wait",
}


def names_in(results):
    with pytest.raises(InputError) as refusal:
        plot(results, "")
    return str(refusal.value).partition("It has: ")[2].rstrip(".").split(", ")


@pytest.mark.parametrize("case", RESULTS)
def test_the_default_is_the_studys_main_figure(stored, case):
    assert plot(stored(case)).layout.title.text == MAIN_TITLES[case]


def test_every_figure_that_is_offered_is_valid_plotly(stored):
    cases = {name: case for case in RESULTS for name in names_in(stored(case))}
    assert {"map", "charge", "timeline", "stations", "depot", "bill"} < cases.keys()
    for name, case in cases.items():
        figure = plot(stored(case), name)
        assert isinstance(figure, go.Figure)
        # The page starts no other kind of trace.
        assert set() < {trace.type for trace in figure.data} <= {"bar", "scatter"}


def test_a_result_in_memory_gives_the_same_figure_as_its_folder(stored):
    assert plot(fleet_on_roads(), "stations", day=1) == plot(stored("fleet"), "stations", day=1)


@pytest.mark.parametrize(
    ("case", "keywords", "message"),
    [
        ("fleet", {"name": "timelin"}, "Did you mean 'timeline'. It has: map, charge"),
        ("stations", {"name": "map"}, "It has: stations, waits, queues."),
        ("unlocated", {"name": "map"}, "It has: charge"),
        ("fleet", {"name": ["map"]}, "no such figure"),
        ("fleet", {"day": 5}, "day = 5: give a whole number from 1 to 4"),
        ("fleet", {"day": "2"}, "day = '2'"),
    ],
)
def test_what_cannot_be_drawn_is_refused_with_what_can(stored, case, keywords, message):
    with pytest.raises(InputError, match=message):
        plot(stored(case), **keywords)


def test_other_things_than_results_and_empty_results_are_refused():
    idle = station({"stations.traffic.arrivals_per_hour": 0})
    with pytest.raises(InputError, match="result is a Scenario"):
        plot(idle)
    with pytest.raises(InputError, match="nothing to draw"):
        plot(simulate(idle, days=1))
