"""A job and its result, with the look-ups that every section needs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from services.documents import Link, ResolvedJob, Result
from services.documents.parameters import Method, TrafficModel
from services.reporting.drawing.maps import Atlas, View
from services.roads import road_map_of
from services.statements.found import lists_severed_places, place_names
from services.statements.terms import links_hit, links_widened, model_of
from services.statements.wording import listed

METHOD_NAMES: dict[Method, str] = {
    "search": "Strong search",
    "swap": "Swap",
    "volume-capacity": "Volume/capacity",
    "congestion-index": "Congestion index",
    "trilevel": "Trilevel",
    "benders": "Benders",
    "greedy": "Greedy",
}


def middle_link(links: Sequence[str]) -> str:
    """The link at which to label a road. A two-way road lists each direction, so a quarter of the way is its middle."""
    return links[len(links) // 4]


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
        return Atlas(self.job.network, self.job.demands, self.job.by_road)

    @property
    def cancelled(self) -> bool:
        return self.result.stopped_because == "cancelled"

    def said(self, kind: str) -> list[str]:
        return [statement.text for statement in self.result.statements if statement.kind == kind]

    @property
    def model(self) -> TrafficModel:
        return model_of(self.job.parameters)

    def roads(self, links: Iterable[str], most: int = 3) -> str:
        """Many links may bear one street's name, which is then said once."""
        return listed([*dict.fromkeys(self.names[link] for link in links)], most)

    @cached_property
    def corridor_of(self) -> dict[str, tuple[str, tuple[str, ...]]]:
        """The name and the links of each link's corridor. A fixed link has none."""
        ids, corridors = [*self.links], road_map_of(self.job).corridors
        named = [(one.name, tuple(ids[at] for at in one.links)) for one in corridors]
        return {link: corridor for corridor in named for link in corridor[1]}

    @cached_property
    def place_names(self) -> dict[str, str]:
        return place_names(self.job)

    def view(self, title: str, caption: str = "") -> View:
        """The result's own state: its plan and its disruption together."""
        result = self.result
        return View(
            title,
            caption,
            volume_capacity=[link.volume_capacity for link in result.links if self.job.demands],
            disrupted=links_hit(result.disruption),
            already_lost=links_hit(self.job.scenario),
            expanded=links_widened(result.plan),
            hardened=result.plan.hardened,
            cut_off=[place.id for place in result.cut_off if lists_severed_places(result)],
        )

    def loads(self, state: Literal["undisrupted", "no_expansion"]) -> Sequence[float | None]:
        """Volume over capacity in one of the result's states. With no trips there is none to show."""
        found = self.result.states.get(state)
        return found.volume_capacity if found and self.job.demands else ()

    def view_without_plan(self, title: str, caption: str) -> View:
        """A design's worst case if nothing more is built."""
        before, given = self.result.no_expansion, self.job.plan
        return View(
            title,
            caption,
            volume_capacity=self.loads("no_expansion"),
            disrupted=links_hit(before.disruption if before else None),
            already_lost=links_hit(self.job.scenario),
            expanded=links_widened(given),
            hardened=given.hardened if given else (),
        )
