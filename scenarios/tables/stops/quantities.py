"""The columns that say how much is delivered and how much is taken back."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from scenarios.arrays import Floats
from scenarios.cargo import WEIGHT, demand_array, limit_names, pickup_array, pickup_name
from scenarios.errors import InputError, warn
from scenarios.settings import Settings
from scenarios.tables.cells import plain, shown
from scenarios.tables.columns.figures import is_bare, read_amounts
from scenarios.tables.columns.row_types import RowType
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.vocabulary import (
    AMOUNT_FIELDS,
    NO_ORDER_CLUES,
    SCALE_CLUES,
    Field,
    amount_field,
)
from scenarios.tables.stops.doubts import DEMAND_DOUBT
from scenarios.tables.stops.unit_columns import with_unit_columns
from scenarios.vehicle_types import resolve_types

_LIGHTEST_LIKELY_KG = 3
_BODY_LIMITS = ("weight_kg", "boxes", "hanging")


def quantity_fields(settings: Settings) -> dict[str, Field]:
    """A column for the deliveries of each quantity, and one for its pickups."""
    names = sorted(limit_names(settings), key=_BODY_LIMITS.__contains__)  # the user's own first
    fields = {name: AMOUNT_FIELDS.get(name, amount_field(())) for name in names}
    for name, field in list(fields.items()):
        headers = tuple(f"pickup {header}" for header in (name, *field.headers))
        fields[pickup_name(name)] = field._replace(headers=headers, vague=(), unless=NO_ORDER_CLUES)
    return fields


def read_quantities(
    table: Table, settings: Settings, row_types: Sequence[RowType]
) -> dict[str, Floats]:
    """Each row's deliveries and pickups, in the columns that the table has."""
    names, is_pickup = limit_names(settings), [row_type == "pickup" for row_type in row_types]
    # Some systems write what comes back as negative.
    amounts = {
        name: read_amounts(table, name, signless=is_pickup) for name in names if name in table
    }
    amounts = with_unit_columns(table, amounts, names)
    _warn_of_unit(table, settings, amounts.get("weight_kg", np.zeros(0)))
    amounts |= {
        name: read_amounts(table, name) for name in map(pickup_name, names) if name in table
    }
    _warn_of_scales(table, (name for name in amounts if name in table))
    _warn_of_two_pickups(table, amounts, is_pickup)
    amounts = as_pickups(amounts, np.array(is_pickup, dtype=bool), names)
    warn_of_weightless(table, settings, amounts)
    return amounts


def as_pickups(
    amounts: Mapping[str, Floats], is_pickup: NDArray[np.bool_], names: Iterable[str]
) -> dict[str, Floats]:
    """`amounts`, with those of the rows that are pickups moved to the columns of pickups."""
    moved = dict(amounts)
    for name in names:
        if name in amounts and is_pickup.any():
            own = amounts.get(pickup_name(name), np.full(len(is_pickup), np.nan))
            moved[pickup_name(name)] = np.where(is_pickup & ~(own > 0), amounts[name], own)
            moved[name] = np.where(is_pickup, np.nan, amounts[name])
    return moved


def with_weights(settings: Settings, amounts: Mapping[str, Floats]) -> dict[str, Floats]:
    """`amounts`, ready to be added up: an order with no weight is weighed by its count first."""
    weighed = dict(amounts)
    for name, array in (("weight_kg", demand_array), ("pickup_kg", pickup_array)):
        if name in amounts:
            weighed[name] = array(settings, amounts, len(amounts[name]))[:, WEIGHT]
    return weighed


def _warn_of_unit(table: Table, settings: Settings, weights: Floats) -> None:
    weights = weights[weights > 0]
    if not len(weights) or "weight_kg" not in table or table.unit("weight_kg"):
        return
    header, setting = table.columns["weight_kg"].header, f"{table.schema.prefix}units.weight_kg"
    payload_kg = max(own.vehicle.payload_kg for own in resolve_types(settings).values())
    if "kg" not in header.lower() and is_bare(table, "weight_kg"):
        read_as_kg = f"{table.place}: column {shown(header)} is read as kg, but its"
        if weights.max() < _LIGHTEST_LIKELY_KG:
            warn(f'{read_as_kg} largest value is {weights.max():g}. Set {setting} to "t" or "kg".')
        elif (usual := np.median(weights)) > payload_kg:
            warn(f'{read_as_kg} usual value is {usual:g}. Set {setting} to "g", "lb" or "kg".')


def _warn_of_two_pickups(
    table: Table, amounts: Mapping[str, Floats], is_pickup: list[bool]
) -> None:
    for name in (name for name in amounts if pickup_name(name) in amounts):
        given, taken = amounts[name], amounts[pickup_name(name)]
        if rows := np.flatnonzero(
            (given > 0) & (taken > 0) & (given != taken) & is_pickup
        ).tolist():
            warn(
                f"{table.at_all(rows)}: is marked as a pickup, so its {pickup_name(name)} is read "
                f"and its {name} is not. If it is a delivery too, remove the mark, or add the "
                f"mark's column to {table.schema.prefix}ignore."
            )


def _warn_of_scales(table: Table, names: Iterable[str]) -> None:
    for name in names:
        header = table.columns[name].header
        if name not in table.schema.columns and re.search(SCALE_CLUES, plain(header)):
            warn(
                f"{table.place}: column {shown(header)} is read as the {name} of one delivery, "
                "with no conversion. Convert it or, if that is right, name it in "
                f"{table.schema.prefix}columns.{name}."
            )


def warn_of_weightless(
    table: Table, settings: Settings, amounts: Mapping[str, Floats], by_date: bool = False
) -> None:
    """Energy follows the load. `by_date`, the amounts go through the rows once for each date."""
    names = limit_names(settings)
    weighed = ("boxes", "hanging", *settings.cargo.unit_kg)
    column_of: Callable[[str], str]
    for column_of, what in ((str, "order"), (pickup_name, "pickup")):
        given = {name: amounts[column_of(name)] for name in names if column_of(name) in amounts}
        own_column = f", or give it one in a column {column_of('weight_kg')}"
        has_weight = sum(
            given[name] >= 0 if name == "weight_kg" else given[name] > 0
            for name in given.keys() & {"weight_kg", *weighed}
        )
        for name in (name for name in given if name not in ("weight_kg", *weighed)):
            if len(found := np.flatnonzero((given[name] > 0) & (has_weight == 0))):
                warn(
                    f"{table.at_all(np.unique(found % len(table.rows)).tolist())}: the {what} has "
                    "no weight, so the truck uses no more energy than when empty. Set "
                    f"cargo.unit_kg.{name}{own_column * (not by_date)}."
                )
                break


def check_demand_columns(table: Table, settings: Settings, amounts: Mapping[str, Floats]) -> None:
    """Raise `InputError` if a table that must give the orders lacks their columns."""
    columns = f"{table.schema.prefix}columns"
    if not amounts:
        if suspects := [c for c in table.unread() if DEMAND_DOUBT.is_hinted_by(table, c)]:
            table.claim([suspects[0].position])
            header = shown(suspects[0].header)
            raise InputError(
                f"{table.place}: column {header} looks like demand, but does not say what it "
                f"counts. Set {columns}.weight_kg, {columns}.boxes or {columns}.hanging to "
                f"{header}, or give it a limit of its own in vehicle.capacity."
            )
        dated = ", give dated orders in orders.file" * (table.schema.prefix == "sites.")
        remedy = f'Head one "weight_kg", "boxes" or "hanging"{dated}'
        raise table.lacks(f"the stores' orders. {remedy}", "weight_kg")
    problems = [
        table.lacks(f"{_setting_for(name, settings)}. Remove the key, head one {shown(name)}", name)
        for name in limit_names(settings)
        if name not in _BODY_LIMITS and not {name, pickup_name(name)} & amounts.keys()
    ]
    if problems:
        raise InputError(*(str(problem) for problem in problems))


def _setting_for(name: str, settings: Settings) -> str:
    """The key that makes a further quantity count."""
    tables = {
        "vehicle.capacity": settings.vehicle.capacity,
        "cargo.unit_kg": settings.cargo.unit_kg,
        "day.service_min_per": settings.day.service_min_per,
    }
    given = [f"{key}.{name} = {values[name]:g}" for key, values in tables.items() if name in values]
    given += [
        f"vehicle_types.{type_name}.{key}"
        for type_name, own in settings.vehicle_types.items()
        for key in own
        if key.endswith(f".{name}")
    ]
    return given[0]
