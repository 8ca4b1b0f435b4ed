// The tables of a result, other than its links. Picking a row shows it on the map.

import { el } from "../dom.js";
import { hours, lanes, listed, money, number, signed, sum } from "../format.js";
import { dataTable, numberColumn, textColumn } from "../widgets/table.js";
import { delayOf } from "./answer.js";
import { riskTables } from "./risk.js";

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

const miles = (value) => number(value, 2);
const name = (title) => textColumn(title, (row) => row.name, (row) => el("span.road-name", row.name));
const effect = ({ lanes_added: added, hardened, protects_to_years: years }) =>
  [added > 0 && `Add ${added} ${added > 1 ? "lanes" : "lane"}`, years ? `Protect to ${years} years` : hardened && "Harden"]
    .filter(Boolean)
    .join(", ");

/** A run that was stopped may have no contributions; its lost links are still listed. */
function lostLinks(result, roads) {
  if (result.contributions.length) return result.contributions;
  return Object.entries(result.disruption.lanes_lost).map(([id, lost]) => ({
    name: roads.nameOf(id),
    links: [id],
    lanes_lost: lost,
  }));
}

const isUnsearched = (row) => typeof row.vehicle_hours_worse_without === "number" && !row.searched_without;
const judgedAgainst = (row) => (isUnsearched(row) ? "Known disruptions only" : row.searched_without ? "A search" : "");

/** Likewise a design with no investments, whose plan may still add lanes. */
function builtLinks(result, roads) {
  if (result.investments.length || result.kind !== "design" || !result.plan_cost) return result.investments;
  const [added, hardened] = [new Map(Object.entries(result.plan.lanes_added)), new Set(result.plan.hardened)];
  const row = (id) => ({ name: roads.nameOf(id), links: [id], lanes_added: added.get(id), hardened: hardened.has(id) });
  return [...new Set([...added.keys(), ...hardened])].map(row);
}

/** Each row's delay to the trips that are made, and its trips given up. There are none if no row gives any up. */
export function partColumns(rows) {
  if (!rows.some((row) => row.unserved_trips > 0)) return [];
  const parted = rows.some((row) => delayOf(row) !== null);
  return [
    parted && numberColumn("Delay to trips made", (row) => row.made_delay_vehicle_hours, hours),
    numberColumn("Trips given up", (row) => row.unserved_trips, hours),
  ];
}

function otherDisruptions(result, { roads, byRoad }, show) {
  const rows = result.other_disruptions.map((one, at) => ({ ...one, label: `Other disruption ${at + 1}` }));
  if (result.one_at_a_time) rows.push({ ...result.one_at_a_time, label: "Top of the ranking" });
  const ids = (row) => Object.keys(row.disruption.lanes_lost);
  const fresh = (row) => ids(row).filter((id) => !Object.hasOwn(result.disruption.lanes_lost, id));
  const losses = result.closures.length
    ? [textColumn("Roads closed", (row) => row.closures.map((road) => road.name).join("; "))]
    : [
        textColumn("Lost here, but not in the worst case", (row) => listed(fresh(row).map(roads.nameOf), 2) || "None"),
        numberColumn("Lanes lost", (row) => sum(Object.values(row.disruption.lanes_lost)), lanes),
      ];
  return panel("Other disruptions", "Other bad disruptions that were found. Pick one to see its traffic.", {
    rows,
    onPick: show.disruption,
    columns: [
      textColumn("Disruption", (row) => row.label),
      ...losses,
      result.demand && textColumn("Demand", (row) => row.demand),
      byRoad
        ? numberColumn("Delay, vehicle-hours", delayOf, hours)
        : numberColumn("Vehicle-hours", (row) => row.vehicle_hours, hours),
      ...partColumns(rows),
    ],
  });
}

function places(label, note, rows, { roads, job }, show) {
  const figures = [
    numberColumn("Trips", (row) => row.trips),
    numberColumn("Delay, vehicle-hours", (row) => row.delay_vehicle_hours, hours),
    ...partColumns(rows),
  ];
  return panel(label, note, {
    rows,
    onPick: (row) => show.place(row.id),
    columns: [textColumn("Place", (row) => roads.placeName(row.id)), ...(job.inputs.demands.length ? figures : [])],
  });
}

function ranking(result, { byRoad, job }, onPick) {
  const rows = (result.ranking ?? []).map((loss, at) => ({ ...loss, rank: at + 1 }));
  const byDelay = job.inputs.demands.length > 0;
  const delay = {
    ...numberColumn("Delay, vehicle-hours", (row) => row.delay_vehicle_hours),
    show: (row) => (row.estimated ? "est. " : "") + hours(row.delay_vehicle_hours),
  };
  const bridge = (one) => [one.name, one.number, one.condition].filter(Boolean).join(", ");
  const bridges = (row) => row.structures.map(bridge).join("; ");
  const detour = (minutes) => (minutes === null ? "no route" : number(minutes, 1, 1));
  const note = [
    `Each ${byRoad ? "road" : "link or group"} lost alone.`,
    byDelay && rows.some((row) => row.estimated) && "In a row marked “est.”, the delays and trips are estimates.",
    byRoad && "A detour is the extra free-flow time of the way round.",
  ];
  return panel("Ranking", note.filter(Boolean).join(" "), {
    rows,
    onPick,
    columns: [
      numberColumn("Rank", (row) => row.rank),
      name(byRoad ? "Road" : "Link or group"),
      rows.some((row) => row.structures?.length) && textColumn("Bridges", bridges),
      byDelay && textColumn("In the worst case", (row) => (row.in_worst_case ? "Yes" : "No")),
      result.demand && textColumn("Demand", (row) => row.demand),
      !byRoad && numberColumn("Lanes lost", (row) => row.lanes_lost, lanes),
      byDelay && delay,
      ...partColumns(rows),
      byRoad && numberColumn("Detour, minutes", (row) => row.detour_minutes, detour),
      byRoad && numberColumn("Miles cut off", (row) => row.miles_cut_off || null, miles),
      byRoad && numberColumn("Places cut off", (row) => row.places_cut_off || null),
    ],
  });
}

function losses(result, { roads, byRoad }, onPick) {
  const closes = result.closures.length > 0;
  const eased = new Map(result.contributions.map((part) => [part.links.toSorted().join(), part.vehicle_hours]));
  const closed = result.closures.map((road) => ({ ...road, vehicle_hours: eased.get(road.links.toSorted().join()) }));
  const note = "“Eased if kept” is the vehicle-hours saved if this alone is spared. These do not add up.";
  return panel(closes ? "Roads closed" : "Lanes lost", note, {
    rows: closes ? closed : lostLinks(result, roads),
    sortBy: "Eased if kept",
    onPick,
    columns: [
      name(byRoad ? "Road" : "Link or group"),
      closes
        ? numberColumn("Miles", (row) => row.miles, miles)
        : numberColumn("Lanes lost", (row) => row.lanes_lost, lanes),
      numberColumn("Eased if kept", (row) => row.vehicle_hours, hours),
    ],
  });
}

/** The streets that an assignment's scenario takes lanes from. */
function streetsLost(result, { roads }, onPick) {
  const streets = new Map();
  for (const { id } of result.links.filter((link) => link.lanes_lost > 0)) {
    const street = roads.streetOf(id);
    if (!streets.has(street)) streets.set(street, { street, name: street ?? "Roads with no name", links: [] });
    streets.get(street).links.push(id);
  }
  return panel("Roads closed or narrowed", "What the scenario takes, by street. Each direction is a link.", {
    rows: [...streets.values()].sort((a, b) => !a.street - !b.street || b.links.length - a.links.length),
    onPick,
    columns: [name("Road"), numberColumn("Links", (row) => row.links.length, number)],
  });
}

/** `show` has `links(ids)`, `place(id)` and `disruption(row)`. */
export function resultTables(result, study, show) {
  const onPick = (row) => show.links(row.links);
  const byCorridor = result.investments.some((row) => Number.isFinite(row.miles));
  const zones = result.kind === "assign" ? (result.scenario_effect?.zones ?? []) : result.zones;
  return [
    ranking(result, study, onPick),
    panel(
      "What to build",
      `“Worse without it” is the rise in ${
        result.risk ? "the expected loss a year" : "the worst case found, in vehicle-hours,"
      } if this alone is left out.`,
      {
        rows: builtLinks(result, study.roads),
        sortBy: "Worse without it",
        onPick,
        columns: [
          name(result.plan.projects.length ? "Project" : byCorridor ? "Corridor" : "Link"),
          textColumn("Work", effect),
          byCorridor
            ? numberColumn("Miles", (row) => row.miles, miles)
            : result.investments.some((row) => row.links.length > 1) &&
              numberColumn("Links", (row) => row.links.length, number),
          numberColumn("Cost", (row) => row.cost, money),
          result.risk
            ? numberColumn("Worse without it", (row) => row.annual_loss_worse_without, money)
            : numberColumn("Worse without it", (row) => row.vehicle_hours_worse_without, signed),
          result.investments.some(isUnsearched) && textColumn("Judged against", judgedAgainst),
        ],
      },
    ),
    ...(result.risk
      ? riskTables(result, study.job.inputs.demands.length > 0, onPick).map((one) => panel(...one))
      : [(result.kind === "assign" ? streetsLost : losses)(result, study, onPick)]),
    otherDisruptions(result, study, show),
    places("Who loses", "What the trips that start at each place lose to the disruption.", zones, study, show),
    places("Cut off", "Trips given up count both in and out.", result.cut_off, study, show),
  ].filter(Boolean);
}
