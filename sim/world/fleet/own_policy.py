"""A driver who asks the user's own swap policy before each arc."""

from scenarios.errors import InputError
from sim.world.fleet.driver import Driver
from sim.world.run.hooks import StationView, TruckView


class PolicyDriver(Driver):
    def must_think(self) -> bool:
        return True

    def think(self) -> None:
        context = self.around.context
        stops = [*self.stores_ahead(), self.day.base_problem.depot]
        view = self._view(stops[0])
        assert context.job.swap_policy is not None
        answer = context.job.swap_policy(view)
        if answer is not None:
            offered = [station.id for station in view.stations]
            if not isinstance(answer, str) or answer not in offered:
                raise InputError(
                    f"swap_policy answered {answer!r} for truck {view.vehicle} at site "
                    f"{view.site} on day {self.day.number}. Answer None, or the id of one of "
                    f"view.stations: {', '.join(map(repr, offered[:20])) or 'there is none'}."
                )
            stops.insert(0, context.scenario.sites.index[answer])
        self.follow(stops)

    def _view(self, next_stop: int) -> TruckView:
        ids, pack = self.day.base_problem.ids, self.truck.pack
        itineraries, load_kg = self.around.itineraries, self.legs[self.step].load_kg
        direct = itineraries.leg(self.site, next_stop, load_kg)
        stations, tried = [], self.stations_just_tried()
        for site, station in self.around.stations.items():
            if site not in tried:
                leg = itineraries.leg(self.site, site, load_kg)
                stations.append(
                    StationView(
                        id=station.id,
                        kwh=leg.peak_kwh(self.factor),
                        detour_km=leg.km + itineraries.arcs.between(site, next_stop).km - direct.km,
                        is_open=station.is_open,
                        queue=len(station.queue),
                        ready_packs=station.rack.ready,
                    )
                )
        return TruckView(
            vehicle=self.truck.name,
            time_min=self.time_min,
            site=ids[self.site],
            level_kwh=pack.level_kwh,
            capacity_kwh=pack.capacity_kwh,
            next_stop=ids[next_stop],
            next_kwh=direct.peak_kwh(self.factor),
            stations=tuple(stations),
        )
