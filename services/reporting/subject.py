"""A job and its result, with the look-ups that every section needs."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from services.documents import Disruption, Link, Parameters, Plan, ResolvedJob, Result
from services.documents.parameters import Method, TrafficModel
from services.reporting.drawing.maps import Atlas, View
from services.reporting.wording import counted, listed

METHOD_NAMES: dict[Method, str] = {
    "search": "Strong search",
    "swap": "Swap",
    "volume-capacity": "Volume/capacity",
    "congestion-index": "Congestion index",
    "trilevel": "Trilevel",
    "benders": "Benders",
    "greedy": "Greedy",
}
MODEL_NAMES: dict[TrafficModel, str] = {
    "blocks": "system optimum on linear blocks",
    "bpr-system": "system optimum on the BPR curve",
    "bpr-user": "user equilibrium on the BPR curve",
}


def model_of(given: Parameters) -> TrafficModel:
    return "blocks" if given.cost_model == "blocks" else "bpr-user" if given.routing == "user" else "bpr-system"


def links_hit(disruption: Disruption | None) -> list[str]:
    """Those that lose most come first."""
    lost = disruption.lanes_lost if disruption else {}
    return sorted((link for link in lost if lost[link] > 0), key=lambda link: -lost[link])


def links_widened(plan: Plan | None) -> list[str]:
    return [link for link, lanes in plan.lanes_added.items() if lanes] if plan else []


@dataclass(frozen=True)
class Subject:
    job: ResolvedJob
    result: Result

    @cached_property
    def links(self) -> dict[str, Link]:
        return {link.id: link for link in self.job.network.links}

    @cached_property
    def names(self) -> dict[str, str]:
        return self.job.network.link_names()

    @cached_property
    def atlas(self) -> Atlas:
        return Atlas(self.job.network, self.job.demands[0])

    @property
    def cancelled(self) -> bool:
        return self.result.stopped_because == "cancelled"

    @property
    def limit(self) -> str:
        return counted(self.job.parameters.disruption_limit, "lane")

    @property
    def model(self) -> TrafficModel:
        return model_of(self.job.parameters)

    def roads(self, links: Iterable[str], most: int = 3) -> str:
        """Many links may bear one street's name, which is then said once."""
        return listed([*dict.fromkeys(self.names[link] for link in links)], most)

    @cached_property
    def place_names(self) -> dict[str, str]:
        nodes = self.job.network.nodes
        return {node.id: node.name or (f"Zone {node.zone}" if node.zone else f"Node {node.id}") for node in nodes}

    def of_demand(self, name: str | None) -> str:
        """A phrase that says which demand a figure belongs to, where there is a choice."""
        return f" under the demand “{name}”" if name and len(self.job.demands) > 1 else ""

    def view(self, title: str, caption: str = "") -> View:
        """The result's own state: its plan and its disruption together."""
        result = self.result
        # Cutting off one town strands a few trips from every other, and marking them all would hide it.
        most_unserved = max((place.unserved_trips for place in result.cut_off), default=0.0)
        return View(
            title,
            caption,
            volume_capacity=[link.volume_capacity for link in result.links],
            disrupted=links_hit(result.disruption),
            already_lost=links_hit(self.job.scenario),
            expanded=links_widened(result.plan),
            hardened=result.plan.hardened,
            cut_off=[place.id for place in result.cut_off if place.unserved_trips >= most_unserved / 10],
        )

    def view_without_plan(self, title: str, caption: str) -> View:
        """A design's worst case if nothing more is built."""
        before, state, given = self.result.no_expansion, self.result.states.get("no_expansion"), self.job.plan
        return View(
            title,
            caption,
            volume_capacity=state.volume_capacity if state else (),
            disrupted=links_hit(before.disruption if before else None),
            already_lost=links_hit(self.job.scenario),
            expanded=links_widened(given),
            hardened=given.hardened if given else (),
        )
