// Where a closed road's traffic went: the flows as they are, against the flows with that road open.

import { count } from "../format.js";
import { DIVERTED } from "../map/symbols.js";
import { get } from "../service.js";
import { withFlows } from "./flows.js";

/** Two roads of a divided highway may share a carriageway, and then the one that is more wholly closed is meant. */
async function roadAt({ job, roads, byRoad }, lost, at) {
  const shareLost = ({ targets }) => targets.filter((one) => lost[one] > 0).length / targets.length;
  const [whole] = (byRoad ? await get(`v1/page/jobs/${job.id}/roads`) : [])
    .filter(({ links }) => links.includes(roads.links[at].id))
    .map(({ name, links }) => ({ name, targets: roads.positionsOf(links) }))
    .sort((a, b) => shareLost(b) - shareLost(a));
  if (whole) return whole;
  return { name: roads.name(at), targets: [at, roads.reverse(at)].filter((one) => one !== undefined) };
}

/** The state to show for the closed link at this position. */
export async function diversion(study, state, at) {
  const { name, targets } = await roadAt(study, state.lost, at);
  const open = await withFlows(study, {
    ...state,
    lost: state.lost.map((lanes, one) => targets.includes(one) ? 0 : lanes),
  });
  const carried = Math.max(...targets.map((one) => open.flow[one]));
  if (carried < 0.5) return { ...state, note: `${name} would carry no traffic if it alone were open` };
  const gained = state.flow.map((flow, one) => (flow - open.flow[one]) / carried);
  const unmade = state.unservedTrips - open.unservedTrips;
  const note = unmade >= 0.5
    ? `Without ${name}, ${count(Math.round(unmade), "more trip")} went unmade. Any other traffic went as shown`
    : `Where the traffic of ${name} went`;
  return { ...state, scale: DIVERTED, gained, vehicleHours: null, note };
}
