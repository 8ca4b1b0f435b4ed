"""Reading a report as its reader would, and results written out by hand to put in one."""

from dataclasses import dataclass, field, replace
from html.parser import HTMLParser

from services.documents import Demand, Network, Parameters, ResolvedJob, Result
from services.reporting import render_report

_VOID = {"meta", "link"}


@dataclass
class Element:
    tag: str
    attributes: dict
    children: list = field(default_factory=list)

    @property
    def text(self):
        parts = (child if isinstance(child, str) else child.text for child in self.children)
        return "" if self.tag == "style" else " ".join(" ".join(parts).split())

    def walk(self):
        yield self
        for child in self.children:
            if isinstance(child, Element):
                yield from child.walk()

    def all(self, name):
        """By tag, or by class if the name starts with a dot."""
        if name.startswith("."):
            return [one for one in self.walk() if name[1:] in one.attributes.get("class", "").split()]
        return [one for one in self.walk() if one.tag == name]

    def one(self, name):
        return self.all(name)[0]

    def table(self, caption):
        """Its rows, each by column heading."""
        table = next(one for one in self.all("table") if one.one("caption").text.startswith(caption))
        titles = [cell.text for cell in table.all("th")]
        return [dict(zip(titles, (td.text for td in row.all("td")), strict=True)) for row in table.all("tr")[1:]]


class _Reader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.open = [Element("document", {})]

    def handle_starttag(self, tag, attributes):
        element = Element(tag, dict(attributes))
        self.open[-1].children.append(element)
        if tag not in _VOID:
            self.open.append(element)

    def handle_endtag(self, tag):
        assert self.open.pop().tag == tag

    def handle_data(self, data):
        self.open[-1].children.append(data)


def read(html):
    reader = _Reader()
    reader.feed(html)
    [document] = reader.open
    return document


def report(job, result):
    return read(render_report(job, result))


def towns(coordinates=True, name=str):
    """West and East are joined both ways, directly and through North. `name` can dress up every text."""
    places = {"w": ("West", -94.0, 41.0), "e": ("East", -93.0, 41.0), "n": ("North", -93.5, 41.4)}
    nodes = [
        {"id": key, "name": name(town), **({"lon": lon, "lat": lat} if coordinates else {})}
        for key, (town, lon, lat) in places.items()
    ]
    links = [
        {"id": a + b, "name": name(f"Road {a}{b}"), "from_node": a, "to_node": b, "length": 50, "lanes": 2}
        for a, b in ("we", "ew", "wn", "nw", "ne", "en")
    ]
    return Network(name=name("towns"), description=name("Made up."), nodes=nodes, links=links)


def demand(name="peak", volume=6000):
    return Demand(name=name, trips=[{"origin": "w", "destination": "e", "volume": volume}])


def job(kind, network=None, parameters=None, **inputs):
    base = ResolvedJob(kind, network or towns(), [demand()], parameters=Parameters(**parameters or {}))
    return replace(base, **inputs)


def design(**changes):
    """Found: 1,000 without the plan and 600 with it. Proved: at most 1,100 and 700, and no plan below 560."""
    loads = {"we": 2.5, "ew": 0.1, "wn": 1.0, "nw": 0.0, "ne": 1.5, "en": 0.0}
    fields = {
        "kind": "design",
        "method": "trilevel",
        "seconds": 3,
        "stopped_because": "time_limit",
        "vehicle_hours": 600,
        "undisrupted_vehicle_hours": 300,
        "plan": {"lanes_added": {"we": 1, "wn": 1}},
        "plan_cost": 150e6,
        "lane_miles_added": 100,
        "disruption": {"lanes_lost": {"we": 1.6, "ne": 1.4}},
        "bounds": {"worst_case_at_most": 700, "best_plan_at_least": 560},
        "no_expansion": {
            "vehicle_hours": 1000,
            "undisrupted_vehicle_hours": 350,
            "disruption": {"lanes_lost": {"we": 1.6, "wn": 1.4}},
            "bounds": {"worst_case_at_most": 1100},
        },
        "links": [
            {"id": key, "flow": 100 * load, "volume_capacity": load, "minutes": 50, "lanes_added": 0, "lanes_lost": 0}
            for key, load in loads.items()
        ],
    }
    return Result(**fields | changes)
