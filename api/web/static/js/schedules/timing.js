// When a schedule runs: the common cases in words, and cron for the rest.

import { el } from "../dom.js";
import { field, select } from "../widgets/fields.js";

const REPEATS = {
  "* * *": "Every day",
  "* * 1-5": "Every weekday",
  "* * 1": "Every Monday",
  "1 * *": "On the first of each month",
};

export function describeTiming({ cron, timezone }) {
  const [, minute, hour, days] = cron.match(/^(\d+) (\d+) (.+)$/) ?? [];
  const when = Object.hasOwn(REPEATS, days)
    ? `${REPEATS[days]} at ${hour.padStart(2, "0")}:${minute.padStart(2, "0")}`
    : `Cron ${cron}`;
  return `${when}, ${timezone}`;
}

export function timingFields() {
  const here = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const repeat = select([...Object.entries(REPEATS), ["cron", "By a cron expression"]], { onchange: arrange });
  const time = el("input", { type: "time", value: "02:00", required: true });
  const cron = el("input", { value: "0 2 * * *", required: true });
  const zone = select([...new Set([here, "UTC", ...Intl.supportedValuesOf("timeZone")])].map((name) => [name, name]));
  const [timeField, cronField] = [
    field("At", time),
    field("Cron expression", cron, "Minute, hour, day of month, month, day of week."),
  ];

  function arrange() {
    timeField.hidden = time.disabled = repeat.value === "cron";
    cronField.hidden = cron.disabled = repeat.value !== "cron";
  }

  arrange();
  return {
    node: [el("div.grid.two", field("Repeat", repeat), timeField, cronField), field("Time zone", zone)],
    read() {
      const [hour, minute] = time.value.split(":").map(Number);
      return {
        cron: repeat.value === "cron" ? cron.value.trim() : `${minute} ${hour} ${repeat.value}`,
        timezone: zone.value,
      };
    },
  };
}
