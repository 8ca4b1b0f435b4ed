// Everything about a job that does not change while it runs.

import { indexRoads } from "../map/roads.js";
import { get, pageSettings } from "../service.js";
import { worksOnRoads } from "../wording.js";

let last = null;

/** Stored networks never change, so the last one is kept for the next job that uses it. */
export async function loadRoads(id, signal) {
  if (last?.id !== id) last = { id, roads: indexRoads(await get(`v1/networks/${id}`, signal)) };
  return last.roads;
}

export async function loadCase(job, signal) {
  const byRoad = worksOnRoads(job.parameters) || Boolean(job.inputs.hazards);
  const [roads, request, scenario, { basemap }] = await Promise.all([
    loadRoads(job.inputs.network.id, signal),
    get(`v1/jobs/${job.id}/request`, signal),
    job.inputs.scenario && get(`v1/scenarios/${job.inputs.scenario.id}`, signal),
    pageSettings(),
  ]);
  const alreadyLost = scenario?.lanes_lost ?? {};
  return { job, roads, request, basemap, byRoad, alreadyLost, givenPlan: request.plan ?? null };
}
