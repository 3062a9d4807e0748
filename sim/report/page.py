"""The page: one file that holds its styles, scripts and data, and asks the network for nothing."""

import base64
import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2

from sim.report import appendix, style
from sim.report.blocks import MOST_ROWS, Chart, Map, PageSection, PageTable
from sim.report.days import choose_days
from sim.report.headline import Headline, headline
from sim.report.plotly_script import plotly_script
from sim.report.run import Run
from sim.report.sections import build_sections
from sim.report.sections.route_map import ROADS_CREDIT
from sim.store import REPORT_MARK, StoredResults

_ASSETS = Path(__file__).with_name("assets")
_ROADS_LICENCE = (
    f"Roads and road distances from OpenStreetMap are {ROADS_CREDIT}, under the Open Database "
    "Licence (openstreetmap.org/copyright)."
)


@dataclass(frozen=True, kw_only=True)
class Page:
    """All that a page shows, from top to bottom."""

    title: str
    headline: Headline
    is_ok: bool = True
    sections: Sequence[PageSection]
    days: Mapping[int, str] = field(default_factory=dict)  # the choices of the section "day"
    intervals_note: str = "Ranges are 95% intervals over the replications."
    command: str | None
    provenance: Mapping[str, str]
    appendix: Sequence[PageTable] = ()
    footnotes: Sequence[str] = ()


def render(stored: StoredResults) -> str:
    """The report of the results in a folder. Equal results give equal text."""
    run = Run(stored)
    days = choose_days(run)
    return render_page(
        Page(
            title=run.settings["name"],
            headline=headline(run),
            is_ok=run.summary["ok"],
            sections=build_sections(run, list(days)),
            days={
                day: run.day_label(day) + f" ({note})" * bool(note) for day, note in days.items()
            },
            command=run.manifest["command"],
            provenance=appendix.provenance(run),
            appendix=appendix.tables(run),
            footnotes=[run.settings["note"], _ROADS_LICENCE],
        )
    )


def render_page(page: Page) -> str:
    """The HTML, for `write_page`."""
    charts = [chart for section in page.sections for chart in section.charts]
    payloads = {f"figures-{chart.name}": _packed(chart) for chart in charts}
    scripts = [plotly_script(), _asset("charts.js")] if charts else []
    for chart in charts:
        if isinstance(chart, Map):
            payloads["replays"] = _json(chart.replays)
            scripts.append(_asset("replay.js"))
    templates = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return templates.from_string(_asset("page.html")).render(
        page=page,
        most_rows=MOST_ROWS,
        mark=REPORT_MARK,
        policy=_policy(scripts),
        font=style.FONT,
        stylesheet=_asset("page.css"),
        payloads=payloads,
        scripts=scripts,
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _policy(scripts: Sequence[str]) -> str:
    """Only our own scripts may run, and nothing may be fetched."""
    digests = (base64.b64encode(hashlib.sha256(each.encode()).digest()) for each in scripts)
    allowed = " ".join(f"'sha256-{digest.decode()}'" for digest in digests) or "'none'"
    return (
        f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data:; "
        "base-uri 'none'; form-action 'none'"
    )


def _packed(chart: Chart) -> str:
    """A chart's figures as JSON. Traces and shapes that days share, like the roads, are in once."""
    pool: dict[str, int] = {}

    def pooled(parts: Sequence[Any]) -> list[int]:
        return [pool.setdefault(_json(part), len(pool)) for part in parts]

    figures = [
        {
            "data": pooled(figure["data"]),
            "layout": figure["layout"] | {"shapes": pooled(figure["layout"].get("shapes", ()))},
        }
        for figure in chart.figures
    ]
    return f'{{"pool":[{",".join(pool)}],"figures":{_json(figures)}}}'


def _json(value: Any) -> str:
    """JSON in which no name can end the script element that holds it."""
    text = json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return text.replace("<", "\\u003c")
