"""Station designs: cost against waiting."""

from typing import Any

from sim.report.blocks import MOST_ROWS, Chart, PageSection, PageTable, Printed
from sim.report.estimates import Option, cost_against, target_bounds, whiskers_note
from sim.report.run import Run
from sim.studies.capacity.designs import PRICE_KEYS, Design
from sim.studies.capacity.owner import OwnerAccount
from sim.studies.evidence import wording


def sections(run: Run) -> list[PageSection]:
    bounds = target_bounds(run.summary["targets"])
    names = list(dict.fromkeys(["wait_min", *bounds]))
    charts = [_chart(run, name, bounds.get(name)) for name in names]
    tables = [_designs(run, names), _tailored(run), owner_table(run)]
    return [PageSection("designs", "Designs", [*charts, *tables])]


def design_of(entry: dict[str, Any]) -> Design:
    return Design(**{key: entry[key] for key in PRICE_KEYS if key in entry})


def _chart(run: Run, name: str, bound: float | None) -> Chart:
    designs, nearest = run.summary["designs"], run.summary["nearest"]
    options = [
        Option(
            str(design_of(each)),
            each["equipment_cost_per_day"],
            each,
            each["meets"],
            each == nearest,
        )
        for each in designs
        if each == nearest or not each["endless_queue"]
    ]
    label = f"{'Chosen' if run.summary['best'] else 'Nearest'}: {design_of(nearest)}"
    measure = run.measure(name)
    figure = cost_against(measure, run.measure("equipment_cost_per_day"), options, bound, label)
    caption = "A mark for each design tried." + whiskers_note(figure, bound is not None)
    if len(run.summary["stations"]) > 1:
        noun = run.noun(run.summary["stations"])
        caption += f" Each is built at every {noun}, and shown at its worst."
    if len(options) < len(designs):
        caption += " Designs that cannot keep up with their load are left out."
    if name == "wait_min":
        return Chart("designs", "Cost against waiting", caption, [figure])
    return Chart(f"designs_{name}", f"Cost against: {measure.label.lower()}", caption, [figure])


def _designs(run: Run, names: list[str]) -> PageTable:
    designs = run.summary["designs"]
    chosen = designs.index(run.summary["nearest"])
    first = max(min(chosen - MOST_ROWS // 2, len(designs) - MOST_ROWS), 0)
    cost = run.measure("equipment_cost_per_day")
    measures = [run.measure(n) for n in dict.fromkeys([*names, "wait_p95_min", "lost_share"])]
    rows: list[list[str | Printed]] = [
        [
            str(design_of(design)),
            Printed(cost.text(design[cost.name])),
            *(measure.read(design[measure.name]) for measure in measures),
            wording.design_verdict(design, run.summary["best"]),
        ]
        for design in designs[first:]
    ]
    return PageTable(
        f"The {len(designs):,} designs tried",
        ["Design", cost.heading, *(measure.heading for measure in measures), "Targets"],
        rows,
        "designs.csv",
        f"The {first:,} cheapest are only in designs.csv." if first else "",
        marked_row=chosen - first,
        is_folded=len(designs) > 12,
    )


def _tailored(run: Run) -> PageTable:
    rows = [[run.place(at), str(design_of(own))] for at, own in run.summary["tailored"].items()]
    noun = run.noun(run.summary["tailored"])
    return PageTable(
        f"Each {noun} sized apart", [noun.capitalize(), "Design"], rows, "stations.csv"
    )


def owner_table(run: Run) -> PageTable:
    accounts = run.summary.get("owner", {})  # older results have none
    measures = [run.measure(name) for name in OwnerAccount._fields]
    rows: list[list[str | Printed]] = [
        [run.place(site), *(measure.read(_estimate(own[measure.name])) for measure in measures)]
        for site, own in accounts.items()
    ]
    return PageTable(
        "The owner's day",
        ["Site", *(measure.heading for measure in measures)],
        rows,
        "owner.csv",
        "Break-even is the traffic at which swaps pay for the equipment, at this run's margin.",
    )


def _estimate(value: Any) -> Any:
    return value if isinstance(value, dict) else {"mean": value, "low": None, "high": None}
