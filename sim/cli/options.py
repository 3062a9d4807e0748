"""Arguments and options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

if TYPE_CHECKING:
    from scenarios.scenario import Scenario

BAD_INPUT = 2
FELL_SHORT = 3  # a store is unserved, or a target is missed
INTERRUPTED = 130


def _text(flag: str, metavar: str, text: str) -> Any:
    return Option(flag, metavar=metavar, help=text, show_default=False)


ScenarioName = Annotated[
    str, Argument(metavar="SCENARIO", help="A scenario file, or a bundled example's name.")
]
Changes = Annotated[
    list[str] | None, _text("--set", "KEY=VALUE", "Change a scenario key. Repeatable.")
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Seed = Annotated[int, Option(metavar="N", help="The same seed gives the same result.")]

PlanFile = Annotated[Path | None, _text("--plan", "FILE", "Use this plan instead of making one.")]
Method = Annotated[str | None, _text("--method", "NAME", "ga-aco (default), paper, aco or exact.")]
Seconds = Annotated[float | None, _text("--seconds", "S", "Search for a plan this long.")]
Iterations = Annotated[int | None, _text("--iterations", "N", "Search for a plan this many steps.")]

Days = Annotated[
    int | None,
    _text("--days", "N", "Days to count. Default: 30, or fewer if dated orders or arrivals end."),
]
WarmupDays = Annotated[int, Option(metavar="N", help="Days to run before the counted ones.")]
Reps = Annotated[
    int | None, _text("--reps", "N", "Replications. Default: 10, or 1 if nothing is random.")
]
Precision = Annotated[
    str | None,
    _text("--precision", "FIGURE=WIDTH", "Replicate until a figure is this sure: cost_per_day=1%."),
]
Workers = Annotated[int | None, _text("--workers", "N", "Processes to use. Default: all cores.")]
Cluster = Annotated[str | None, _text("--cluster", "ADDRESS", "Run on this Dask scheduler.")]
Targets = Annotated[
    list[str] | None, _text("--target", "FIGURE<=VALUE", "A limit to keep, in quotes. Repeatable.")
]
OutFolder = Annotated[
    Path | None, _text("--out", "DIR", "Write tables and report.html here, and resume from here.")
]


def changed_keys(changes: list[str] | None) -> dict[str, Any]:
    """The values of `--set`."""
    from scenarios.settings.parsing import parse_assignment

    return dict(map(parse_assignment, changes or ()))


def load(name: str | None, changes: list[str] | None) -> "Scenario":
    from scenarios.loading import load_scenario

    return load_scenario(name, changed_keys(changes))
