"""What every study command does: read the shared options, run, store, print and exit."""

import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from sim.cli import options
from sim.cli.progress import progress_bar
from sim.cli.terminal import complain, print_json, say

if TYPE_CHECKING:
    from planner.model.plan import Plan
    from scenarios.scenario import Scenario
    from sim.studies.evidence.results import Result


@dataclass(frozen=True, kw_only=True)
class StudyOptions:
    """The options that all study commands share; the fields are read by Typer."""

    context: typer.Context = field(repr=False)
    plan_file: options.PlanFile = None
    changes: options.Changes = None
    days: options.Days = None
    warmup_days: options.WarmupDays = 0
    reps: options.Reps = None
    seed: options.Seed = 1
    workers: options.Workers = None
    cluster: options.Cluster = None
    as_json: options.AsJson = False

    def load(self, name: str | None) -> "Scenario":
        return options.load(name, self.changes)

    def given_plan(self, scenario: "Scenario") -> "Plan | None":
        from planner.files.plan_file import read_plan

        return read_plan(self.plan_file, scenario) if self.plan_file else None

    def _run(self, name: str, study: Callable[..., "Result"], out: Path | None) -> "Result":
        """Call `study` with the shared keywords, and store its result in `out` if that is given."""
        shared = ("days", "warmup_days", "reps", "seed", "workers", "cluster")
        keywords = {keyword: getattr(self, keyword) for keyword in shared}
        if out is None:
            with progress_bar() as progress:
                return study(progress=progress, **keywords)
        from sim.report.saving import publish
        from sim.store import ResultsFolder, file_names

        # The plan that is given may lie in the folder, edited. Some studies make another.
        kept = self.plan_file if name not in ("hardening", "location") else None
        invocation = self.context.obj
        try:
            with ResultsFolder(out, file_names(name), kept) as folder, progress_bar() as progress:
                if name in ("simulation", "robustness"):
                    keywords["records"] = folder.draft
                result = study(progress=progress, checkpoint=folder.checkpoint, **keywords)
                progress("Writing the report", 0)
                publish(result, folder, invocation.stored_command(), invocation.stored_warnings())
        except KeyboardInterrupt:
            complain("note", "Stopped. Earlier results are whole, and the same command resumes.")
            raise typer.Exit(options.INTERRUPTED) from None
        return result

    def _print(self, result: "Result", written: Sequence[Path], with_plan: bool = False) -> None:
        """Print the result, and exit with 3 if it falls short."""
        from sim.cli.plan_summary import warn_of_unserved
        from sim.cli.study_summary import show_result

        plan = result.plan
        if self.as_json:
            print_json(result.to_dict() | ({"plan": plan and plan.to_dict()} if with_plan else {}))
        else:
            show_result(result, with_plan)
            for path in written:
                say(f"Wrote {path}")
        if plan and plan.unserved:
            warn_of_unserved(plan)
        if not result.ok:
            raise typer.Exit(options.FELL_SHORT)

    def run_and_print(
        self, name: str, study: Callable[..., "Result"], out: Path | None, with_plan: bool = False
    ) -> None:
        from sim.store.layout import REPORT

        self._print(self._run(name, study, out), [out / REPORT] if out else [], with_plan)

    def run_to_plan_file(self, name: str, study: Callable[..., "Result"], out: Path) -> None:
        """Write only the plan, to `out`, and the report beside it."""
        from planner.files.plan_file import check_plan_target, write_plan
        from sim.store import REPORT, check_report_target, discard_results, write_page

        report, folder = out.with_suffix(".html"), out.with_name(f".{out.name}.swapfleet")
        check_plan_target(out)
        check_report_target(report)
        result = self._run(name, study, folder)
        if result.plan is not None:
            write_plan(result.plan, out)
        write_page(report, (folder / REPORT).read_bytes())
        discard_results(folder)
        self._print(result, [out, report], with_plan=True)


def study_command(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `StudyOptions` in place of its first parameter."""
    shared = inspect.signature(StudyOptions).parameters
    parameters = [*list(inspect.signature(command).parameters.values())[1:], *shared.values()]

    @functools.wraps(command)
    def with_shared(**values: Any) -> None:
        command(StudyOptions(**{name: values.pop(name) for name in shared}), **values)

    with_shared.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_shared.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_shared
