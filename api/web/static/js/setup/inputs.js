// Which stored documents a job runs on, and the projects and groups that go with it.

import { el, fill } from "../dom.js";
import { count, money, number } from "../format.js";
import { termsOf, titleOf, versionOf } from "../jobs/titles.js";
import { get, getAll } from "../service.js";
import { checkbox, disclosure, field, select, setChoices } from "../widgets/fields.js";
import { dataTable, numberColumn, textColumn } from "../widgets/table.js";

const AS_BEFORE = "as-before";
const LISTS = ["networks", "demands", "scenarios"];

const sized = (stored) => {
  const [unit, amount] = Object.entries(stored.counts ?? {}).find(([name]) => name !== "nodes") ?? [];
  return versionOf(stored) + (unit ? ` (${number(amount)} ${unit})` : "");
};

function projectsTable(projects) {
  const work = (one) =>
    [one.lanes_added > 0 && `+${count(one.lanes_added, "lane")}`, one.harden && "harden"].filter(Boolean).join(", ");
  const rule = (one) =>
    [one.required && "Required", one.excludes.length > 0 && `Not with ${one.excludes.join(", ")}`]
      .filter(Boolean)
      .join(". ");
  const columns = [
    textColumn("Project", (one) => one.name),
    textColumn("Work", work),
    textColumn("Rules", rule),
    numberColumn("Cost", (one) => one.cost, money),
  ];
  return dataTable({ label: "Projects", rows: projects, columns }).node;
}

function groupsTable(groups) {
  const columns = [textColumn("Group", (one) => one.name), numberColumn("Links", (one) => one.links.length)];
  return dataTable({ label: "Groups", rows: groups, columns }).node;
}

/** `earlier` is `{job, request}` when a job is being changed and run again. */
export async function inputsPicker(earlier, signal) {
  const stored = {};
  const designs = (await get("v1/jobs?kind=design&limit=100", signal)).items.filter((job) => job.summary);
  const attached = { projects: earlier?.request.projects ?? [], groups: earlier?.request.groups ?? [] };
  const network = select([], { name: "network", onchange: changeNetwork });
  const [scenario, exposed, plan] = ["scenario", "exposed", "plan"].map((name) => select([], { name }));
  const [demands, attachments] = [el("div.check-list"), el("div.stack")];
  const exposedField = field("Links that can be lost", exposed);
  const ticked = () => [...demands.querySelectorAll("input:checked")].map((input) => input.value);
  let networkName;

  /** The newest version of each name, and any older or unnamed one that the earlier job ran on. */
  async function load() {
    const inputs = earlier?.job.inputs;
    const used = {
      networks: [inputs?.network],
      demands: inputs?.demands ?? [],
      scenarios: [inputs?.scenario, inputs?.exposed],
    };
    for (const list of LISTS) {
      const all = await getAll(`v1/${list}`, signal);
      const newest = new Map();
      for (const one of all) if (!(newest.get(one.name)?.version > one.version)) newest.set(one.name, one);
      const shown = [...newest.values()];
      stored[list] = [...shown, ...used[list].filter((one) => one && !shown.some(({ id }) => id === one.id))];
    }
  }

  function draw(chosen) {
    const scenarios = stored.scenarios.map((one) => [one.id, versionOf(one)]);
    const before = (given, label) => (given ? [[AS_BEFORE, label]] : []);
    setChoices(
      network,
      stored.networks.map((one) => [one.id, sized(one)]),
      chosen.network,
    );
    setChoices(scenario, [["", "None"], ...scenarios], chosen.scenario);
    const listed = before(
      Array.isArray(earlier?.request.exposed) && !earlier.job.inputs.exposed,
      "The same list as before",
    );
    setChoices(
      exposed,
      [["", "Any link"], ...listed, ...scenarios.map(([id, name]) => [id, `Only those in ${name}`])],
      chosen.exposed,
    );
    const plans = designs.map((job) => [job.id, `${titleOf(job)} (${termsOf(job)})`]);
    setChoices(
      plan,
      [["", "None"], ...before(earlier?.request.plan, "The same plan as before"), ...plans],
      chosen.plan,
    );
    const wanted = chosen.demands ?? ticked();
    fill(
      demands,
      stored.demands.map((one) => checkbox(sized(one), { value: one.id, checked: wanted.includes(one.id) }).node),
    );
    if (!stored.demands.length) fill(demands, el("p.muted", "None yet. Choose Demand above, and drop a trip table."));
    node.hidden = !stored.networks.length;
    changeNetwork();
  }

  /** Projects and groups name one network's links, and would be wrong on another. */
  function changeNetwork() {
    const name = stored.networks.find(({ id }) => id === network.value)?.name;
    if (networkName && name !== networkName) Object.assign(attached, { projects: [], groups: [] });
    networkName = name;
    drawAttachments();
  }

  function drawAttachments() {
    const shown = (list, title, table) => {
      const drop = () => {
        attached[list] = [];
        drawAttachments();
      };
      return (
        attached[list].length > 0 &&
        disclosure(
          title,
          el(
            "div.stack.attachment",
            table(attached[list]),
            el("div", el("button", { onclick: drop }, `Leave out the ${list}`)),
          ),
        )
      );
    };
    fill(
      attachments,
      shown("projects", count(attached.projects.length, "candidate project"), projectsTable),
      shown("groups", `${count(attached.groups.length, "group")} with a shared fate`, groupsTable),
    );
  }

  const demandsField = el(
    "fieldset.field",
    el("legend", "Demand"),
    demands,
    el("p.hint", "With several ticked, the worst case is taken over all of them."),
  );
  const node = el(
    "div.stack.inputs",
    field("Network", network),
    demandsField,
    el("div.grid.two", field("Lanes already lost", scenario), exposedField),
    field("Plan already built", plan),
    attachments,
  );

  await load();
  const { inputs } = earlier?.job ?? {};
  draw({
    network: inputs?.network.id,
    demands: (inputs?.demands ?? stored.demands.slice(0, 1)).map(({ id }) => id),
    scenario: inputs?.scenario?.id,
    exposed: inputs?.exposed?.id ?? AS_BEFORE,
    plan: earlier?.planOf ?? AS_BEFORE,
  });

  return {
    node,
    network: () => network.value,
    showFor: (kind) => (exposedField.hidden = kind === "assign"),
    /** Take up what an import has just read. */
    async take(list, answer) {
      if (list in attached) {
        attached[list] = answer[list];
        return drawAttachments();
      }
      await load();
      const demand = answer.demand ? [answer.demand.id] : [];
      if (list === "networks")
        draw({ network: answer.id, demands: demand, scenario: "", exposed: "", plan: "" });
      else draw(list === "demands" ? { demands: [answer.id] } : { scenario: answer.id });
    },
    /** The job's inputs; `byName` suits a schedule, whose runs then take the newest versions. */
    read({ kind, builds }, byName) {
      if (!network.value) throw new Error("Import a network first: drop its files on this page.");
      if (!ticked().length) throw new Error("Tick at least one demand, or import one.");
      const refer = (list, id) => {
        const one = stored[list].find((other) => other.id === id);
        return one && (byName && one.version ? one.name : one.id);
      };
      const demand = ticked().map((id) => refer("demands", id));
      const exposedLinks = exposed.value === AS_BEFORE ? earlier.request.exposed : refer("scenarios", exposed.value);
      return {
        network: refer("networks", network.value),
        demand: demand.length > 1 ? demand : demand[0],
        scenario: refer("scenarios", scenario.value),
        plan: plan.value === AS_BEFORE ? earlier.request.plan : plan.value || undefined,
        ...(kind !== "assign" && { exposed: exposedLinks, groups: attached.groups }),
        ...(builds && attached.projects.length > 0 && { projects: attached.projects }),
      };
    },
  };
}
