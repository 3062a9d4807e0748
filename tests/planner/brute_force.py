"""The optimum of a tiny problem, by trying every day that a truck could have.

It reads a problem's arrays, and shares no other code with the planner: neither driving, nor
pricing, nor the swap rules, nor the choice of departure. It takes no tariff for top-ups.
"""

import math
from functools import cache
from itertools import combinations, pairwise, permutations

from planner.model.route import SiteRoute
from tests.planner.charging_programme import cheapest_charging

EPSILON = 1e-9


def rank(problem, plan):
    """What solvers minimise, in order of importance."""
    return len(plan.unserved), plan.vehicles * problem.fewest_vehicles_first, plan.cost.total


def brute_force(problem):
    """The best plan's rank, and its routes."""

    @cache
    def cheapest(index, group):
        return _Days(problem, index).cheapest(group)

    @cache
    def best(stores, used):
        if not stores:
            return (0, 0, 0.0), ()
        first, others = stores[0], stores[1:]
        (unserved, *rest), routes = best(others, used)
        options = [((unserved + 1, *rest), routes)]
        for index, vehicle in enumerate(problem.vehicles):
            of_type = [i for i in used if problem.vehicles[i].type_name == vehicle.type_name]
            if len(of_type) == vehicle.count or used.count(index) == vehicle.depot_count:
                continue
            for size in range(len(stores)):
                for company in combinations(others, size):
                    if day := cheapest(index, (first, *company)):
                        left = tuple(store for store in others if store not in company)
                        (unserved, trucks, cost), routes = best(left, tuple(sorted((*used, index))))
                        trucks += problem.fewest_vehicles_first
                        options.append(((unserved, trucks, cost + day[0]), (day[1], *routes)))
        return min(options, key=lambda option: option[0])

    return best(tuple(problem.stores.tolist()), ())


class _Days:
    """All that one vehicle can do."""

    def __init__(self, problem, index):
        self.problem, self.index, self.truck = problem, index, problem.vehicles[index]
        self.depot, self.full = self.truck.depot, self.truck.battery_kwh
        self.stations, self.chargers = (
            list(filter(self.may_call, sites.tolist())) for sites in self.truck.refill_sites
        )

    def cheapest(self, group):
        """The cost and the route of the best day that serves `group`; None if there is none."""
        days = [day for trips in self.trips(group) for day in self.drives(trips)]
        best = min((day[:2] for day in days if day[2] is None), default=(math.inf, None))
        for bound, way, (fixed, first_ready, calls) in sorted(day for day in days if day[2]):
            if bound >= best[0]:
                break
            if found := cheapest_charging(self.truck, first_ready, calls):
                route = way._replace(depart_min=found[1], charge_kwh=found[2])
                best = min(best, (fixed + found[0], route))
        return best if best[1] else None

    def may_call(self, site):
        km = self.truck.km
        return self.truck.allowed[site] and max(km[self.depot, site], km[site, self.depot]) < 1e6

    def trips(self, group):
        """Every order of `group`, cut in every way into trips whose loads fit."""
        if not all(map(self.may_call, group)):
            return
        for order in permutations(group):
            for count in range(min(self.truck.trips, len(order))):
                for cuts in combinations(range(1, len(order)), count):
                    trips = [order[a:b] for a, b in zip((0, *cuts), (*cuts, None), strict=True)]
                    if all(map(self.fits, trips)):
                        yield trips

    def load(self, trip, served):
        problem = self.problem
        ahead, behind = list(trip[served:]), list(trip[:served])
        return problem.demand[ahead].sum(axis=0) + problem.pickups[behind].sum(axis=0)

    def fits(self, trip):
        limits = list(self.truck.limits.values())
        return all((self.load(trip, n) - 1e-7 <= limits).all() for n in range(len(trip) + 1))

    def drives(self, trips):
        """The cost and the route of each sound way to place the refills.

        A way with chargers comes with what `cheapest_charging` needs, and its cost is a bound.
        """
        # Each stop, with the kg on leaving it and the time before which it cannot be left.
        stops = []
        for trip in trips:
            ready = max(self.problem.goods_ready_min[store] for store in trip)
            stops.append((self.depot, self.load(trip, 0)[0], ready))
            stops += [(s, self.load(trip, n)[0], -math.inf) for n, s in enumerate(trip, 1)]
        stops.append((self.depot, 0.0, -math.inf))
        clock = max(self.truck.start_min, stops[0][2])
        start = (self.depot, stops[0][1], self.truck.start_kwh, clock)
        for cost, timetable in self.onward(start, stops[1:], frozenset()):
            shift, depart = self.shortest_shift(timetable, stops[0][2])
            if shift > self.truck.max_shift_min + 1e-7:
                continue
            sites, rates = (self.depot, *(site for site, *_ in timetable)), self.truck.rates
            km = sum(self.truck.km[arc] for arc in pairwise(sites))
            fixed = rates.vehicle_day + (rates.km + rates.fuel_km) * km
            route, paid = SiteRoute(sites, self.index, depart), fixed + rates.driver_min * shift
            if set(sites).isdisjoint(self.chargers):
                yield paid + cost, route, None
            else:
                calls = [
                    (site, self.problem.kinds[site], driving, tuple(energies), ready)
                    for site, driving, _, ready, energies in timetable
                ]
                yield paid, route, (fixed, stops[0][2], calls)

    def onward(self, state, ahead, passed):
        """Every way on that is in time and in charge, and passes no site twice on one arc.

        It hopes for the best of a charger: a full pack in no time.
        """
        truck, (here, kg, _, _) = self.truck, state
        refills = self.stations + self.chargers
        if truck.policy == "planned":
            targets = [ahead[0][0], *(site for site in refills if site not in passed)]
        else:
            targets = [ahead[0][0] if passed else self.ruled(state, ahead)]
        for site in targets:
            is_refill = site in refills
            level, lowest = self.arrive(here, site, kg, state[2])
            floor = truck.min_kwh if truck.policy == "planned" else 0.0
            start = self.start(site, state[3] + truck.minutes[here, site])
            if level < floor - EPSILON or lowest < -EPSILON or start == math.inf:
                continue
            is_last = not is_refill and len(ahead) == 1
            price, busy, after = self.work(site, level, is_last)
            _, next_kg, ready = (site, kg, -math.inf) if is_refill else ahead[0]
            entry = (site, truck.minutes[here, site], busy, ready, self.energies(here, site, kg))
            if is_last:
                yield price, [entry]
                continue
            later = (site, next_kg, after, max(start + busy, ready))
            rest = (ahead, passed | {site}) if is_refill else (ahead[1:], frozenset())
            for cost, timetable in self.onward(later, *rest):
                yield price + cost, [entry, *timetable]

    def work(self, site, level, is_last):
        """What a stop's energy costs, how long it takes, and the charge after it."""
        truck, rates = self.truck, self.truck.rates
        if site in self.stations:
            minutes = truck.service_min[site] + truck.refill_min_per_kwh[site] * (self.full - level)
            return self.bill(level, self.full, *rates[2:4]), minutes, self.full
        if site in self.chargers:
            return 0.0, truck.service_min[site], self.full
        if site != self.depot:
            return 0.0, truck.service_min[site], level
        if is_last:
            return self.bill(level, self.full, *rates[4:6]), 0.0, self.full
        topped = min(level + truck.top_up_kwh, self.full)
        return self.bill(level, topped, *truck.top_up_rates), truck.reload_min, topped

    def bill(self, low, high, price, deep_price):
        deep = max(min(high, self.truck.deep_kwh) - low, 0.0)
        return deep * deep_price + (high - low - deep) * price

    def energies(self, origin, target, kg):
        energy = self.truck.energy
        flat = energy.empty_kwh[origin, target] + energy.per_kg_kwh[origin, target] * kg
        if energy.hills is None:
            return flat, flat, flat
        return [flat + empty + per_kg * kg for empty, per_kg in energy.hills[origin, target]]

    def arrive(self, origin, target, kg, level):
        whole, head, tail = self.energies(origin, target, kg)
        there = min(level - whole, self.full, self.full - tail)
        return there, min(there, level - head)

    def start(self, site, clock):
        starts = (max(clock, a) for a, b in self.truck.windows[site] if clock <= b + 1e-7)
        return min(starts, default=math.inf)

    def ruled(self, state, ahead):
        """Where a truck goes next under `threshold` or `reserve`."""
        (here, kg, level, clock), (target, next_kg, _), truck = state, ahead[0], self.truck
        limit = truck.deep_kwh if truck.policy == "threshold" else 0.0
        if truck.policy == "reserve" and len(ahead) > 1 and self.stations:
            nearest = min(self.stations, key=lambda site: truck.km[target, site])
            limit = max(0.0, *self.energies(target, nearest, next_kg)[:2])

        def is_clear(origin, site, charge):
            there, lowest = self.arrive(origin, site, kg, charge)
            return there > limit + EPSILON and lowest >= -EPSILON

        if is_clear(here, target, level):
            return target
        in_time = [
            s for s in self.stations if self.start(s, clock + truck.minutes[here, s]) < math.inf
        ]
        if safe := [
            s for s in in_time if is_clear(here, s, level) and is_clear(s, target, self.full)
        ]:
            return min(safe, key=lambda site: truck.km[here, site] + truck.km[site, target])
        return min(in_time, key=lambda site: truck.km[here, site], default=target)

    def shortest_shift(self, timetable, first_ready):
        """The best departure is the last allowed, or one that just meets some closing time."""
        first, last = self.truck.start_min, self.truck.latest_start_min
        tried, busy = {first, last}, 0.0
        for site, driving, working, *_ in timetable:
            tried |= {closes - busy - driving for _, closes in self.truck.windows[site]}
            busy += driving + working
        shifts = []
        for depart in (each for each in tried if first <= each <= last):
            clock = max(depart, first_ready)
            for site, driving, working, ready, _ in timetable:
                clock = max(self.start(site, clock + driving) + working, ready)
            shifts.append((clock - depart, depart))
        return min(shifts)
