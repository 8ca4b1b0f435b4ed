// A schedule's feeds of closures, and the people whom it tells.

import { el, fill } from "../dom.js";
import { moment } from "../format.js";
import { get, pageSettings, patch, poll, post } from "../service.js";
import { openDialog } from "../widgets/dialog.js";
import { field, select } from "../widgets/fields.js";
import { facts, guarded, warnings } from "../widgets/notices.js";
import { dataTable, textColumn } from "../widgets/table.js";

const CHANNELS = { email: "E-mail", slack: "Slack", teams: "Teams", webhook: "Webhook" };
const EVENTS = {
  "schedule.worsened": "Worse",
  "schedule.failed": "Failed",
  "schedule.test": "Test",
  "job.ended": "Ended",
};
const NEEDS = (setting) => `Whoever runs Roadhold must first set ${setting}.`;

/** The first feed is the one that can be edited here. Any others are kept as they are. */
function feedFields({ name, job, feeds = [] }, isAllowed) {
  const [first, ...others] = feeds;
  const url = el("input", { type: "url", value: first?.url, disabled: !isAllowed && !first });
  const at = el("input", { type: "time", value: first?.at?.padStart(5, "0"), disabled: url.disabled });
  const hint = "A work-zone feed (WZDx), or closures as GeoJSON or CSV. It takes the place of the job's scenario.";
  return {
    node: [
      field("Feed of closures", url, url.disabled ? NEEDS("ROADHOLD_FEED_HOSTS") : hint),
      !url.disabled && field("Closures in force at", at, "The next such time after the run. Blank: at the run."),
    ],
    read(title = name) {
      if (url.value.trim()) {
        const scenario = first?.scenario ?? `${title.slice(0, 150)} closures`;
        const feed = { ...first, url: url.value.trim(), scenario, at: at.value || null };
        return { feeds: [feed, ...others], ...(!first && { job: { ...job, scenario } }) };
      }
      // The last closures that were fetched would otherwise stay for good.
      const isOrphan = first && job.scenario === first.scenario && !others.some((one) => one.scenario === job.scenario);
      return { feeds: others, ...(isOrphan && { job: { ...job, scenario: null } }) };
    },
  };
}

function notifyFields({ notify }, canSend) {
  const email = el("input", {
    type: "email",
    multiple: true,
    value: notify?.email.join(", "),
    disabled: !canSend.email,
  });
  const chat = el("input", { type: "url", value: notify?.chat, disabled: !canSend.chat });
  const format = select([["", "By its address"], ["slack", "Slack"], ["teams", "Teams"]]);
  format.value = notify?.chat_format ?? "";
  const percent = Number((100 * (notify?.threshold ?? 0.05)).toPrecision(10));
  const threshold = el("input", { type: "number", min: 0, step: "any", required: true, value: percent });
  return {
    node: [
      field("E-mail to", email, canSend.email ? "Separate addresses with commas." : NEEDS("ROADHOLD_SMTP_URL")),
      field("Slack or Teams webhook", chat, !canSend.chat && NEEDS("ROADHOLD_WEBHOOK_HOSTS")),
      (canSend.email || canSend.chat) &&
      el(
        "div.grid.two",
        field("Tell them of a rise over (%)", threshold),
        canSend.chat && field("Chat service", format),
      ),
    ],
    read() {
      const asked = {
        email: email.value.split(",").map((one) => one.trim()).filter(Boolean),
        chat: chat.value.trim() || null,
        chat_format: format.value || null,
        threshold: threshold.value / 100,
      };
      return { notify: asked.email.length || asked.chat ? asked : null };
    },
  };
}

/** `read(name)` gives the schedule's fields that these set. */
export async function alertFields(schedule) {
  const settings = await pageSettings();
  const [feed, people] = [feedFields(schedule, settings.can_fetch_feeds), notifyFields(schedule, settings.can_send)];
  return { node: [feed.node, people.node], read: (name) => ({ ...feed.read(name), ...people.read() }) };
}

function deliveriesTable(rows) {
  const outcome = ({ status, error, next_attempt_at }) =>
    status === "delivered" ? "Sent" : !error ? "Sending…" : [
      status === "pending" ? `Not sent yet; next try ${moment(next_attempt_at)}` : "Given up",
      el("small", error),
    ];
  const columns = [
    textColumn("Message", (one) => one.created_at, (one) => `${EVENTS[one.event]}, ${moment(one.created_at)}`),
    textColumn("To", (one) => `${CHANNELS[one.channel]}: ${one.to}`),
    { label: "Outcome", show: outcome },
  ];
  return rows.length > 0 && dataTable({ label: "Messages", rows, columns }).node;
}

export async function alertsCard(schedule, { signal, reload }) {
  const path = `v1/schedules/${schedule.id}`;
  const [outlet, sent] = [el("div"), el("div")];

  /** True once each has been tried. */
  async function showDeliveries() {
    const { items } = await get(`${path}/webhooks?limit=10`, signal);
    fill(sent, deliveriesTable(items));
    return items.every((one) => one.status !== "pending" || one.error);
  }

  async function edit() {
    const fields = await alertFields(schedule);
    const onSubmit = () => patch(path, fields.read()).then(reload);
    openDialog({ title: "Feed and messages", content: fields.node, action: "Save", onSubmit });
  }

  async function test() {
    await post(`${path}/test-message`);
    await poll(showDeliveries, { signal });
  }

  await showDeliveries();
  const { feeds, notify } = schedule;
  const hostOf = (url) => url && new URL(url).host;
  return el(
    "section.card.stack",
    el("h2", "Feed and messages"),
    warnings(schedule.warnings),
    facts([
      ["Closures from", feeds.map((feed) => hostOf(feed.url)).join(", ") || "No feed"],
      [
        "Told when a run worsens or fails",
        notify ? [...notify.email, hostOf(notify.chat)].filter(Boolean).join(", ") : "Nobody",
      ],
    ]),
    el(
      "div.actions",
      el("button", { onclick: guarded(outlet, edit) }, "Change…"),
      notify && el("button", { onclick: guarded(outlet, test) }, "Send a test message"),
    ),
    outlet,
    sent,
  );
}
