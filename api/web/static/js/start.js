// What the bare address opens: a welcome on the first visit, and the jobs after that.

import { get } from "./service.js";
import { setupView } from "./setup/view.js";

export async function startView(stage) {
  const { items } = await get("v1/jobs?limit=1", stage.signal);
  if (items.length) location.replace("#/jobs");
  else await setupView({ ...stage, isFirstVisit: true });
}
