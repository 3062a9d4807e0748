"""What the stress tests found, in words that claim no more than was tried."""

from collections.abc import Sequence

from sim.studies.evidence import wording
from sim.studies.evidence.verdicts import troubled_routes
from sim.studies.robustness.limits import Combination, Limit
from sim.studies.robustness.trials import Outcome


def stress_sentences(limits: Sequence[Limit], combinations: Sequence[Combination]) -> list[str]:
    if any(limit.ladder.first_broken == 0 for limit in limits):
        return ["It fails with no stress at all, so no tolerance is claimed."]
    graded = [limit for limit in limits if limit.stress.station is None]
    closures = [limit for limit in limits if limit.stress.station is not None]
    unknown = [
        limit.stress.describe()
        for limit in limits
        if limit.stress.levels[1:] and not limit.ladder.last_held and not limit.ladder.first_broken
    ]
    too_short = f"The run is too short to tell whether it takes {wording.listing(unknown, 'or')}."
    return [
        *_graded_sentences(graded),
        _closure_sentence(closures),
        too_short if unknown else "",
        _combination_sentence(combinations),
        _already_sentence(limits[0].ladder.tried[0]),
    ]


def _graded_sentences(limits: Sequence[Limit]) -> list[str]:
    taken, fatal = [], []
    for limit in limits:
        stress, held, broken = limit.stress, limit.ladder.last_held, limit.ladder.first_broken
        if held:
            is_last = held == len(stress.levels) - 1
            notes = ["the most tried"] * is_last + ["extrapolated"] * (held > stress.last_known)
            taken.append(stress.describe(held) + f" ({', '.join(notes)})" * bool(notes))
        elif broken:
            fatal.append(stress.describe(broken))
    return [
        f"One at a time, the plan takes {wording.listing(taken)}." if taken else "",
        f"It already breaks with {wording.listing(fatal, 'or')}." if fatal else "",
    ]


def _closure_sentence(limits: Sequence[Limit]) -> str:
    needed = [limit for limit in limits if limit.ladder.first_broken]
    if needed:
        sites = [limit.stress.site for limit in needed]
        which = f"with {needed[0].stress.station} closed, " if needed[1:] else ""
        cause = _cause(needed[0].ladder.tried[1])
        return f"It cannot do without {wording.listing(sites, 'or')}: {which}{cause}."
    if not limits or not all(limit.ladder.last_held for limit in limits):
        return ""
    if len(limits) == 1:
        return f"It survives {limits[0].stress.describe()}."
    kinds = dict.fromkeys(limit.stress.site.split()[0] for limit in limits)
    return f"It survives the closure of any one {' or '.join(kinds)} of the {len(limits)} it uses."


def _combination_sentence(combinations: Sequence[Combination]) -> str:
    if broken := [each for each in combinations if each.outcome.breaks]:
        first, *with_closure = broken
        milder = "".join(f" So does {_together(each)}." for each in with_closure)
        return (
            f"The mildest combination found that breaks it is {_together(first)}: "
            f"{_cause(first.outcome)}.{milder}"
        )
    if held := [each for each in combinations if each.outcome.holds]:
        return f"It also takes {_together(held[-1])} together."
    return ""


def _already_sentence(calm: Outcome) -> str:
    """A truck that is late every day cannot be late more often."""
    is_common = bool(troubled_routes(calm.judgement.sample))
    return "These limits count only failures beyond those that it has already." * is_common


def _together(combination: Combination) -> str:
    return wording.listing([stress.describe(step) for stress, step in combination.conditions])


def _cause(outcome: Outcome) -> str:
    judgement = outcome.judgement
    if judgement.failures:
        return judgement.failures[0].text
    check = next(check for check in judgement.checks if not check.holds_on_average)
    mean = judgement.sample.at(check.station).get(check.target.figure, check.estimate).mean
    called, unit = wording.noun(check.target.figure)
    scenario = judgement.sample.job.scenario
    where = f" at {wording.site(scenario, check.station)}" if check.station else ""
    return f"{called}{where} is {wording.value(check.target.figure, mean)} {unit}".strip()
