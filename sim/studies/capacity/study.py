"""`capacity`: the cheapest lanes, packs and chargers that meet every target."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from planner.model.plan import Plan
from scenarios.clock import DAY_MIN
from scenarios.errors import InputError
from scenarios.progress import Progress
from scenarios.scenario import Scenario
from sim.studies.capacity.designs import Counts, Design, Grid, parse_counts
from sim.studies.capacity.limits import find_bottleneck, find_headroom, tailor
from sim.studies.capacity.load import Load, measure_loads
from sim.studies.capacity.result import Capacity
from sim.studies.capacity.search import DesignSearch
from sim.studies.evidence.targets import Target, known_figures, parse_targets
from sim.studies.running.options import check_inputs, read_options, with_options_help
from sim.studies.running.planning import plan_if_needed
from sim.studies.running.runner import Runner
from sim.world import ChargingRule, SwapPolicy

DEFAULT_TARGET = "wait_min<=5"
# Times the pilot's peak. Slow tapers, losses and a site limit can call for the second.
_ALLOWANCES = (1.5, 6)
_CURVE_STEPS = 2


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
    """Find the cheapest lanes, packs and chargers that meet every target.

    A count is a number, a list, or text such as `"6..14"`. Once one is given, the others stay as
    in the scenario, where it limits them.

    Args:
        scenario: What `load_scenario` or `build_scenario` returns.
        plan: The routes that the fleet drives. Default: a new plan, if the scenario has stores.
        targets: One or several, such as `"wait_min<=1.5"`. Default: `"wait_min<=5"`.
        station: The id of the station to size. Default: all that the fleet uses, or else all
            that have customers.
        lanes: The numbers of swap lanes to try. Default: a range that follows from the load.
        packs: The numbers of packs to try. Default: a range that follows from the load.
        chargers: The numbers of chargers to try. Default: one a pack.
        {options}

    Returns:
        A `Capacity`: the cheapest design, what limits it, and every design tried.

    Raises:
        InputError: An argument cannot be used, or nobody swaps at the station.
    """
    check_inputs(scenario, plan)
    goals = parse_targets(targets, known_figures(scenario))
    asked = {"lanes": lanes, "packs": packs, "chargers": chargers}
    given = {name: parse_counts(name, each) for name, each in asked.items() if each is not None}
    if station is not None:
        scenario.station(str(station))
    checked = read_options(locals(), scenario)
    checked.require_intervals(scenario)
    with Runner(checked) as runner:
        plan = plan_if_needed(runner, scenario, plan)
        job = checked.job(_with_patient_drivers(scenario, goals) if plan else scenario, plan)
        loads = measure_loads(job)
        stations = _stations_to_size(scenario, station, loads)
        own_loads = {at: loads[at] for at in stations}
        search = DesignSearch(runner, job, stations, goals)
        for allowance in _ALLOWANCES:
            designs = _grid(scenario, own_loads, given, allowance).designs()
            if best := search.cheapest(designs):
                break
        return _conclude(search, designs, best, own_loads)


def _with_patient_drivers(scenario: Scenario, targets: Sequence[Target]) -> Scenario:
    """A truck that drives off has no wait, so a starved station would pass for a quick one."""
    losses_count = any(target.figure == "lost_share" for target in targets)
    if losses_count or "patience_min" in scenario.settings.policy.model_fields_set:
        return scenario
    return scenario.with_settings({"policy.patience_min": DAY_MIN})


def _stations_to_size(
    scenario: Scenario, station: str | None, loads: Mapping[str, Load]
) -> list[str]:
    visited = [site for site in scenario.sites.ids if site in loads]
    if station is not None and str(station) in loads:
        return [str(station)]
    if station is None and visited:
        by_fleet = [at for at in visited if loads[at].others_per_hour < loads[at].swaps_per_hour]
        return by_fleet or visited
    where = "any station" if station is None else f"station {station}"
    others = f"Choose one of {', '.join(visited[:20])}, or set" if visited else "Set"
    raise InputError(
        f"Nobody swaps at {where}, so there is nothing to size. {others} "
        "stations.traffic.arrivals_per_hour to give it customers."
    )


def _grid(
    scenario: Scenario,
    loads: Mapping[str, Load],
    given: Mapping[str, Sequence[int]],
    allowance: float,
) -> Grid:
    def kept(name: str) -> int | None:
        counts = [getattr(scenario.station(station), name) for station in loads]
        return max(counts) if given and None not in counts else None

    def counts(name: str, peak: int) -> Sequence[int]:
        own = kept(name)
        return given.get(name) or ([own] if own else range(1, int(peak * allowance) + 1))

    chargers = given.get("chargers")
    peak_packs = max(*(load.peak_packs for load in loads.values()), *(chargers or [1]))
    lanes = counts("lanes", max(load.peak_lanes for load in loads.values()))
    return Grid(lanes, counts("packs", peak_packs + 1), chargers, kept("chargers"))


def _conclude(
    search: DesignSearch, designs: Sequence[Design], best: Design | None, loads: Mapping[str, Load]
) -> Capacity:
    chosen = best or _nearest(search)
    search.try_designs([chosen], search.reps)
    search.try_designs(_neighbours(chosen, designs))
    # A neighbour can meet the targets though a larger design, by chance, had ruled it out.
    best = search.cheapest(designs)
    chosen = best or chosen
    return Capacity(
        search.trials[chosen].sample,
        _trials={design: search.trials[design] for design in search.ranked(search.trials)},
        _targets=search.targets,
        sized_stations=tuple(search.stations),
        best=best,
        nearest=chosen,
        bottleneck=find_bottleneck(search, chosen),
        headroom=best and find_headroom(search, best, loads),
        tailored=tailor(search, designs, best) if best else {},
    )


def _nearest(search: DesignSearch) -> Design:
    def distance(design: Design) -> tuple[bool, float, float]:
        trial = search.trials[design]
        shortfall = max(check.shortfall for check in trial.checks)
        return bool(trial.endless), round(shortfall, 3), search.cost(design)

    return min(search.trials, key=distance)


def _neighbours(design: Design, designs: Sequence[Design]) -> list[Design]:
    """The designs a few steps either way in one kind of equipment, for the cost curve."""
    lanes, packs, chargers = design
    tied = chargers == packs
    lines = [
        [each for each in designs if each[1:] == (packs, chargers)],
        [each for each in designs if each[:2] == (lanes, packs)],
        [
            each
            for each in designs
            if each.lanes == lanes and each.chargers == (each.packs if tied else chargers)
        ],
    ]
    return [
        each
        for line in lines
        if design in line
        for each in line[max(line.index(design) - _CURVE_STEPS, 0) :][: 2 * _CURVE_STEPS + 1]
    ]
