"""The search over sets of candidates: every set in a small case, and else step by step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sim.studies.locate.branching import search_every_set
from sim.studies.locate.choices import Choice, PlanEffort, Siting
from sim.studies.locate.days import Day, DaySample
from sim.studies.locate.thinning import improve, level, thin_out

# Up to these sizes, every set is accounted for.
_FEW_CANDIDATES, _FEW_STORES = 12, 60
_STEP_ITERATIONS = 10_000, 100  # for one set: so many, and so many more for each store
_STEPS_PER_PLAN = 30  # a full search for a plan is worth about so many of those
USUAL_STEPS = 250  # in all, those of the full searches included


@dataclass(frozen=True, eq=False)
class SiteSearch:
    """How the search over sets of sites ended."""

    best: Choice
    points: Sequence[Choice]  # the best for each number of sites
    everything: Choice  # with every candidate allowed
    days: DaySample
    costs: Mapping[int, float]
    most_built: int
    sets_tried: int
    is_complete: bool  # whether every set was planned or ruled out
    is_exact: bool  # whether each plan is proven


def share_effort(
    days: Sequence[Day], seconds: float | None, iterations: int | None
) -> tuple[PlanEffort, PlanEffort]:
    """For a full search for one day's plan, and for trying one set on that day."""
    stores = max(len(day.problem.stores) for day in days)
    step_s = seconds and seconds / USUAL_STEPS / len(days)
    steps = None
    if iterations is not None:
        steps = max(iterations // _STEPS_PER_PLAN, min(iterations, 1000))
    elif seconds is None:
        steps = _STEP_ITERATIONS[0] + _STEP_ITERATIONS[1] * min(stores, 500)
    return PlanEffort(step_s and step_s * _STEPS_PER_PLAN, iterations), PlanEffort(step_s, steps)


def search_sites(
    siting: Siting, sample: DaySample, method: str, full: PlanEffort, step: PlanEffort
) -> SiteSearch:
    stores = sum(len(day.problem.stores) for day in siting.days)
    is_small = len(siting.candidates) <= _FEW_CANDIDATES and stores <= _FEW_STORES
    covers_all = siting.is_planned and (is_small or method == "exact")
    [everything] = siting.plan([(siting.candidates, None, full)], "Planning with every site")
    largest = min(len(everything.used) + 1, siting.most_built)
    if covers_all:
        search_every_set(siting, everything, largest, step)
    else:
        thin_out(siting, everything, step)
        improve(siting, everything, step)
    assert siting.best is not None
    long = step.times(_STEPS_PER_PLAN)
    if method != "exact":
        sites = siting.best.built
        trials = [(sites, None, full), (sites, siting.best, full if covers_all else long)]
        siting.plan(trials, "Planning the best sites")
    if not covers_all:
        # Better routes may favour other sites, and the last sets differ by less than plans do.
        improve(siting, everything, step)
        finalists = [(each.built, each, long) for each in siting.leaders(2)]
        siting.plan(finalists, "Planning the best sites")
    largest = min(max(largest, len(siting.best.built) + 1), siting.most_built)
    if not covers_all:
        level(siting, largest, step)
    points = [point for count in range(largest + 1) if (point := siting.best_with(count))]
    return SiteSearch(
        best=siting.best,
        points=points,
        everything=everything,
        days=sample,
        costs=siting.costs,
        most_built=siting.most_built,
        sets_tried=len(siting.tried),
        is_complete=covers_all,
        is_exact=method == "exact",
    )
