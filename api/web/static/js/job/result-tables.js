// The tables of a result, other than its links. Picking a row shows it on the map.

import { el } from "../dom.js";
import { hours, lanes, listed, money, number, signed, sum } from "../format.js";
import { dataTable, numberColumn, textColumn } from "../widgets/table.js";

function panel(label, note, table) {
  if (!table.rows?.length) return null;
  return {
    label,
    node: el(
      "div.noted-table",
      el("p.hint", note),
      dataTable({ label, ...table, columns: table.columns.filter(Boolean) }).node,
    ),
  };
}

const name = (title) => textColumn(title, (row) => row.name);
const effect = ({ lanes_added: added, hardened }) =>
  [added > 0 && `Add ${added} ${added > 1 ? "lanes" : "lane"}`, hardened && "Harden"].filter(Boolean).join(", ");

/** A run that was stopped may have no contributions; its lost links are still listed. */
function lostLinks(result, roads) {
  if (result.contributions.length) return result.contributions;
  return Object.entries(result.disruption.lanes_lost).map(([id, lost]) => ({
    name: roads.nameOf(id),
    links: [id],
    lanes_lost: lost,
  }));
}

/** Likewise a design with no investments, whose plan may still add lanes. */
function builtLinks(result, roads) {
  if (result.investments.length || result.kind !== "design" || !result.plan_cost) return result.investments;
  const [added, hardened] = [new Map(Object.entries(result.plan.lanes_added)), new Set(result.plan.hardened)];
  const row = (id) => ({ name: roads.nameOf(id), links: [id], lanes_added: added.get(id), hardened: hardened.has(id) });
  return [...new Set([...added.keys(), ...hardened])].map(row);
}

function otherDisruptions(result, roads, show) {
  const rows = result.other_disruptions.map((one, at) => ({ ...one, label: `Other disruption ${at + 1}` }));
  if (result.one_at_a_time) rows.push({ ...result.one_at_a_time, label: "Top of the ranking" });
  const ids = (row) => Object.keys(row.disruption.lanes_lost);
  const fresh = (row) => ids(row).filter((id) => !Object.hasOwn(result.disruption.lanes_lost, id));
  return panel("Other disruptions", "Other bad disruptions that were found. Pick one to see its traffic.", {
    rows,
    onPick: show.disruption,
    columns: [
      textColumn("Disruption", (row) => row.label),
      textColumn("Lost here, but not in the worst case", (row) => listed(fresh(row).map(roads.nameOf), 2) || "None"),
      result.demand && textColumn("Demand", (row) => row.demand),
      numberColumn("Lanes lost", (row) => sum(Object.values(row.disruption.lanes_lost)), lanes),
      numberColumn("Vehicle-hours", (row) => row.vehicle_hours, hours),
    ],
  });
}

function places(label, note, rows, roads, show) {
  return panel(label, note, {
    rows,
    onPick: (row) => show.place(row.id),
    columns: [
      textColumn("Place", (row) => row.name || row.id),
      numberColumn("Trips", (row) => row.trips),
      numberColumn("Delay, vehicle-hours", (row) => row.delay_vehicle_hours, hours),
      numberColumn("Unserved trips", (row) => row.unserved_trips, hours),
    ],
  });
}

/** `show` has `links(ids)`, `place(id)` and `disruption(row)`. */
export function resultTables(result, roads, show) {
  const onPick = (row) => show.links(row.links);
  return [
    panel("Ranking", "The delay from losing each link or group alone.", {
      rows: result.ranking?.map((loss, at) => ({ ...loss, rank: at + 1 })),
      onPick,
      columns: [
        numberColumn("Rank", (row) => row.rank),
        name("Link or group"),
        textColumn("In the worst case", (row) => (row.in_worst_case ? "Yes" : "No")),
        result.demand && textColumn("Demand", (row) => row.demand),
        numberColumn("Lanes lost", (row) => row.lanes_lost, lanes),
        numberColumn("Delay, vehicle-hours", (row) => row.delay_vehicle_hours, hours),
        numberColumn("Unserved trips", (row) => row.unserved_trips, hours),
      ],
    }),
    panel(
      "What to build",
      "“Worse without it” is the rise in the worst known disruption’s vehicle-hours if this alone is left out.",
      {
        rows: builtLinks(result, roads),
        sortBy: "Worse without it",
        onPick,
        columns: [
          name(result.plan.projects.length ? "Project" : "Link"),
          textColumn("Work", effect),
          result.investments.some((row) => row.links.length > 1) &&
            numberColumn("Links", (row) => row.links.length, number),
          numberColumn("Cost", (row) => row.cost, money),
          numberColumn("Worse without it", (row) => row.vehicle_hours_worse_without, signed),
        ],
      },
    ),
    panel(
      "Lanes lost",
      "“Eased if kept” is the vehicle-hours saved if this alone keeps its lanes. These do not add up.",
      {
        rows: lostLinks(result, roads),
        sortBy: "Eased if kept",
        onPick,
        columns: [
          name("Link or group"),
          numberColumn("Lanes lost", (row) => row.lanes_lost, lanes),
          numberColumn("Eased if kept", (row) => row.vehicle_hours, hours),
        ],
      },
    ),
    otherDisruptions(result, roads, show),
    places("Who loses", "What the trips that start at each place lose to the disruption.", result.zones, roads, show),
    places("Cut off", "Places with trips, in or out, that cannot be made.", result.cut_off, roads, show),
  ].filter(Boolean);
}
