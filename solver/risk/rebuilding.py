"""Rebuilding part of a plan by whole solves.

An estimate holds each link's traffic, so one crossing seems to serve everyone, and a second to be worth nothing. Where
a flood congests the roads that are left, plans that only estimates have shaped can fall a fifth short.
"""

from dataclasses import dataclass

from solver.risk import route_search
from solver.risk.route_search import RouteSearch, Selection
from solver.risk.solved_plans import SolvedPlans
from solver.stopping import Stop


@dataclass(frozen=True)
class RebuildingParams:
    most_dropped: int = 8
    additions_solved: int = 4  # the best by their estimates, at each step


PARAMS = RebuildingParams()


def rebuilt(plans: SolvedPlans, selection: Selection, stop: Stop) -> Selection:
    """An allowed plan: this one with a route forced in or some options left out, and then filled again."""
    random = plans.random
    if random.random() < 1 / 2:
        search = plans.search_from(selection)
        if some := search.additions(selection, route_search.PARAMS.routes_a_kick, 1):
            route = some[random.integers(len(some))]
            return _filled(plans, _with_room_for(plans, search, selection, route, stop), frozenset(), stop)
    dropped = frozenset(random.permutation(sorted(selection))[: 1 + random.integers(PARAMS.most_dropped)].tolist())
    return _filled(plans, selection - dropped, dropped, stop)


def _with_room_for(
    plans: SolvedPlans, search: RouteSearch, selection: Selection, route: Selection, stop: Stop
) -> Selection:
    """The two together, less what pays least for as long as that does not pay or they are over a limit."""
    selection |= route
    while others := sorted(search.over_limits(selection) - route or selection - route):
        if not stop.interrupted():
            plans.anchor(selection)
        plans.solve([selection, *(selection - {one} for one in others)], stop)
        if stop.interrupted():
            return route
        ratio, idlest = min((plans.ratio(selection - {one}, frozenset([one])), one) for one in others)
        if ratio > 0 and search.allows(selection):
            break
        selection -= {idlest}
    return selection


def _filled(plans: SolvedPlans, selection: Selection, dropped: Selection, stop: Stop) -> Selection:
    """With additions for as long as one pays. The first is none of those `dropped`, or it would only go back."""
    params = route_search.PARAMS
    while not stop.interrupted():
        search = plans.search_from(selection)
        offered = search.additions(selection, params.routes_a_kick, params.singles_a_kick)
        fitting = [more for more in offered if search.allows(selection | more) and not more & dropped]
        likeliest = sorted(fitting, key=lambda more: -search.ratio(selection, more))[: PARAMS.additions_solved]
        plans.solve([selection, *(selection | more for more in likeliest)])
        thrift = plans.random.random()  # how much cost counts
        rated = {more: plans.ratio(selection, more, thrift) for more in likeliest}
        if not (paying := [more for more in likeliest if rated[more] > 0]):
            break
        selection, dropped = selection | max(paying, key=rated.__getitem__), frozenset()
    return selection
