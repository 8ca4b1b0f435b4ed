"""Jobs with hazards and, where roads never congest, their losses worked out with none of the product's code."""

import math
import random
from itertools import combinations, pairwise

from services.documents import Job
from services.documents.inputs import inputs_of, resolve
from services.questions import solve
from tests.support import towns

# A vehicle-hour costs $30, a mile $0.50 and a day 10 peak hours. A dollar a year is worth $20.
PRICES = {"value_of_time": 20, "occupancy": 1.5, "vehicle_operating_cost": 0.5, "discount_rate": 0, "life_years": 20}


def job(kind, hazards, projects=None, network=None, demand=None, plan=None, **parameters):
    asked = {"preset": "regional", "time_limit": 60} | PRICES | parameters
    documents = {"network": network or towns.river(), "demand": demand or towns.demand(1000)}
    return {"kind": kind, **documents, "hazards": hazards, "projects": projects, "plan": plan, "parameters": asked}


def closing(*roads, **more):
    """A scenario that closes one-lane roads both ways."""
    return {"lanes_lost": {link: 1 for road in roads for link in (road, road[::-1])}} | more


def hardening(road, cost, **more):
    return {"name": road, "cost": cost, "links": [road, road[::-1]], "harden": True} | more


def resolved(document):
    whole = Job.model_validate(document)
    return resolve(whole, {one.place: one.given for one in inputs_of(whole)})


def answer(document):
    return solve(resolved(document), threads=1)


def random_design(seed, projects=7):
    chance, towns_ = random.Random(seed), "abcdefgh"
    roads = {a + b for a, b in pairwise(towns_)} | {"".join(sorted(chance.sample(towns_, 2))) for _ in range(5)}
    miles = {road: chance.uniform(2, 40) for road in sorted(roads)}
    links = [
        {"id": link, "from_node": link[0], "to_node": link[1], "length": miles[road], "lanes": 1, "alpha": 0}
        for road in miles
        for link in (road, road[::-1])
    ]
    pairs = chance.sample([*combinations(towns_, 2)], 8)
    trips = [{"origin": a, "destination": b, "volume": chance.randint(50, 500)} for a, b in pairs]
    wet = chance.sample([*miles], 6)
    hazards = [
        {"scenario": closing(*wet[:count]), "return_period_years": years, "days": 2, "repair_cost": 0}
        for count, years in ((2, 5), (4, 20), (6, 100))
    ]
    hazards.append({"scenario": closing(*chance.sample(wet, 2)), "events_per_year": 0.1, "days": 1, "repair_cost": 0})
    offered = [
        hardening(chance.choice(wet), chance.uniform(1e5, 15e5), protects_to_years=chance.choice([None, 10, 20, 60]))
        | {"name": f"p{number}", "excludes": ["p0"] if number == 1 else []}
        for number in range(projects)
    ]
    network = {"nodes": [{"id": town} for town in towns_], "links": links}
    return job("design", hazards, offered, network, {"trips": trips}, budget=chance.uniform(5e5, 4e6))


def congested_design(seed):
    """A busy grid of four streets by four, ten of whose blocks flood."""
    chance, corners = random.Random(seed), "abcdefghijklmnop"
    roads = [corners[at] + corners[at + 1] for at in range(16) if at % 4 < 3]
    roads += [corners[at] + corners[at + 4] for at in range(12)]
    miles = {road: chance.uniform(1, 4) for road in roads}
    links = [
        {"id": link, "from_node": link[0], "to_node": link[1], "length": miles[road], "lanes": 1}
        for road in roads
        for link in (road, road[::-1])
    ]
    pairs = chance.sample([*combinations(corners, 2)], 14)
    trips = [{"origin": a, "destination": b, "volume": chance.randint(300, 1500)} for a, b in pairs]
    wet = chance.sample(roads, 10)
    hazards = [{"scenario": closing(*wet), "events_per_year": 0.2, "days": 2, "repair_cost": 0}]
    offered = [hardening(road, chance.uniform(1e5, 6e5)) for road in wet]
    network = {"nodes": [{"id": corner} for corner in corners], "links": links}
    return job("design", hazards, offered, network, {"trips": trips}, budget=chance.uniform(8e5, 18e5))


def over_time(document, seed):
    """That design with worse floods ten years on, growth, trucks, and projects that need upkeep and wear out."""
    chance, hazards = random.Random(seed), document["hazards"]
    later = [
        hazard | {"year": 2040, "days": 5, "scenario": worse["scenario"]}
        for hazard, worse in zip(hazards, [hazards[1], hazards[2], *hazards[2:]], strict=True)
    ]
    projects = [
        one | {"maintenance_cost": chance.choice([0, 2e4, 2e5]), "life_years": chance.choice([4, 7, 20, 75])}
        for one in document["projects"]
    ]
    given = {"base_year": 2030, "construction_years": chance.randint(0, 3), "discount_rate": 0.05}
    given |= {"traffic_growth": 0.02, "truck_share": 0.25, "truck_value_of_time": 70, "truck_operating_cost": 1.5}
    return document | {"hazards": hazards + later, "projects": projects, "parameters": document["parameters"] | given}


def _hour(document, closed):
    """Dollars lost in a peak hour. A mile takes a minute, and a trip more than 2 hours late is given up."""

    def miles(shut):
        far = {
            (one["from_node"], one["to_node"]): one["length"]
            for one in document["network"]["links"]
            if one["id"] not in shut
        }
        places = [node["id"] for node in document["network"]["nodes"]]
        for via, a, b in ((via, a, b) for via in places for a in places for b in places):
            far[a, b] = min(far.get((a, b), math.inf), far.get((a, via), math.inf) + far.get((via, b), math.inf))
        return far

    dry, wet, loss = miles(()), miles(closed), 0
    hour, mile = (40, 0.75) if document["parameters"].get("truck_share") else (30, 0.5)
    for trip in document["demand"]["trips"]:
        extra = wet[pair := (trip["origin"], trip["destination"])] - dry[pair]
        loss += trip["volume"] * (2 * hour if extra > 120 else extra * (hour / 60 + mile))
    return loss


def annual_loss(document, built, known, year=None):
    """By the midpoint rule on steps of 1/300, on which every return period here falls, so that it is exact."""

    def event(hazard, years):
        safe = {link for one in built if (one["protects_to_years"] or math.inf) >= years for link in one["links"]}
        closed = frozenset(hazard["scenario"]["lanes_lost"]) - safe
        if closed not in known:
            known[closed] = _hour(document, closed)
        return hazard["days"] * 10 * known[closed]

    *curve, alone = (one for one in document["hazards"] if one.get("year") == year)
    total = alone["events_per_year"] * event(alone, 1 / alone["events_per_year"])
    for chance in ((step + 0.5) / 300 for step in range(300 // curve[0]["return_period_years"])):
        common = [one for one in curve if 1 / one["return_period_years"] > chance][-1]
        rare = next((one for one in curve if 1 / one["return_period_years"] < chance), common)
        high, low = (1 / one["return_period_years"] for one in (common, rare))
        along = (high - chance) / (high - low) if high > low else 0
        total += ((1 - along) * event(common, 1 / chance) + along * event(rare, 1 / chance)) / 300
    return total


def present_loss(document, built, known):
    given, now = document["parameters"], annual_loss(document, built, known)
    later = annual_loss(document, built, known, 2040) if "base_year" in given else now
    opens, yearly = (
        given.get("construction_years", 0),
        (1 + given.get("traffic_growth", 0)) / (1 + given["discount_rate"]),
    )
    return sum((now + (later - now) * min(year / 10, 1)) * yearly**year for year in range(opens + 1, opens + 21))


def present_cost(document, project):
    """Its capital, and its upkeep less what is left of it, by following it from year to year."""
    given, cost, life = document["parameters"], project["cost"], project.get("life_years", 20)
    opens, discount = given.get("construction_years", 0), 1 / (1 + given["discount_rate"])
    capital, upkeep, left = sum(cost / opens * discount**year for year in range(opens)) or cost, 0, life
    for year in range(opens, opens + 20):
        if not left:
            capital, left = capital + cost * discount**year, life
        upkeep, left = upkeep + project.get("maintenance_cost", 0) * discount ** (year + 1), left - 1
    return capital, upkeep - cost * left / life * discount ** (opens + 20)


def best_value(document):
    """The greatest net present value of any allowed plan."""
    projects, known, best = document["projects"], {}, 0
    unbuilt = present_loss(document, [], known)
    for built in (some for count in range(len(projects) + 1) for some in combinations(projects, count)):
        cost, names = sum(one["cost"] for one in built), {one["name"] for one in built}
        if cost <= document["parameters"]["budget"] and not any(names & {*one["excludes"]} for one in built):
            whole_cost = sum(sum(present_cost(document, one)) for one in built)
            best = max(best, unbuilt - present_loss(document, built, known) - whole_cost)
    return best
