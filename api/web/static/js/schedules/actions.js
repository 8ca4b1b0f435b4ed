// Creating, pausing, running and deleting schedules.

import { el } from "../dom.js";
import { patch, post, remove } from "../service.js";
import { confirmDeletion, openDialog } from "../widgets/dialog.js";
import { field } from "../widgets/fields.js";
import { guarded } from "../widgets/notices.js";
import { timingFields } from "./timing.js";

/** `job` names its inputs, so that each run takes their newest versions. */
export function createSchedule(job) {
  const name = el("input", { required: true, maxlength: 200, value: job.name ?? "" });
  const timing = timingFields();
  openDialog({
    title: "Repeat on a schedule",
    content: [
      el("p.muted", "Each run takes the newest files of the same names, and says what changed."),
      field("Schedule name", name),
      timing.node,
    ],
    action: "Create the schedule",
    async onSubmit() {
      const schedule = await post("v1/schedules", { name: name.value.trim(), ...timing.read(), job });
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
