// Where a closed road's traffic went: the flows as they are, against the flows with that road open.

import { count } from "../format.js";
import { DIVERTED } from "../map/symbols.js";
import { get } from "../service.js";
import { withFlows } from "./flows.js";

async function roadAt({ job, roads, byRoad }, at) {
  const whole = byRoad &&
    (await get(`v1/page/jobs/${job.id}/roads`)).find(({ links }) => links.includes(roads.links[at].id));
  if (whole) return { name: whole.name, targets: roads.positionsOf(whole.links) };
  return { name: roads.name(at), targets: [at, roads.reverse(at)].filter((one) => one !== undefined) };
}

/** The state to show for the closed link at this position. */
export async function diversion(study, state, at) {
  const { name, targets } = await roadAt(study, at);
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
