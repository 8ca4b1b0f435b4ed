// The traffic in a state that no result holds, by an `assign` job on the same inputs and traffic model.

import { get, isUnfinished, poll, post, Problem, remove } from "../service.js";
import { figuresOf } from "./states.js";

// An idle worker has taken a job by then.
const PICK_UP_MILLISECONDS = 1500;

const TRAFFIC_MODEL = [
  "preset",
  "whole_roads",
  "cost_model",
  "routing",
  "lane_loss",
  "block_slopes",
  "distance_weight",
  "toll_weight",
  "tolerable_delay_hours",
  "engine",
  "flow_gap",
  "access_minutes",
];

function changesIn({ roads }, state, name) {
  const byId = (column) =>
    Object.fromEntries(roads.links.map(({ id }, at) => [id, column[at]]).filter(([, value]) => value));
  // A scenario's loss and a disruption's may add up to a rounding error more than the link has.
  const lost = state.lost.map((lanes, at) => Math.min(lanes, roads.links[at].lanes + state.added[at]));
  return {
    scenario: { name, lanes_lost: byId(lost) },
    plan: { lanes_added: byId(state.added), hardened: Object.keys(byId(state.hardened)) },
  };
}

/** A state that has a `baseline` is measured against that other state. */
export function assignJob(study, state, name) {
  const { job } = study;
  const { demands } = job.inputs;
  const mostAdded = state.added.reduce((most, lanes) => Math.max(most, lanes), job.parameters.max_added_lanes);
  const { baseline } = state;
  return {
    kind: "assign",
    name,
    network: job.inputs.network.id,
    demand: (demands.find((demand) => demand.name === state.demand) ?? demands[0])?.id,
    ...changesIn(study, state, "what-if"),
    baseline: baseline && { name: baseline.label, ...changesIn(study, baseline, "baseline") },
    parameters: {
      ...Object.fromEntries(TRAFFIC_MODEL.map((one) => [one, job.parameters[one]])),
      ...(!job.parameters.tolerable_delay_hours && { unserved_trip_hours: job.parameters.unserved_trip_hours }),
      max_added_lanes: mostAdded,
    },
  };
}

/**
 * The state with its flows, and what the service `said` when `ask` was given the job's address under v1/page.
 * The job is a draft, so it is in no list, and the service deletes it if the page is gone before it can.
 */
export async function withFlows(study, state, { ask = () => null, onProgress = () => {} } = {}) {
  let job = await post("v1/jobs?draft=true", assignJob(study, state));
  const [path, asked] = [`v1/jobs/${job.id}`, performance.now()];
  async function hasEnded() {
    job = await get(path);
    const waits = job.status === "queued" && performance.now() - asked > PICK_UP_MILLISECONDS;
    onProgress(waits ? "Waiting for a free worker…" : "Working out the traffic…");
    return !isUnfinished(job);
  }
  await poll(hasEnded, { every: 500, slowing: 1.05 });
  try {
    if (job.status !== "succeeded")
      throw new Problem({
        status: 0,
        title: "The traffic could not be worked out",
        detail: job.error ?? "Its job was stopped.",
      });
    const [result, said] = await Promise.all([get(`${path}/result`), ask(`v1/page/jobs/${job.id}`)]);
    const { flow, volume_capacity: load, minutes } = figuresOf(result);
    const cutOff = new Set([...(state.baseline?.cutOff ?? []), ...result.cut_off.map((place) => place.id)]);
    return { ...state, flow, load, minutes, result, said, cutOff, unservedTrips: result.unserved_trips };
  } finally {
    await remove(path);
  }
}
