// The bundled Iowa example, run by one button.

import { el } from "../dom.js";
import { post } from "../service.js";
import { guarded } from "../widgets/notices.js";

const QUESTION = { disruption_limit: 30, budget: 400e6, time_limit: 60 };

async function run() {
  const { network, demand } = await post("v1/examples/iowa");
  const job = await post("v1/jobs", {
    kind: "design",
    name: "Iowa example",
    network,
    demand,
    parameters: QUESTION,
  });
  location.hash = `#/jobs/${job.id}`;
}

export const exampleButton = (outlet, style = "") =>
  el(`button${style}`, { onclick: guarded(outlet, run) }, "Run the Iowa example");

export function welcome(outlet) {
  return el(
    "section.welcome",
    el(
      "div",
      el("h1", "Which roads would hurt most to lose, and what should you build?"),
      el(
        "p",
        "Roadhold finds the critical roads and the worst combination of closures on your network, and the plan within your budget that blunts it. Start with the example, or with your own files below.",
      ),
    ),
    el(
      "div",
      exampleButton(outlet, ".call"),
      el(
        "p",
        "30 lanes lost, $400M to spend, about a minute. The network is a reconstruction, not for real decisions.",
      ),
    ),
  );
}
