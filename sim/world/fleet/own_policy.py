"""A driver who asks the user's own swap policy before each arc."""

from scenarios.errors import InputError
from sim.world.fleet.drive import Drive
from sim.world.fleet.driver import Driver
from sim.world.fleet.legs import Leg
from sim.world.fleet.logbook import Logbook
from sim.world.fleet.workday import Workday
from sim.world.run.hooks import StationView, SwapPolicy, TruckView
from sim.world.stations.roster import Roster


class PolicyDriver(Driver):
    def __init__(
        self,
        policy: SwapPolicy,
        day: Workday,
        drive: Drive,
        legs: list[Leg],
        stations: Roster,
        logbook: Logbook,
    ) -> None:
        super().__init__(day, drive, legs, stations, logbook)
        self._policy = policy

    def must_think(self) -> bool:
        return True

    def think(self) -> None:
        problem = self.day.subfleet.problem
        stops = [*self.stores_ahead(), problem.depot]
        tried = self.stations_just_tried()
        offered = {
            problem.ids[site]: site for site in problem.stations.tolist() if site not in tried
        }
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

    def _view(self, next_stop: int, offered: list[int]) -> TruckView:
        truck, subfleet, consumption = self.truck, self.day.subfleet, self.drive.consumption
        load_kg = self.legs[self.step].load_kg
        direct = subfleet.legs.leg(truck.site, next_stop, load_kg)
        stations = []
        for site in offered:
            station, leg = self.stations[site], subfleet.legs.leg(truck.site, site, load_kg)
            stations.append(
                StationView(
                    id=station.id,
                    kwh=leg.peak_kwh(consumption),
                    detour_km=leg.km + subfleet.legs.arcs.between(site, next_stop).km - direct.km,
                    is_open=station.is_open,
                    queue=len(station.queue),
                    ready_packs=station.rack.ready,
                )
            )
        return TruckView(
            vehicle=truck.name,
            time_min=truck.time_min,
            site=subfleet.problem.ids[truck.site],
            level_kwh=truck.pack.level_kwh,
            capacity_kwh=truck.pack.capacity_kwh,
            next_stop=subfleet.problem.ids[next_stop],
            next_kwh=direct.peak_kwh(consumption),
            stations=tuple(stations),
        )
