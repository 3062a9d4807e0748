"""The kinds of truck in a fleet, and where each may be based and call."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from scenarios.cargo import load_limits
from scenarios.errors import InputError, warn
from scenarios.settings import Settings
from scenarios.settings.parsing import settings_of_type
from scenarios.sites import Kind, Sites, Tables, Terms

DEFAULT_TYPE = "truck"


@dataclass(frozen=True, eq=False)
class VehicleType:
    """One kind of truck. A scenario that names none has one, with the scenario's own settings."""

    name: str
    settings: Settings  # the scenario's, under this type's own values
    limits: Mapping[str, float]  # by column of a demand array
    depots: tuple[int, ...]  # the sites at which it may be based

    @property
    def shift(self) -> tuple[float, float]:
        """The working day, in minutes from the midnight before it starts."""
        return self.settings.day.start_min, self.settings.day.end_min

    def may_call(self, kind: Kind, terms: Terms) -> bool:
        vehicle = self.settings.vehicle
        if (kind == "station" and not vehicle.swaps) or (
            kind == "charger" and not vehicle.plugs_in
        ):
            return False
        return is_admitted(self.name, terms)


def is_admitted(type_name: str, terms: Terms) -> bool:
    """Whether a site's `vehicle_types` cell lets a type call there."""
    return not terms.vehicle_types or type_name.casefold() in map(str.casefold, terms.vehicle_types)


def resolve_types(settings: Settings) -> dict[str, Settings]:
    """Each type's settings, by its name."""
    named = {name: settings_of_type(settings, name) for name in settings.vehicle_types}
    return named or {DEFAULT_TYPE: settings}


def build_types(settings: Settings, sites: Sites) -> dict[str, VehicleType]:
    return {
        name: VehicleType(name, own, load_limits(own), _depots(name, own, sites))
        for name, own in resolve_types(settings).items()
    }


def _depots(name: str, settings: Settings, sites: Sites) -> tuple[int, ...]:
    chosen = settings.vehicle.depot
    return tuple(
        depot
        for depot in sites.depots.tolist()
        if chosen in (None, sites.ids[depot]) and is_admitted(name, sites.terms[depot])
    )


def pack_sizes(types: Mapping[str, VehicleType], terms: Terms) -> dict[str, float]:
    """The kWh of the packs of each type that may swap at a station with these terms."""
    return {
        name: each.settings.vehicle.battery_kwh
        for name, each in types.items()
        if each.may_call("station", terms) and each.settings.vehicle.count != 0
    }


def check_types(types: Mapping[str, VehicleType], tables: Tables) -> None:
    """Raise `InputError` if the vehicle types and the tables do not fit together."""
    sites = tables.sites
    problems = [*_unknown_types(types, tables), *_homeless_types(types, sites)]
    if problems := problems or list(_mixed_packs(types, sites)):
        raise InputError(*problems)
    _warn_of_half_counted_co2(types)


def _warn_of_half_counted_co2(types: Mapping[str, VehicleType]) -> None:
    """With one factor set, a source that has none would seem clean."""
    for each in types.values():
        factors = each.settings.emissions
        key = "fuel_kg_l" if each.settings.vehicle.burns_fuel else "grid_kg_kwh"
        if factors.model_fields_set and key not in factors.model_fields_set:
            warn(f"emissions.{key} is not set, so its share of the CO₂ counts as 0. Set it too.")


def _unknown_types(types: Mapping[str, VehicleType], tables: Tables) -> Iterator[str]:
    sites, known = tables.sites, {name.casefold() for name in types}
    if len(known) < len(types):
        yield f"vehicle_types: {', '.join(types)} differ only in case. Give each its own name."
    places: list[tuple[str, Mapping[int, Terms]]] = [(sites.source, dict(enumerate(sites.terms)))]
    places += [(f"The orders of {date}", terms) for date, terms in tables.dated_terms.items()]
    seen = set(known)
    for place, terms_by_site in places:
        for site, terms in terms_by_site.items():
            for name in terms.vehicle_types:
                if name.casefold() not in seen:
                    seen.add(name.casefold())
                    yield (
                        f"{place}, site {sites.ids[site]}: vehicle_types = {name!r} is no type of "
                        f"this scenario. Name one of {', '.join(types)}, add "
                        f"[vehicle_types.{name}], or empty the cell to admit all."
                    )


def _homeless_types(types: Mapping[str, VehicleType], sites: Sites) -> Iterator[str]:
    depots = [sites.ids[depot] for depot in sites.depots]
    for name, each in types.items():
        chosen = each.settings.vehicle.depot
        own = "vehicle.depot" in each.settings.vehicle_types.get(name, {})
        key = f"vehicle_types.{name}.vehicle.depot" if own else "vehicle.depot"
        if chosen is not None and chosen not in depots:
            yield (
                f"{key} = {chosen!r} is no depot of {sites.source}. "
                f"Leave it out, or name one of its depots: {', '.join(depots[:20]) or 'none'}."
            )
        elif depots and not each.depots:
            yield (
                f"{sites.source}: vehicle_types admits {name} to no depot that it may use. "
                f"Add {name} to that column for depot {chosen or depots[0]}, or empty the cell."
            )


def _mixed_packs(types: Mapping[str, VehicleType], sites: Sites) -> Iterator[str]:
    stations_by_sizes: dict[str, list[str]] = {}
    for station in sites.stations:
        sizes = pack_sizes(types, sites.terms[station])
        if len(set(sizes.values())) > 1:
            listed = ", ".join(f"{name} {kwh:g} kWh" for name, kwh in sizes.items())
            stations_by_sizes.setdefault(listed, []).append(sites.ids[station])
    for listed, ids in stations_by_sizes.items():
        others = f" and {len(ids) - 1} more" if len(ids) > 1 else ""
        yield (
            f"{sites.source}, station {ids[0]}{others}: a station holds packs of one size, but the "
            f"types that may swap here differ in vehicle.battery_kwh ({listed}). Name the types of "
            'one size in its vehicle_types column, or set vehicle.refill = "depot" for the others.'
        )
