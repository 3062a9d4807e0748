"""What went wrong: doubtful input, stores that the plan leaves out, and events on the way."""

from scenarios.clock import DAY_MIN, format_clock
from scenarios.wording import counted
from sim.report.blocks import PageSection, PageTable, Printed
from sim.report.labels import spelt_out
from sim.report.run import Run

# The gravest first.
_EVENTS = {
    "stranded": "Stranded with an empty pack",
    "undelivered": "Delivery not made",
    "uncollected": "Pickup not made",
    "gave_up": "Gave up waiting",
    "breakdown": "Breakdown",
    "late": "Late delivery",
    "late_start": "Late start",
    "overtime": "Overtime",
    "outage": "Outage",
    "station_closed": "Found a site closed",
    "out_of_packs": "Found no pack ready",
    "out_of_plugs": "Found no plug free",
    "short_night": "Left without a full charge",
    "later_trip": "Goods moved to a later trip",
    "diverted": "Changed its swaps",
}
_EXAMPLES = 8


def warnings_section(run: Run) -> PageSection:
    rows = [[warning] for warning in run.manifest["warnings"]]
    table = PageTable("", ["What swapfleet warned of when it ran"], rows, "run.json")
    return PageSection("warnings", "Warnings", [table], "These may bear on the answer.")


def unserved_section(run: Run) -> PageSection:
    rows = [[run.place(store), reason] for store, reason in run.manifest["unserved"].items()]
    table = PageTable("", ["Store", "Why the plan leaves it out"], rows, "plan.json")
    return PageSection("unserved", "Unserved stores", [table])


def events_section(run: Run) -> PageSection:
    by_kind = dict(iter(run.counted("events").groupby("event")))
    kinds = [kind for kind in dict.fromkeys([*_EVENTS, *by_kind]) if kind in by_kind]
    counts: list[list[str | Printed]] = []
    examples = []
    for kind in kinds:
        label, events = _EVENTS.get(kind, spelt_out(kind)), by_kind[kind]
        sites = events["site"].value_counts(sort=False)
        counts.append(
            [
                label,
                Printed(f"{len(events):,}"),
                Printed(f"{events['day'].nunique():,}"),
                f"{run.place(sites.idxmax())}: {counted(sites.max(), 'time')}",
            ]
        )
        examples += [
            [label, _when(run, event.time_min), event.vehicle, run.place(event.site), event.reason]
            for event in events.head(_EXAMPLES).fillna({"reason": ""}).itertuples()
        ]
    return PageSection(
        "events",
        "What went wrong",
        [
            PageTable(
                "", ["Event", "Times", "Days with one", "Most often at"], counts, "events.csv"
            ),
            PageTable(
                f"The first {_EXAMPLES} of each kind",
                ["Event", "When", "Truck", "Site", "Reason"],
                examples,
                "events.csv",
                "All of them are in events.csv.",
                is_folded=True,
            ),
        ],
        f"Over the counted days. {run.source}",
    )


def _when(run: Run, time_min: float) -> str:
    return f"{run.day_label(round(time_min) // int(DAY_MIN) + 1)}, {format_clock(time_min)}"
