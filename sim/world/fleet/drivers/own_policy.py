"""A driver who asks the user's own swap policy before each arc."""

from typing import Any

from scenarios.errors import InputError
from scenarios.travel import NO_ROAD_KM
from sim.world.fleet.drivers.driver import Driver
from sim.world.fleet.routes.legs import Stop
from sim.world.run.hooks import StationView, SwapPolicy, TruckView
from sim.world.stations.station import Station


class PolicyDriver(Driver):
    """The policy replaces the plan's swaps. Any calls at chargers stay as planned."""

    def __init__(self, policy: SwapPolicy, *driver: Any) -> None:
        super().__init__(*driver)
        self._policy = policy

    def must_think(self) -> bool:
        return True

    def think(self) -> None:
        stops = [stop for stop in self.stops_ahead() if stop.kind != "station"]
        offered = self._offered(stops[0].site)
        view = self._view(stops[0], list(offered.values()))
        answer = self._policy(view)
        if answer is not None:
            if not isinstance(answer, str) or answer not in offered:
                raise InputError(
                    f"swap_policy answered {answer!r} for truck {view.vehicle} at site "
                    f"{view.site} on day {self.day.number}. Answer None, or the id of one of "
                    f"view.stations: {', '.join(map(repr, list(offered)[:20])) or 'there is none'}."
                )
            stops.insert(0, offered[answer])
        self.follow(stops)

    def _offered(self, next_site: int) -> dict[str, Stop]:
        subfleet, tried = self.day.subfleet, self.stations_just_tried()
        km = subfleet.vehicle.km
        return {
            subfleet.problem.ids[site]: Stop(site, "station")
            for site in subfleet.vehicle.stations.tolist()
            if site not in tried
            and max(km[self.truck.site, site], km[site, next_site]) < NO_ROAD_KM
        }

    def _view(self, next_stop: Stop, offered: list[Stop]) -> TruckView:
        truck, subfleet, consumption = self.truck, self.day.subfleet, self.drive.consumption
        load_kg = self.legs[self.step].load_kg
        direct = subfleet.legs.leg(truck.site, next_stop, load_kg)
        stations = []
        for stop in offered:
            station, leg = self.stations[stop.site], subfleet.legs.leg(truck.site, stop, load_kg)
            assert isinstance(station, Station)
            onward_km = subfleet.legs.arcs.between(stop.site, next_stop.site).km
            stations.append(
                StationView(
                    id=station.id,
                    kwh=leg.peak_kwh(consumption),
                    detour_km=leg.km + onward_km - direct.km,
                    is_open=station.is_open,
                    queue=len(station.queue),
                    ready_packs=station.ready_packs,
                )
            )
        return TruckView(
            vehicle=truck.name,
            time_min=truck.time_min,
            site=subfleet.problem.ids[truck.site],
            level_kwh=truck.pack.level_kwh,
            capacity_kwh=truck.pack.capacity_kwh,
            next_stop=subfleet.problem.ids[next_stop.site],
            next_kwh=direct.peak_kwh(consumption),
            stations=tuple(stations),
            vehicle_type=subfleet.vehicle.type_name,
        )
