// The chosen network and scenario on a map, before anything is solved.

import { el, fill } from "../dom.js";
import { loadRoads } from "../job/case.js";
import { makeState } from "../job/states.js";
import { networkMap } from "../map/network-map.js";
import { get } from "../service.js";
import { problemNotice } from "../widgets/notices.js";

/** `chosen()` gives the ids of the network and of the scenario, if there is one. */
export function preview(chosen, basemap, signal) {
  const node = el("section.card.flush.preview", { "aria-label": "The chosen network", hidden: true });
  let [shown, drawing] = [null, new AbortController()];
  signal.addEventListener("abort", () => drawing.abort());

  async function draw({ network, scenario }, own) {
    const [roads, lost] = await Promise.all([
      loadRoads(network, own),
      scenario && get(`v1/scenarios/${scenario}`, own),
    ]);
    if (own.aborted) return;
    node.hidden = roads.undrawn === roads.links.length;
    if (node.hidden) return;
    const map = networkMap(roads, { basemap, signal: own, onPick() {}, wheelZooms: false });
    fill(node, map.node);
    map.show(makeState({ roads, alreadyLost: lost?.lanes_lost ?? {} }, {}));
  }

  function update() {
    const wanted = chosen();
    if (!wanted.network || JSON.stringify(wanted) === shown) return;
    drawing.abort();
    [shown, drawing] = [JSON.stringify(wanted), new AbortController()];
    draw(wanted, drawing.signal).catch((problem) => {
      if (problem.name !== "AbortError") {
        fill(node, problemNotice(problem, "The map could not be drawn")).hidden = false;
      }
    });
  }

  update();
  return { node, update };
}
