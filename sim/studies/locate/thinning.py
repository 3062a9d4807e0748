"""Choosing among many candidates: thin them out, then add, drop and exchange one at a time.

The screen proposes each step, and the planner settles it, starting from the routes in hand.
"""

from sim.studies.locate.choices import Choice, PlanEffort, SiteSet, Siting
from sim.studies.locate.screening import Screen

_MOST_ROUNDS = 6
_IDLE_ROUNDS = 2  # without a better set, after which the search ends
_ONE_AT_A_TIME_BELOW = 30  # sites; more are dropped several at a step


def thin_out(siting: Siting, everything: Choice, effort: PlanEffort) -> None:
    """Go from all the sites that a plan can use towards none, while every store stays served."""
    current = everything
    if current.used != current.built:
        [current] = siting.plan([(current.used, current, effort)], "Trying fewer sites")
    while current.built:
        if current.unserved > everything.unserved and len(current.built) <= siting.most_built:
            return
        screen, sites = Screen(siting, current), current.built
        for _ in range(2 * len(sites) // _ONE_AT_A_TIME_BELOW - 1):
            sites = screen.drops(sites)[0]
        drops = screen.drops(sites)
        sets = list(dict.fromkeys([screen.improved(drops[0]), *drops]))[:2]
        found = siting.plan([(each, current, effort) for each in sets], "Trying fewer sites")
        current = min(found, key=lambda choice: choice.rank)


def improve(siting: Siting, everything: Choice, effort: PlanEffort) -> None:
    """Try the most promising changes to the best set, until they stop paying."""
    idle = 0
    tried: set[SiteSet] = set()
    for _ in range(_MOST_ROUNDS):
        best = siting.best
        assert best is not None
        # Routes that leave stores out cannot show which sites would reach them.
        is_short = best.unserved > everything.unserved
        screen = Screen(siting, siting.smallest_serving(everything.unserved) if is_short else best)
        sites = best.built
        moves = [(screen.exchanges(sites), 3), (screen.drops(sites), 2)]
        if len(sites) < siting.most_built:
            moves.append((screen.additions(sites), 2))
        tried.add(sites)
        sets = [each for ranked, n in moves for each in [s for s in ranked if s not in tried][:n]]
        tried.update(sets)
        # The best set is searched again too, or more searching alone would make another win.
        siting.plan([(each, best, effort) for each in [sites, *sets]], "Trying other sites")
        idle = idle + 1 if siting.best and siting.best.built == sites else 0
        if idle == _IDLE_ROUNDS:
            return


def level(siting: Siting, largest: int, effort: PlanEffort) -> None:
    """Give every other size the best routes to start from, so that the curve compares sites."""
    best = siting.best
    assert best is not None
    others = (siting.best_with(count) for count in range(largest + 1) if count != len(best.built))
    trials = [(each.built, best, effort) for each in others if each]
    siting.plan(trials, "Drawing the curve")
