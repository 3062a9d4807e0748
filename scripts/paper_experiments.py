"""Rerun the experiments of Yang, Gan and Huang 2024 on the bundled Shanghai example.

Prints the tables of docs/paper.md as Markdown, and draws its convergence plot if asked to.
"""

import argparse
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from planner.checking.checker import price_plan
from planner.model.plan import Plan
from planner.model.problem import Problem, build_problem
from planner.planning import solve
from planner.search.paper.method import run_paper
from scenarios.arrays import Floats
from scenarios.files import write_atomically
from scenarios.loading import load_scenario

RUNS = 10
POLICIES = ("threshold", "reserve", "planned")
FIGURES: dict[str, Callable[[Plan], float]] = {
    "Vehicles": lambda plan: plan.vehicles,
    "Distance, km": lambda plan: plan.distance_km,
    "Deep-discharge distance, km": lambda plan: plan.deep_km,
    "Total cost": lambda plan: plan.cost.to_dict()["total"],
    "Fixed cost": lambda plan: plan.cost.to_dict()["fixed"],
    "Distance cost": lambda plan: plan.cost.to_dict()["distance"],
    "Swap cost": lambda plan: plan.cost.to_dict()["swap"],
    "Depot cost": lambda plan: plan.cost.to_dict()["depot"],
}
# The paper's Table 3, in the order of FIGURES.
PUBLISHED = {
    "threshold": (3, 197.78, 0, 1539.12, 1200, 276.89, 32.72, 29.51),
    "reserve": (3, 193.93, 9.51, 1597.15, 1200, 271.50, 94.30, 31.35),
}
COLOURS = {"GA-ACO": "#0072b2", "ACO": "#d55e00"}

Column = dict[str, float]


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|---|{'---:|' * (len(header) - 1)}")
    for row in rows:
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |")


def paper_runs(problem: Problem, runs: int, *, use_ga: bool) -> tuple[Plan, Floats]:
    """The best plan of all runs, and each run's best cost after each round."""
    results = [run_paper(problem, seed=seed, use_ga=use_ga) for seed in range(1, runs + 1)]
    plans = [price_plan(problem, result.routes) for result in results]
    best = min(plans, key=lambda plan: plan.cost.total)
    return best, np.array([result.cost_by_round for result in results])


def compare_methods(problem: Problem, curves: Mapping[str, Floats], optimum: float) -> None:
    runs = len(curves["ACO"])
    finals = {name: costs[:, -1] for name, costs in curves.items()}
    finals["Our default"] = np.array(
        [solve(problem, seed=seed).cost.total for seed in range(1, runs + 1)]
    )
    print_table(
        f"Methods under `threshold`; the proven optimum is {optimum:.2f}",
        ("Method", "Mean after round 1", "Best", "Mean", "Standard error", "Worst", "Optimal runs"),
        [
            (
                name,
                curves[name][:, 0].mean() if name in curves else "",
                costs.min(),
                costs.mean(),
                costs.std(ddof=1) / runs**0.5,
                costs.max(),
                f"{np.count_nonzero(costs < optimum + 0.005)} of {runs}",
            )
            for name, costs in finals.items()
        ],
    )


def figures(plan: Plan) -> Column:
    return {name: figure(plan) for name, figure in FIGURES.items()}


def saving(name: str, columns: Mapping[str, Column], policy: str) -> str:
    """What `policy` saves against `reserve`, and as a share where there is one."""
    before = columns["reserve"][name]
    saved = before - columns[policy][name]
    return f"{saved:.2f}" + (f" ({saved / before:.2%})" if before else "")


def compare_policies(sources: Mapping[str, Mapping[str, Column]]) -> None:
    cases = [(source, policy) for source, columns in sources.items() for policy in columns]
    print_table(
        "The policies, as in the paper's Table 3",
        ("", *(f"{source}, `{policy}`" for source, policy in cases)),
        [(name, *(sources[source][policy][name] for source, policy in cases)) for name in FIGURES],
    )
    cases = [(source, policy) for source, policy in cases if policy != "reserve"]
    print_table(
        "Savings against `reserve`, as in the paper's Table 4",
        ("", *(f"{source}, `{policy}`" for source, policy in cases)),
        [
            (name, *(saving(name, sources[source], policy) for source, policy in cases))
            for name in ("Deep-discharge distance, km", "Total cost", "Swap cost")
        ],
    )


def convergence_svg(curves: Mapping[str, Floats], optimum: float) -> str:
    """Each method's mean over its runs as a line, in a band from its best run to its worst."""
    rounds = max(costs.shape[1] for costs in curves.values())
    low = 20 * int(optimum // 20)
    high = 20 * int(max(costs.max() for costs in curves.values()) // 20 + 1)

    def x(round_number: float) -> float:
        return round(70 + 550 * round_number / rounds, 1)

    def y(cost: float) -> float:
        return round(310 - 290 * (cost - low) / (high - low), 1)

    def points(costs: Floats) -> list[str]:
        return [f"{x(number)},{y(cost)}" for number, cost in enumerate(costs, 1)]

    def text(left: float, top: float, words: object, style: str = "") -> str:
        return f'<text x="{left}" y="{top}" {style}>{words}</text>'

    parts = ['<rect width="640" height="360" fill="white"/>']
    for cost in range(low, high + 1, 20):
        parts.append(f'<path d="M70 {y(cost)}H620" stroke="#ddd"/>')
        parts.append(text(48, y(cost) + 4, cost))
    parts += (text(x(number), 328, number) for number in range(0, rounds + 1, 20))
    for row, (name, costs) in enumerate(curves.items()):
        colour = COLOURS[name]
        band = " ".join(points(costs.min(axis=0)) + points(costs.max(axis=0))[::-1])
        line = " ".join(points(costs.mean(axis=0)))
        parts.append(f'<polygon points="{band}" fill="{colour}" opacity="0.13"/>')
        # The curves nearly coincide, so the upper one is dashed.
        stroke = f'stroke="{colour}" stroke-width="2.5" stroke-dasharray="6 {6 * row}"'
        parts.append(f'<polyline points="{line}" fill="none" {stroke}/>')
        parts.append(text(570, 40 + 18 * row, name, f'fill="{colour}" font-weight="bold"'))
    parts.append(f'<path d="M70 {y(optimum)}H620" stroke="black" stroke-dasharray="4"/>')
    parts.append(text(160, y(optimum) - 5, f"proven optimum, {optimum:.2f}"))
    parts.append(text(345, 350, "Round of ants"))
    parts.append(text(-165, 18, "Best cost so far, CNY a day", 'transform="rotate(-90)"'))
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 360" width="640" height="360" '
        'font-family="sans-serif" font-size="13" text-anchor="middle">\n'
        + "\n".join(parts)
        + "\n</svg>\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, help="where to write the convergence plot, as SVG")
    parser.add_argument("--runs", type=int, default=RUNS, help="runs of each method")
    options = parser.parse_args()
    if options.runs < 2:
        parser.error("--runs must be at least 2")
    scenario = load_scenario("shanghai")
    problems = {
        name: build_problem(scenario.with_settings({"policy.swap": name})) for name in POLICIES
    }
    with_ga = {name: paper_runs(problems[name], options.runs, use_ga=True) for name in POLICIES}
    optima = {name: solve(problem, method="exact") for name, problem in problems.items()}
    curves = {
        "GA-ACO": with_ga["threshold"][1],
        "ACO": paper_runs(problems["threshold"], options.runs, use_ga=False)[1],
    }
    compare_methods(problems["threshold"], curves, optima["threshold"].cost.total)
    compare_policies(
        {
            "Paper": {
                name: dict(zip(FIGURES, row, strict=True)) for name, row in PUBLISHED.items()
            },
            "GA-ACO": {name: figures(best) for name, (best, _) in with_ga.items()},
            "Optimum": {name: figures(plan) for name, plan in optima.items()},
        }
    )
    if options.plot:
        write_atomically(options.plot, convergence_svg(curves, optima["threshold"].cost.total))


if __name__ == "__main__":
    main()
