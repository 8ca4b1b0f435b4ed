// What a job ran on, and under which assumptions.

import { el } from "../dom.js";
import { count, duration, lanes, moment, percent } from "../format.js";
import { versionOf } from "../jobs/titles.js";
import { facts } from "../widgets/notices.js";
import { modelOf, MODELS, STOPS } from "../wording.js";
import { isEmptyPlan } from "./states.js";

export const networkNote = (roads) => roads.network.description && el("p.hint.source", roads.network.description);

export function inputsSection({ job, request, givenPlan }, result = null) {
  const { inputs, parameters: given, kind } = job;
  const [searches, builds] = [kind !== "assign", kind === "design" || kind === "sweep"];
  const planName = inputs.plan_job_id
    ? el("a", { href: `#/jobs/${inputs.plan_job_id}` }, "From an earlier job")
    : "Given with the job";
  return el(
    "section",
    el("h2", "Inputs and assumptions"),
    facts([
      ["Network", versionOf(inputs.network)],
      [inputs.demands.length > 1 ? "Demands" : "Demand", inputs.demands.map(versionOf).join("; ")],
      ["Already lost", versionOf(inputs.scenario)],
      ["Already built", !isEmptyPlan(givenPlan) && planName],
      [
        "Exposed links",
        versionOf(inputs.exposed) || (Array.isArray(request.exposed) && count(request.exposed.length, "link")),
      ],
      ["Shared fate", request.groups?.length && count(request.groups.length, "group")],
      ["Candidates", request.projects && count(request.projects.length, "project")],
      ["Traffic model", MODELS[modelOf(given)]],
      ["Directions", searches && (given.both_directions ? "Both together" : "Each on its own")],
      [
        "A disrupted link",
        searches && (given.min_lanes ? `Keeps ${count(given.min_lanes, "lane")}` : "Can close fully"),
      ],
      [
        "Added lanes",
        builds && `Never lost${request.projects ? "" : `; at most ${lanes(given.max_added_lanes)} a link`}`,
      ],
      [
        "New capacity",
        builds && given.max_capacity_share !== null && `At most ${percent(given.max_capacity_share)} of the budget`,
      ],
      ["Share lost alone", kind === "rank" && percent(given.loss_share)],
      ["Gap of the flows", result?.flow_gap > 0 && result.flow_gap.toExponential(1)],
      ["Solving", result && `${STOPS[result.stopped_because]}, ${duration(result.seconds)}`],
      ["Submitted", moment(job.created_at)],
    ]),
  );
}
