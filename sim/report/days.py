"""Which days the report replays."""

import pandas as pd

from sim.report.run import Run

_MOST_DAYS = 8
_MOST_LEGS = 12_000  # over all replayed days, which bounds the size of the page


def choose_days(run: Run) -> dict[int, str]:
    """The first counted day, the most notable ones and then the next few, each with its note."""
    legs = run.counted("legs")
    if legs.empty:
        candidates, room = list(range(run.warmup_days + 1, run.last_day + 1)), _MOST_DAYS
    else:
        sizes = legs.groupby("day").size()
        candidates, room = sizes.index.tolist(), min(_MOST_DAYS, _MOST_LEGS // sizes.max())
    notes: dict[int, list[str]] = {candidates[0]: []}
    for note, by_day in _scores(run).items():
        scores = by_day.astype(float).reindex(candidates).fillna(0).round(6)
        if scores.max() > scores.min():
            notes.setdefault(int(scores.idxmax()), []).append(note)
    chosen = list(dict.fromkeys([*notes, *candidates]))[: max(room, 1)]
    return {day: ", ".join(notes.get(day, ())) for day in sorted(chosen)}


def _scores(run: Run) -> "dict[str, pd.Series[float]]":
    bill, stock = run.counted("bill"), run.records("stock")
    daily_bill = bill[bill["item"] != "depot_demand"]
    return {
        "lowest charge": 1 - run.counted("legs").groupby("day")["soc"].min(),
        "longest queue": stock["queue"].groupby(run.day_of(stock["time_min"])).max(),
        "most events": run.counted("events").groupby("day").size(),
        "highest bill": daily_bill.groupby("day")["amount"].sum(),
    }
