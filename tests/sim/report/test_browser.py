import contextlib
import shutil

import pytest

from tests.sim.report.cases import CURRENCY, IMAGE, LINK, SCRIPT, STATION

sync_api = pytest.importorskip("playwright.sync_api")

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE_MS = 180_000

# The first case draws the charts that all reports share.
OWN_CHARTS = {
    "fleet": ".chart",
    "stranding": "#chart-map",
    "large_fleet": "#day .chart",
    "mixed_fleet": "#fleet .chart, #chart-depot, #chart-bill_by_type",
    "capacity": "#designs .chart",
    "robustness": "#weakest .chart, #stress .chart",
    "hardening": "#safety .chart",
    "comparison": "#variants .chart",
}


@pytest.fixture(scope="module")
def tab():
    if not (path := shutil.which("chromium")):
        pytest.skip("needs chromium on PATH")
    with sync_api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET, timeout=PATIENCE_MS)
        # Far from UTC, so that a time read in the viewer's zone would show.
        page = browser.new_page(timezone_id="Asia/Kathmandu")
        page.set_default_timeout(PATIENCE_MS)
        yield page


@pytest.fixture(scope="module")
def opened(tab, stored):
    """Shows a case's report, and at the end checks that it logged and fetched nothing.

    Starting plotly.js takes most of a test's time, so a report that is open is not loaded again.
    """
    complaints, requests = [], []
    tab.on("console", lambda message: complaints.append(message.text))
    tab.on("pageerror", lambda error: complaints.append(str(error)))
    tab.on("request", lambda request: requests.append(request.url))

    @contextlib.contextmanager
    def open_report(case, width=1200, height=1200):
        address = (stored(case).folder / "report.html").as_uri()
        size = {"width": width, "height": height}
        if (tab.url, tab.viewport_size) != (address, size):
            tab.goto("about:blank")
            tab.set_viewport_size(size)
            complaints.clear()
            requests.clear()
            tab.goto(address)
        yield tab
        assert complaints == []
        assert requests == [address]

    return open_report


def scroll_through(page, charts=".chart"):
    assert page.locator(charts).count() > 0
    for chart in page.locator(charts).all():
        chart.evaluate("chart => chart.scrollIntoView()")
        chart.locator(".cartesianlayer").wait_for(state="attached")


def centre(element):
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def show_day(page, day):
    page.select_option("#day-choice", str(day))
    page.locator("#chart-map").scroll_into_view_if_needed()


def set_time(page, minute):
    page.locator("#time").fill(str(minute))


@pytest.mark.parametrize(("case", "charts"), OWN_CHARTS.items())
def test_every_kind_of_report_draws_its_charts_within_a_phones_width(opened, stored, case, charts):
    with opened(case, width=375, height=600) as page:
        assert page.text_content("#answer").strip() == stored(case).summary["answer"]
        scroll_through(page, charts)
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        text = page.inner_text("main")
        assert not {"nan", "NaN", "None", "undefined", "null"} & set(text.split())


def test_the_slider_moves_a_truck_along_its_streets_also_after_zooming(opened):
    with opened("fleet") as page:
        show_day(page, 2)
        truck, row = page.locator('[data-truck="1"]'), page.locator("#roster li").first
        sites = page.locator("#chart-map .scatterlayer .point")
        for _ in range(2):
            store, depot = centre(sites.first), centre(sites.last)
            # Day 2 at a km a minute: 10 km east to the corner, then 10 km north to the store.
            for minute, place in (
                (1440 + 480, depot),
                (1440 + 490, (store[0], depot[1])),
                (1440 + 505, store),
            ):
                set_time(page, minute)
                assert centre(truck) == pytest.approx(place, abs=2)
            page.locator('#chart-map [data-title="Zoom out"]').click()
            page.evaluate("new Promise(requestAnimationFrame)")
            assert centre(sites.first) != pytest.approx(store, abs=10)
        assert page.text_content("#clock") == "08:25"
        assert row.locator(".doing").text_content() == f"Delivering at {LINK} (a)"


def test_the_replay_shows_the_recorded_charge_plays_and_changes_day(opened, stored):
    legs = stored("fleet").table("legs", rep=1).query("day == 3 and to == 'a'")
    with opened("fleet") as page:
        show_day(page, 3)
        set_time(page, 2 * 1440 + 505)
        assert page.locator(".soc").first.text_content() == f"{legs['soc'].item():.0%}"
        page.locator("#chart-charge").scroll_into_view_if_needed()
        first_tick = page.locator("#chart-charge .xtick", has_text="Wed 3 Jan")
        assert first_tick.text_content() in ("07:50Wed 3 Jan", "08:00Wed 3 Jan")
        page.click("#play")
        page.locator("#clock").filter(has_not_text="08:25").wait_for()
        page.click("#play")
        assert page.text_content("#play") == "Play"
        page.locator("#roster button").last.click()
        assert page.locator(".truck.picked").text_content() == "2"
        assert len(page.get_attribute("#picked-route", "points").split()) >= 4


def test_names_stay_text_in_the_page_the_charts_and_their_hover_labels(opened):
    with opened("fleet") as page:
        assert page.text_content("h1") == SCRIPT
        assert IMAGE in page.text_content("footer")
        show_day(page, 2)
        set_time(page, 1440 + 480)
        page.mouse.move(*centre(page.locator("#chart-map .scatterlayer .point").first))
        assert page.text_content("#chart-map .hovertext") == f"Store {LINK} (a)"
        scroll_through(page, "#chart-stations, #chart-waits, #chart-daily_bill")
        assert page.text_content("#chart-stations .annotation-text") == f"Station {STATION}"
        assert page.text_content("#chart-waits .ytick") == STATION
        assert page.text_content("#chart-daily_bill .ytitle") == f"Bill, {CURRENCY}"
        page.locator("#chart-daily_bill").scroll_into_view_if_needed()
        page.mouse.move(*centre(page.locator("#chart-daily_bill .bars .point").first))
        assert f"800 {CURRENCY}: Trucks" in page.text_content("#chart-daily_bill .hovertext")
        assert page.locator("main img, .chart svg a, main b, main i").count() == 0
        assert page.evaluate("window.harmed") is None


def test_plotly_starts_only_the_traces_that_reports_draw(opened):
    with opened("fleet") as page:
        traces = page.evaluate("Object.keys(Plotly.PlotSchema.get().traces)")
        assert sorted(traces) == ["bar", "scatter"]


def test_printing_draws_the_charts_that_were_never_scrolled_to(opened):
    with opened("stations", height=400) as page:
        undrawn = page.locator(".chart:not(:has(.cartesianlayer))")
        assert undrawn.count() > 0
        assert page.pdf().startswith(b"%PDF")
        assert undrawn.count() == 0
        assert page.locator("details[open]").count() == 0
