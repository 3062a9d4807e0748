"""What a report is made of: sections that hold charts and tables."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

Trace = dict[str, Any]
Figure = dict[str, Any]  # plotly's `data` and `layout`, as JSON holds them

MOST_ROWS = 200


class Printed(NamedTuple):
    """A figure as it is printed."""

    value: str
    interval: str = ""


@dataclass(frozen=True)
class Chart:
    name: str  # as `plot` takes it
    title: str
    caption: str
    figures: Sequence[Figure]  # one, or one for each replayed day
    is_wide: bool = True
    kind = "chart"


@dataclass(frozen=True)
class Map(Chart):
    replays: Sequence[dict[str, Any]] = field(default_factory=list)  # one for each figure
    kind = "map"


@dataclass(frozen=True)
class PageTable:
    """The page shows the first `MOST_ROWS` rows, and names the `file` that has them all."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str | Printed]]
    file: str
    caption: str = ""
    marked_row: int | None = None
    is_folded: bool = False
    kind = "table"


Block = Chart | PageTable


class PageSection:
    """A heading over those of `blocks` that have something to show."""

    def __init__(
        self, name: str, title: str, blocks: Sequence[Block | None], lead: str = ""
    ) -> None:
        self.name, self.title, self.lead = name, title, lead
        made = (block for block in blocks if block is not None)
        self.blocks = [block for block in made if isinstance(block, Chart) or block.rows]

    @property
    def charts(self) -> list[Chart]:
        return [block for block in self.blocks if isinstance(block, Chart)]
