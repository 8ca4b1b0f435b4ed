// Creating, pausing, running and deleting schedules.

import { el } from "../dom.js";
import { patch, post, remove } from "../service.js";
import { confirmDeletion, openDialog } from "../widgets/dialog.js";
import { disclosure, field } from "../widgets/fields.js";
import { guarded } from "../widgets/notices.js";
import { alertFields } from "./alerts.js";
import { timingFields } from "./timing.js";

/** `job` names its inputs, so that each run takes their newest versions. */
export async function createSchedule(job) {
  const name = el("input", { required: true, maxlength: 200, value: job.name ?? "" });
  const timing = timingFields();
  const alerts = await alertFields({ job });
  openDialog({
    title: "Repeat on a schedule",
    content: [
      el("p.muted", "Each run takes the newest files of the same names, and says what changed."),
      field("Schedule name", name),
      timing.node,
      disclosure("Feed and messages", el("div.stack", alerts.node)),
    ],
    action: "Create the schedule",
    async onSubmit() {
      const title = name.value.trim();
      const schedule = await post("v1/schedules", { name: title, ...timing.read(), job, ...alerts.read(title) });
      location.hash = `#/schedules/${schedule.id}`;
    },
  });
}

export const scheduleBadge = ({ enabled }) =>
  el(enabled ? "span.badge.succeeded" : "span.badge", enabled ? "Active" : "Paused");

export function scheduleButtons(schedule, outlet, { onChange, onDelete }) {
  const path = `v1/schedules/${schedule.id}`;
  const pause = guarded(outlet, () => patch(path, { enabled: !schedule.enabled }).then(onChange));
  const ask = () =>
    confirmDeletion(`Delete “${schedule.name}”?`, "It will not run again. The jobs that it ran are kept.", () =>
      remove(path).then(onDelete),
    );
  return [
    el("button", { onclick: pause }, schedule.enabled ? "Pause" : "Resume"),
    el("button", { onclick: ask }, "Delete"),
  ];
}
