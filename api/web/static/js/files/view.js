// The stored networks, demands and scenarios, which can be renamed and deleted here.

import { el } from "../dom.js";
import { count, moment } from "../format.js";
import { versionOf } from "../jobs/titles.js";
import { getAll, patch, remove } from "../service.js";
import { confirmDeletion, openDialog } from "../widgets/dialog.js";
import { field } from "../widgets/fields.js";
import { dataTable, numberColumn, textColumn } from "../widgets/table.js";

const LISTS = { networks: "Networks", demands: "Demands", scenarios: "Scenarios" };

const sizeOf = ({ counts }) =>
  Object.entries(counts).map(([unit, amount]) => count(amount, unit.slice(0, -1))).join(", ");

/** What came with a network is known by the network's name, so it takes the new name too. */
async function rename(list, { id, name: old }, name) {
  await patch(`v1/${list}/${id}`, { name });
  if (list !== "networks") return;
  const isItsOwn = { demands: (one) => one.name === old, scenarios: (one) => one.name.startsWith(`${old}: `) };
  for (const [others, test] of Object.entries(isItsOwn)) {
    const ids = new Map((await getAll(`v1/${others}`)).filter(test).map((one) => [one.name, one.id]));
    for (const [before, own] of ids) await patch(`v1/${others}/${own}`, { name: name + before.slice(old.length) });
  }
}

function actions(list, stored, onChanged) {
  const path = `v1/${list}/${stored.id}`;
  const name = el("input", { required: true, maxlength: 200, value: stored.name });
  const companions = list === "networks" ? ", and so do the trips and flood maps that came with it" : "";
  const askName = () =>
    openDialog({
      title: `Rename “${stored.name}”`,
      content: field("New name", name, `Every version takes it${companions}. Earlier jobs keep the old name.`),
      action: "Rename",
      onSubmit: () => rename(list, stored, name.value.trim()).then(onChanged),
    });
  const askToDelete = () =>
    confirmDeletion(
      `Delete “${versionOf(stored)}”?`,
      "It leaves every list. Jobs that used it keep a copy, which goes with the last of them.",
      () => remove(`${path}?keep_for_jobs=true`).then(onChanged),
    );
  const button = (verb, onclick) => el("button.quiet", { "aria-label": `${verb} ${versionOf(stored)}`, onclick }, verb);
  return el("div.actions.end", button("Rename", askName), button("Delete", askToDelete));
}

async function section([list, title], { signal, reload }) {
  const table = dataTable({
    label: title,
    rows: await getAll(`v1/${list}`, signal),
    sortBy: "Stored",
    empty: "None yet. Import one under New analysis.",
    columns: [
      textColumn("Name", (one) => one.name),
      numberColumn("Version", (one) => one.version),
      textColumn("Size", sizeOf),
      numberColumn("Stored", (one) => Date.parse(one.created_at), moment),
      { label: el("span.unseen", "Actions"), show: (one) => actions(list, one, reload) },
    ],
  });
  return [el("h2", title), el("section.card.flush", table.node)];
}

export async function filesView(stage) {
  const sections = await Promise.all(Object.entries(LISTS).map((list) => section(list, stage)));
  stage.show("Files", el("div.page.stack.files", el("div.page-head", el("h1", "Files")), sections));
}
