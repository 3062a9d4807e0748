"""`capacity`: the cheapest equipment with which a station or a fast charger meets every target."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from planner.model.plan import Plan
from scenarios.clock import DAY_MIN
from scenarios.progress import Progress
from scenarios.scenario import Scenario
from sim.studies.capacity.designs import (
    Counts,
    Design,
    DesignGrid,
    Powers,
    parse_counts,
    parse_powers,
)
from sim.studies.capacity.limits import find_bottleneck, find_headroom, tailor
from sim.studies.capacity.load import Load, grid_for, measure_loads, sites_to_size
from sim.studies.capacity.result import Capacity
from sim.studies.capacity.search import SMALL_GRID, DesignSearch
from sim.studies.capacity.trials import Bench
from sim.studies.evidence.targets import Target, known_figures, parse_targets
from sim.studies.evidence.verdicts import LOSS_LIMIT, with_loss_limit
from sim.studies.running.options import check_inputs, read_options, with_options_help
from sim.studies.running.planning import (
    make_plans,
    needs_plan,
    plan_if_needed,
    plan_request,
    planning_s,
)
from sim.studies.running.runner import Runner
from sim.world import ChargingRule, SwapPolicy

DEFAULT_TARGET = "wait_min<=5"
_ALLOWANCES = (1.5, 6)  # times the pilot's peak; a site limit can call for the second
_PLAN_SEED = 1  # another plan would use other stations
_USUAL_RUNS = 20  # a search takes about as long as so many simulations of its sites


@with_options_help
def capacity(
    scenario: Scenario,
    plan: Plan | None = None,
    *,
    targets: str | Iterable[str] = DEFAULT_TARGET,
    station: str | None = None,
    lanes: Counts | None = None,
    packs: Counts | None = None,
    chargers: Counts | None = None,
    plugs: Counts | None = None,
    site_kw: Powers | None = None,
    days: int | None = None,
    reps: int | None = None,
    warmup_days: int = 0,
    seed: int = 1,
    swap_policy: SwapPolicy | None = None,
    charging_rule: ChargingRule | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress | None = None,
) -> Capacity:
    """Find the cheapest lanes, packs and chargers, or plugs, that meet every target.

    A count is a number, a list, or text such as `"6..14"`. Once one is given, the others stay as
    in the scenario, where it limits them.

    Args:
        scenario: What `load_scenario` or `build_scenario` returns.
        plan: The routes that the fleet drives. Default: if the scenario has stores, the plan of
            seed 1, so that `seed` does not change which stations are sized.
        targets: One or several, such as `"wait_min<=1.5"`. Where customers may leave,
            `"lost_share<=5%"` is added unless a target bounds that share. Default: `"wait_min<=5"`.
        station: The id of the station or fast charger to size. Default: those that the plan
            uses, or else all that have customers.
        lanes: The numbers of swap lanes to try. Default: a range that follows from the load.
        packs: The numbers of packs to try. Default: a range that follows from the load.
        chargers: The numbers of chargers to try. Default: from 1 to one a pack.
        plugs: The numbers of plugs to try, at fast chargers. Default: a range that follows from
            the load, if no station is sized.
        site_kw: The grid connections to try, in kW, or `"auto"` for steps of about 5%. Default:
            it stays as in the scenario.
        {options}

    Returns:
        A `Capacity`: the cheapest design, what limits it, and every design tried.

    Raises:
        InputError: An argument cannot be used, or nobody comes to the site.
    """
    check_inputs(scenario, plan)
    options = read_options(locals(), scenario)
    options.require_intervals(scenario)
    goals: Sequence[Target] = parse_targets(targets, known_figures(scenario))
    counts = {"lanes": lanes, "packs": packs, "chargers": chargers, "plugs": plugs}
    given: dict[str, Sequence[float]] = {
        key: parse_counts(key, each) for key, each in counts.items() if each is not None
    }
    if site_kw is not None:
        given["site_kw"] = parse_powers(site_kw)
    if station is not None:
        scenario.refill_site(station := str(station))
    with Runner(options) as runner:
        work_s = _USUAL_RUNS * options.work_s(scenario, stations=1 if station else 3)
        runner.progress.expect(planning_s(scenario, plan) + work_s)
        if plan is None and needs_plan(scenario):
            options.job(scenario, None)  # a run beyond the limits is refused before the search
            [plan] = make_plans(runner, [plan_request(scenario, _PLAN_SEED)], "Planning")
        plan = plan_if_needed(runner, scenario, plan)
        drivers_leave = plan is not None and _may_drivers_leave(scenario, goals)
        if plan and not drivers_leave:
            scenario = scenario.with_settings({"policy.patience_min": DAY_MIN})
        job = options.job(scenario, plan)
        loads = measure_loads(runner, job)
        loads = {site: loads[site] for site in sites_to_size(job, station, loads, given)}
        goals = _limiting_losses(goals, scenario, loads, drivers_leave)
        search = DesignSearch(Bench(runner, job, loads, goals))
        for allowance in _ALLOWANCES:
            grid = grid_for(scenario, loads, given, allowance)
            best = search.cheapest(grid)
            if best or ("site_kw" not in given and _lacks_power(search)):
                break
        if "packs" in given and "chargers" not in given:
            _test_one_charger_a_pack(search, grid)
        return _conclude(search, grid, best, loads)


def _may_drivers_leave(scenario: Scenario, targets: Sequence[Target]) -> bool:
    """A truck that drives off has no wait, so drivers stay unless the user says otherwise."""
    policies = (each.settings.policy for each in scenario.vehicle_types.values())
    return any("patience_min" in policy.model_fields_set for policy in policies) or any(
        target.figure == LOSS_LIMIT.figure for target in targets
    )


def _limiting_losses(
    targets: Sequence[Target], scenario: Scenario, loads: Mapping[str, Load], drivers_leave: bool
) -> Sequence[Target]:
    """No design can serve those who come outside opening hours, so the limit is on the rest."""
    if any(target.figure == LOSS_LIMIT.figure for target in targets):
        return targets
    if not drivers_leave and LOSS_LIMIT not in with_loss_limit(targets, scenario, loads):
        return targets
    closed = max(load.closed_share * bool(load.others_per_hour) for load in loads.values())
    return [*targets, replace(LOSS_LIMIT, bound=round(closed + LOSS_LIMIT.bound * (1 - closed), 2))]


def _lacks_power(search: DesignSearch) -> bool:
    """Whether the grid connection cannot feed the load, so that more equipment is no use."""
    return all(
        any(failure.figure == "site_kw" for failure in trial.failures)
        for trial in search.trials.values()
    )


def _test_one_charger_a_pack(search: DesignSearch, grid: DesignGrid) -> None:
    """For the table, where packs were asked about and there are few such designs."""
    rows = grid.rows[grid.rows[:, 1] == grid.rows[:, 2]]
    if len(rows) <= SMALL_GRID:
        search.test(map(grid.design, rows), persist=False)


def _conclude(
    search: DesignSearch, grid: DesignGrid, best: Design | None, loads: Mapping[str, Load]
) -> Capacity:
    search.test(_neighbours(grid, best or _nearest(search)), persist=False)
    # A neighbour can meet the targets though a larger design, by chance, had ruled it out.
    best = search.cheapest(grid)
    chosen = best or _nearest(search)
    if not best:
        search.confirm(chosen, even_if_it_fails=True)
        best = chosen if search.trials[chosen].meets else None
    bench, trial = search.bench, search.trials[chosen]
    return Capacity(
        trial.sample,
        _trials=search.tested,
        _targets=bench.targets,
        _searched=str(grid) if search.is_complete else "the designs tried",
        sized_stations=tuple(loads),
        best=best,
        nearest=chosen,
        bottleneck=find_bottleneck(bench, chosen, trial),
        headroom=find_headroom(bench, best, trial, loads) if best else None,
        tailored=tailor(search, grid, best, loads) if best else {},
    )


def _nearest(search: DesignSearch) -> Design:
    tested = search.tested

    def distance(design: Design) -> tuple[int, float]:
        trial = tested[design]
        return len(trial.failures), round(max(check.shortfall for check in trial.checks), 2)

    return min(tested, key=distance)


def _neighbours(grid: DesignGrid, design: Design) -> list[Design]:
    """The designs a step or two away, for the cost curve."""
    moves = [([key], steps) for key in grid.keys for steps in (-1, 1)]
    if "packs" in grid.keys:
        moves += [(["packs", "chargers"], steps) for steps in (-2, -1, 1, 2)]
    return [moved for keys, steps in moves if (moved := grid.step(design, keys, steps))]
