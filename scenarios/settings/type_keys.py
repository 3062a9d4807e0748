"""The keys under `[vehicle_types.NAME]`, which override those of other sections."""

import re
from collections.abc import Mapping
from typing import Any

TYPES = "vehicle_types"

_SECTIONS = ("vehicle", "cargo", "day", "prices", "policy")
# These belong to the goods, to the grid or to the whole fleet.
_SHARED = (
    *("cargo.box_kg", "cargo.garment_kg", "cargo.unit_kg"),
    *("prices.depot_kwh", "prices.missed_delivery"),
    *("policy.replan", "policy.replan_iterations", "policy.load_margin"),
)
_NAME_AND_KEY = re.compile(rf"(.+?)\.((?:{'|'.join(_SECTIONS)})(?:\..*)?)")
_NAME_AND_STRAY_KEY = re.compile(r"(.*?)\.(\D.*)")  # the dot of "3.5t" is part of the name


def may_differ(key: str) -> bool:
    """Whether a vehicle type may have its own value for a dotted key."""
    shared = any(f"{key}.".startswith(f"{other}.") for other in _SHARED)
    return key.partition(".")[0] in _SECTIONS and not shared


def split_type_key(key: str) -> tuple[str, str]:
    """`van.vehicle.count` as the type's name and its key; the key is empty for a bare name."""
    match = _NAME_AND_KEY.fullmatch(key) or _NAME_AND_STRAY_KEY.fullmatch(key)
    return (match[1], match[2]) if match else (key, "")


def names_a_type(key: str) -> bool:
    """Whether a dotted key is a type's whole table, such as `vehicle_types.van`."""
    section, _, rest = key.partition(".")
    return section == TYPES and bool(rest) and not split_type_key(rest)[1]


def group_by_type(values: Any) -> Any:
    """Dotted keys that start with a type's name, as a table of keys for each type."""
    if not isinstance(values, Mapping):
        return values
    types: dict[str, dict[str, Any]] = {}
    for dotted, value in values.items():
        name, key = (dotted, "") if isinstance(value, Mapping) else split_type_key(dotted)
        if not name.strip() or name in _SECTIONS or not (key or isinstance(value, Mapping)):
            raise ValueError(
                f"{dotted} names no type and key; write a table such as [{TYPES}.van], with keys "
                "such as vehicle.payload_kg under it"
            )
        types.setdefault(name, {}).update({key: value} if key else value)
    return types
