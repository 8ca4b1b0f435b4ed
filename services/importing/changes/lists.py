"""Plans, candidate projects and groups, from tables."""

import re
from typing import Any

import numpy as np

from services.documents import Group, Network, Plan, Project
from services.importing.changes.link_lists import links_by_row, split_list
from services.importing.files.cells import IdIndex, plain
from services.importing.files.table import Table
from services.importing.names import GROUP, PLAN, PROJECT
from services.importing.reading import Floats

_WIDENS = re.compile(r"add|widen|lane|expan|capacity|both")
_HARDENS = re.compile(r"harden|protect|both")
_MULTIPLES = {"thousand|k|000s?": 1e3, "millions?|m|mn": 1e6, "billions?|bn": 1e9}


def _lanes_added(table: Table) -> Floats:
    header = table.find("lanes_added", PLAN)
    lanes = table.numbers(header)
    table.refuse_values((lanes % 1 > 0) | (lanes > 100), header or "", "must be a whole number of lanes, up to 100.")
    return lanes


def read_plan(table: Table, network: Network) -> Plan:
    if not table.find("harden", PLAN):
        table.need("lanes_added", PLAN)
    rows, lanes = links_by_row(table, PLAN, network), np.nan_to_num(_lanes_added(table))
    hardens = table.flags(table.find("harden", PLAN))
    table.reading.drop("Rows that neither add lanes nor harden", (lanes == 0) & ~hardens, table.place)
    added: dict[str, int] = {}
    for row, links in enumerate(rows):
        for link in links if lanes[row] else ():
            if link.id in added:
                table.reading.fault(table.place(row), f'link "{link.id}" gains lanes in an earlier row too. Keep one.')
            added[link.id] = int(lanes[row])
    table.reading.stop_if_faulty()
    hardened = list(
        dict.fromkeys(link.id for links, harden in zip(rows, hardens, strict=True) if harden for link in links)
    )
    table.reading.read(f"{table.name}: {sum(added.values()):,} lanes added and {len(hardened):,} links hardened.")
    return Plan(lanes_added=added, hardened=hardened)


def read_groups(table: Table, network: Network) -> list[Group]:
    """A row for each group with a list of links, or a row for each link."""
    groups: dict[str, dict[str, None]] = {}
    for name, links in zip(table.ids(table.need("group", GROUP)), links_by_row(table, GROUP, network), strict=True):
        groups.setdefault(name, {}).update(dict.fromkeys(link.id for link in links))
    table.reading.stop_if_faulty()
    table.reading.read(f"{table.name}: {len(groups):,} groups of {sum(map(len, groups.values())):,} links in all.")
    return [Group(name=name, links=list(links)) for name, links in groups.items()]


def read_projects(table: Table, network: Network) -> list[Project]:
    """A row for each project with a list of links, or a row for each link with the rest said once or repeated."""
    reading, names = table.reading, table.ids(table.need("project", PROJECT))
    links, costs, (lanes, hardens) = links_by_row(table, PROJECT, network), _costs(table), _effects(table)
    required, excludes = table.flags(table.find("required", PROJECT)), table.texts(table.find("excludes", PROJECT))
    rows_of: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        rows_of.setdefault(name, []).append(row)
    known, spelt = IdIndex(dict.fromkeys(rows_of, True)), IdIndex({name: name for name in rows_of})
    projects: list[dict[str, Any]] = []
    for name, rows in rows_of.items():
        place = table.place(rows[0])
        cost, added = ({*values[rows][~np.isnan(values[rows])].tolist()} for values in (costs, lanes))
        if len(cost) > 1 or len(added) > 1:
            reading.fault(
                place, f'the rows of project "{name}" differ in cost or lanes. Give the whole project\'s once.'
            )
        if not cost and not any(table.texts(table.need("cost", PROJECT))[row] for row in rows):
            reading.fault(place, f'project "{name}" has no cost. Give it one.')
        if not any(added) and not hardens[rows].any():
            reading.fault(place, f'project "{name}" does nothing. Give it lanes_added, harden or both.')
        rivals = [one for row in rows for one in split_list(excludes[row], known)]
        for rival in rivals:
            if spelt.get(rival) in (None, name):
                reading.fault(place, f'project "{name}" excludes "{rival[:80]}", which is no other project here.')
        projects.append(
            {
                "name": name,
                "cost": max(cost, default=0),
                "links": list(dict.fromkeys(link.id for row in rows for link in links[row])),
                "lanes_added": int(max(added, default=0)),
                "harden": bool(hardens[rows].any()),
                "required": bool(required[rows].any()),
                "excludes": list(dict.fromkeys(map(spelt.get, rivals))),
            }
        )
    reading.stop_if_faulty()
    repeated = np.array([(~np.isnan(costs[rows])).sum() > 1 for rows in rows_of.values()], bool)
    reading.assume("A cost repeated on each of a project's rows counts once", repeated, list(rows_of).__getitem__)
    reading.read(
        f"{table.name}: {len(projects):,} projects, costing {sum(one['cost'] for one in projects):,.0f} in all."
    )
    return [Project(**project) for project in projects]


def _costs(table: Table) -> Floats:
    header = table.need("cost", PROJECT)
    words = " ".join(re.findall(r"[a-z0-9]+", header.casefold()))
    multiple = next((size for word, size in _MULTIPLES.items() if re.search(rf"\b({word})\b", words)), 1)
    if multiple != 1:
        table.reading.assume(f'Costs are multiplied by {multiple:,.0f}, as the header "{header}" says.')
    return table.numbers(header) * multiple


def _effects(table: Table) -> tuple[Floats, Any]:
    lanes, hardens = _lanes_added(table), table.flags(table.find("harden", PROJECT))
    if header := table.find("effect", PROJECT):
        effects = list(map(plain, table.texts(header)))
        widens, protects = (np.array([bool(kind.search(one)) for one in effects], bool) for kind in (_WIDENS, _HARDENS))
        unclear = ~widens & ~protects & np.array(list(map(bool, effects)), bool)
        table.refuse_values(unclear, header, 'is unclear. Write "add lanes", "harden" or "both".')
        counted = np.array([float(found[0][:3]) if (found := re.search(r"\d+", one)) else np.nan for one in effects])
        lanes = np.where(widens & np.isnan(lanes), counted, lanes)
        table.reading.assume(
            "Projects that add lanes without saying how many add one", widens & np.isnan(lanes), table.place
        )
        lanes, hardens = np.where(widens & np.isnan(lanes), 1, lanes), hardens | protects
    return lanes, hardens
