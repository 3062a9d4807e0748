"""What every section of a scenario shares: frozen, no unknown keys, and common value types."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationInfo,
)

from scenarios.clock import format_clock, parse_clock

LARGEST = 1e9


class Section(BaseModel):
    """A table of the scenario file. The docstring under each key is its entry in the manual."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        validate_default=True,
        coerce_numbers_to_str=True,
    )

    def take_defaults(self, values: Mapping[str, Any]) -> None:
        """Fill in a preset's values, unmarked, so that a later change of preset replaces them."""
        self.__dict__.update({k: v for k, v in values.items() if k not in self.model_fields_set})


def _refuse_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("write a number")
    return value


def _resolve(path: Path, info: ValidationInfo) -> Path:
    folder = (info.context or {}).get("folder", Path.cwd())
    if "\0" in str(path):
        raise ValueError("write a file's path")
    if str(path).startswith("~/"):
        path = path.expanduser()
    # A path typed on Windows names the same file elsewhere.
    if "\\" in str(path) and not (folder / path).exists():
        path = Path(str(path).replace("\\", "/"))
    return (folder / path).resolve()


_NUMBER = BeforeValidator(_refuse_boolean)

Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST), _NUMBER]
Amount = Annotated[float, Field(ge=0, le=LARGEST), _NUMBER]
Positive = Annotated[float, Field(ge=1e-6, le=LARGEST), _NUMBER]
Share = Annotated[float, Field(ge=0, le=1), _NUMBER]
Efficiency = Annotated[float, Field(ge=0.01, le=1), _NUMBER]
Count = Annotated[int, Field(ge=1, le=100_000), _NUMBER]
CountFromZero = Annotated[int, Field(ge=0, le=100_000), _NUMBER]
Clock = Annotated[float, BeforeValidator(parse_clock), PlainSerializer(format_clock)]
File = Annotated[Path, AfterValidator(_resolve)]
