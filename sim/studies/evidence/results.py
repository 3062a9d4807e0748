"""What the results of all studies share."""

import html
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from planner.model.plan import Plan
from scenarios.scenario import Scenario
from scenarios.wording import counted
from sim.studies.evidence import wording
from sim.studies.evidence.help import with_help
from sim.studies.evidence.intervals import Estimate, summarise
from sim.studies.evidence.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1

with_result_help = with_help(
    result="""
    answer: What the study found, in words.
    ok: False where the command exits with 3: a store is left unserved, or a verdict is bad.
    scenario: The scenario that was run.
    plan: The plan that was driven; `None` for stations alone.
    days: Days counted in each replication.
    warmup_days: Days simulated before those.
    reps: The number of replications.
    seed: The seed that fixed all luck.
    """
)


@dataclass(frozen=True, eq=False, repr=False)
class Result(ABC):
    """A study's answer, with the tables behind it."""

    _sample: Sample  # the run that the answer is about

    @property
    def scenario(self) -> Scenario:
        return self._sample.job.scenario

    @property
    def plan(self) -> Plan | None:
        """The plan that was driven; `None` for stations alone."""
        return self._sample.job.plan

    @property
    def days(self) -> int:
        return self._sample.job.days

    @property
    def warmup_days(self) -> int:
        return self._sample.job.warmup_days

    @property
    def reps(self) -> int:
        return self._sample.reps

    @property
    def seed(self) -> int:
        return self._sample.job.seed

    @property
    def ok(self) -> bool:
        """False if the plan leaves a store unserved, or if a target is missed."""
        return not (self.plan and self.plan.unserved)

    @property
    @abstractmethod
    def answer(self) -> str:
        """What the study found, in words."""

    @abstractmethod
    def tables(self) -> "dict[str, pd.DataFrame]":
        """The study's small tables by name, the main one first."""

    @abstractmethod
    def _content(self) -> dict[str, Any]: ...

    def _unserved_sentence(self) -> str:
        left = list(self.plan.unserved) if self.plan else []
        stores = counted(len(left), "store")
        return f"The plan leaves out {stores}: {wording.listing(left)}." if left else ""

    def _caveats(self, samples: Iterable[Sample]) -> list[str]:
        """What a reader must know of how the runs behind an answer were made."""
        samples = list(samples)
        doubts = dict.fromkeys(doubt for sample in samples for doubt in sample.doubts)
        longer = samples[0].longer
        return [
            *map(wording.sentence, list(doubts)[:2]),
            f"A shorter run would flatter, so these figures are of {longer.days} days"
            f"{f' after {longer.warmup_days} days of warm-up' if longer.warmup_days else ''}."
            if longer
            else "",
            wording.ONE_REPLICATION if self.reps == 1 and not all(s.exact for s in samples) else "",
        ]

    def _paragraph(self, *sentences: str) -> str:
        """An answer about one run, closed by what must always be said."""
        whole = [*sentences, self._unserved_sentence(), *self._caveats([self._sample])]
        return " ".join(filter(None, whole))

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON holds it, with `None` for what is not known."""
        head = {
            "format": FORMAT,
            "study": type(self).__name__.lower(),
            "days": self.days,
            "warmup_days": self.warmup_days,
            "reps": self.reps,
            "seed": self.seed,
            "currency": self.scenario.settings.currency,
            "ok": self.ok,
            "answer": self.answer,
        }
        return plain(head | self._content())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.scenario.settings.name!r}: {self.answer}>"

    def _repr_html_(self) -> str:
        table = next((table for table in self.tables().values() if len(table)), None)
        shown = "" if table is None else table.to_html(max_rows=40, na_rep="", escape=True)
        return f"<p>{html.escape(self.answer)}</p>{shown}"


def plain(value: Any) -> Any:
    """`value` in the types of JSON."""
    if isinstance(value, Estimate):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, str | int | None) else str(value)


def figure_groups(sample: Sample) -> dict[str, dict[str, dict[str, Estimate]]]:
    """The figures of each station, of each depot and of each type of truck."""
    runs = sample.replications
    return {"stations": sample.stations} | {
        group: {
            member: summarise([getattr(each, group)[member] for each in runs], sample.exact)
            for member in getattr(runs[0], group)
        }
        for group in ("depots", "vehicle_types")
    }


def frame(
    rows: Sequence[Mapping[str, Any]], columns: Sequence[str], index: str | None = None
) -> "pd.DataFrame":
    """A table that starts with `columns`, even if it has no row."""
    import pandas as pd

    names = dict.fromkeys([*columns, *(name for row in rows for name in row)])
    table = pd.DataFrame(list(rows), columns=list(names))
    return table.set_index(index) if index else table


def figure_frame(estimates: Mapping[str, Estimate], index: str = "figure") -> "pd.DataFrame":
    """A row for each estimate."""
    rows = [{index: name, **estimate._asdict()} for name, estimate in estimates.items()]
    return frame(rows, [index, *Estimate._fields], index)
