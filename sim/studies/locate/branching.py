"""Accounting for every set of a few candidates, by branch and bound.

The best plan with some sites allowed is also the best for every subset that has the sites it
uses, and no subset has a better one. So each plan settles many sets, and bounds the rest.
"""

from typing import NamedTuple

from sim.studies.locate.choices import Choice, PlanEffort, SiteSet, Siting

_BATCH = 4  # sets planned at a time; fixed, so that no result depends on the workers


class Branch(NamedTuple):
    """All sets that hold `required` and lie within `allowed`."""

    required: SiteSet
    allowed: SiteSet
    bound: Choice  # the plan for some larger set


def search_every_set(siting: Siting, everything: Choice, largest: int, effort: PlanEffort) -> None:
    """Find the best set, and the best of each size up to `largest` and to one more than it has."""
    planned = [(siting.candidates, everything)]
    _search(siting, planned, largest, effort)
    if (best := siting.best) and len(best.built) >= largest:
        _search(siting, planned, len(best.built) + 1, effort)


def _search(
    siting: Siting, planned: list[tuple[SiteSet, Choice]], largest: int, effort: PlanEffort
) -> None:
    waiting = _split(Branch(frozenset(), *planned[0]), siting.most_built)
    while waiting:
        waiting = [_tightened(branch, planned) for branch in waiting]
        waiting = [branch for branch in waiting if _may_win(siting, branch, largest)]
        settled = [branch for branch in waiting if branch.bound.used <= branch.allowed]
        waiting = [branch for branch in waiting if not branch.bound.used <= branch.allowed]
        if not settled and waiting:
            waiting.sort(key=lambda b: b.bound.plan_cost + siting.cost_of(b.required))
            batch, waiting = waiting[:_BATCH], waiting[_BATCH:]
            trials = [(branch.allowed, branch.bound, effort) for branch in batch]
            for branch, choice in zip(batch, siting.plan(trials, "Trying sites"), strict=True):
                planned.append((branch.allowed, choice))
                settled.append(branch._replace(bound=choice))
        waiting += [part for branch in settled for part in _split(branch, siting.most_built)]


def _tightened(branch: Branch, planned: list[tuple[SiteSet, Choice]]) -> Branch:
    """With a plan that holds for the branch as it is, or else the dearest of any larger set."""
    larger = [choice for allowed, choice in planned if branch.allowed <= allowed]
    if holding := [choice for choice in larger if choice.used <= branch.allowed]:
        return branch._replace(bound=min(holding, key=_plan_rank))
    return branch._replace(bound=max(larger, key=_plan_rank))


def _plan_rank(choice: Choice) -> tuple[float, float]:
    return choice.unserved, choice.plan_cost


def _split(branch: Branch, most_built: int) -> list[Branch]:
    """The sets that lack one of the sites that the branch's plan uses, each in one part."""
    parts, required = [], branch.required
    for site in sorted(branch.bound.used - required):
        if len(required) > most_built:
            break
        allowed = required if len(required) == most_built else branch.allowed - {site}
        parts.append(Branch(required, allowed, branch.bound))
        required |= {site}
    return parts


def _may_win(siting: Siting, branch: Branch, largest: int) -> bool:
    """Whether one of its sets could beat the best known: of that size, up to `largest`."""
    bound, required, best = branch.bound, branch.required, siting.best
    if best and bound.unserved > best.unserved:
        return False
    for count in range(len(required), min(siting.most_built, len(branch.allowed)) + 1):
        spare = siting.cheapest(branch.allowed - required, count - len(required))
        least = bound.unserved, round(bound.plan_cost + siting.cost_of(required | spare), 6)
        known = siting.best_with(count) if count <= largest else best
        if known is None or least < known.rank[:2]:
            return True
    return False
