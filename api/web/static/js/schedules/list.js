import { el } from "../dom.js";
import { moment } from "../format.js";
import { getAll } from "../service.js";
import { emptyState } from "../widgets/notices.js";
import { dataTable, textColumn } from "../widgets/table.js";
import { kindName } from "../wording.js";
import { scheduleBadge, scheduleButtons } from "./actions.js";
import { describeTiming } from "./timing.js";

const PURPOSE =
  "A schedule asks the same question of your newest files, each night for example, and says what changed.";

export async function schedulesView(stage) {
  const rows = await getAll("v1/schedules", stage.signal);
  const create = el("a.button.primary", { href: "#/new?schedule" }, "New schedule");
  if (!rows.length) return stage.show("Schedules", el("div.page", emptyState("No schedules yet", PURPOSE, create)));
  const outlet = el("div");
  const buttons = (one) =>
    el("div.actions.end", scheduleButtons(one, outlet, { onChange: stage.reload, onDelete: stage.reload }));
  const table = dataTable({
    label: "Schedules",
    rows,
    columns: [
      textColumn(
        "Schedule",
        (one) => one.name,
        (one) => [el("a", { href: `#/schedules/${one.id}` }, one.name), el("small", kindName(one.job.kind, one.job.hazards))],
      ),
      textColumn("When", describeTiming),
      textColumn("Status", (one) => String(one.enabled), scheduleBadge),
      textColumn(
        "Next run",
        (one) => one.next_due_at,
        (one) => moment(one.next_due_at),
      ),
      { label: el("span.unseen", "Actions"), show: buttons },
    ],
  });
  const head = el("div.page-head", el("div", el("h1", "Schedules"), el("p.muted", PURPOSE)), create);
  stage.show("Schedules", el("div.page.stack", head, outlet, el("section.card.flush", table.node)));
}
