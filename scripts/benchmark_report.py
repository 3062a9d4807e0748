"""Measure the report of a year of the metro case: its size, and the time to build and open it.

Usage: python scripts/benchmark_report.py DATA_FOLDER [--days 365] [--reps 10] [--out FOLDER]

Results that are already in the --out folder are measured without simulating again.
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser, sync_playwright

from sim.report.saving import write_report

CASE = "cases/metro/scenario.toml"
OPENINGS = 3
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


def simulate(scenario: Path, days: int, reps: int, out: Path) -> None:
    command = [sys.executable, "-c", "from sim.cli import main; main()", "simulate", scenario]
    options = ["--days", days, "--reps", reps, "--out", out]
    subprocess.run(list(map(str, command + options)), check=True, stdout=subprocess.DEVNULL)


def opening_s(browser: Browser, report: Path) -> tuple[float, float]:
    """Seconds until the map and its trucks are painted: by the clock, and of the page's thread."""
    with browser.new_page(viewport={"width": 1440, "height": 900}) as page:
        page.set_default_timeout(0)
        meter = page.context.new_cdp_session(page)
        meter.send("Performance.enable", {"timeDomain": "threadTicks"})
        started = time.perf_counter()
        page.goto(report.resolve().as_uri())
        page.wait_for_selector(".truck")
        page.evaluate(PAINTED)
        clock_s = time.perf_counter() - started
        metrics = meter.send("Performance.getMetrics")["metrics"]
        return clock_s, next(each["value"] for each in metrics if each["name"] == "ThreadTime")


def measure(folder: Path, chromium: str) -> None:
    started = time.process_time()
    report = write_report(folder)
    building_s = time.process_time() - started
    tracemalloc.start()
    write_report(folder)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        openings = [opening_s(browser, report) for _ in range(OPENINGS)]
    clock_s, cpu_s = map(statistics.median, zip(*openings, strict=True))
    tables_bytes = sum(table.stat().st_size for table in folder.glob("*.csv"))
    print(f"tables            {tables_bytes / 1e6:7.1f} MB")
    print(f"report            {report.stat().st_size / 1e6:7.1f} MB")
    print(f"building it       {building_s:7.1f} CPU s, with {peak_bytes / 1e6:.0f} MB at most")
    print(f"opening it        {clock_s:7.1f} s ({cpu_s:.1f} CPU s of the page's thread)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds cases/ and roads/")
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--reps", type=int, default=10)
    parser.add_argument("--out", type=Path, help="where to keep the results")
    options = parser.parse_args()
    if not (options.data / CASE).is_file():
        parser.error(f"{options.data / CASE} is missing")
    if not (chromium := shutil.which("chromium")):
        parser.error("chromium is not on PATH")
    with TemporaryDirectory() as scratch:
        folder = options.out or Path(scratch)
        if not (folder / "run.json").exists():
            simulate(options.data / CASE, options.days, options.reps, folder)
        measure(folder, chromium)


if __name__ == "__main__":
    main()
