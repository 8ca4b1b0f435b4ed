// The question to ask, and its parameters.

import { el } from "../dom.js";
import { choice, disclosure, flag } from "../widgets/fields.js";
import { DESIGN_METHODS, KINDS, modelOf } from "../wording.js";
import { parameterSections } from "./parameters.js";

function startingValues(given) {
  return {
    ...given,
    model: modelOf(given),
    disruption_limits: given.disruption_limits ?? [given.disruption_limit],
    budgets: given.budgets ?? [0.25, 0.5, 1].map((share) => share * given.budget),
    methods: given.methods ?? [given.disruption_limits && !given.budgets ? "search" : "trilevel"],
  };
}

export function questionForm(firstKind, given, onChange) {
  const sections = Object.entries(parameterSections()).map(([title, entries]) => {
    const grid = el(
      "div.grid.two",
      entries.map(([, control]) => control.node),
    );
    return { entries, node: title ? disclosure(title, grid) : grid };
  });
  const entries = sections.flatMap((section) => section.entries);
  const controlOf = (sought) => entries.find(([name]) => name === sought)[1];
  const values = startingValues(given);
  for (const [name, control] of entries) control.write(values[name]);
  const cards = Object.entries(KINDS).map(([name, { question, about }]) => [
    name,
    [el("b", question), el("small", about)],
  ]);
  const kind = choice("Question", cards, () => {}, "cards");
  kind.value = firstKind;

  function asked() {
    const sweepBuilds =
      kind.value === "sweep" &&
      controlOf("methods")
        .read()
        .some((method) => method in DESIGN_METHODS);
    return { kind: kind.value, builds: kind.value === "design" || sweepBuilds, model: controlOf("model").read() };
  }
  const applying = () => entries.filter(([, , applies]) => applies(asked()));

  function arrange() {
    // A hidden control is disabled too, or its value could stop the form with no visible reason.
    for (const [, control, applies] of entries) control.node.hidden = control.input.disabled = !applies(asked());
    for (const section of sections) section.node.hidden = section.entries.every(([, control]) => control.node.hidden);
    controlOf("time_limit").input.placeholder = { assess: "20", sweep: "Default for each cell" }[kind.value] ?? "120";
    onChange(asked());
  }

  const [basics, ...more] = sections.map((section) => section.node);
  const node = el("div.stack", { onchange: arrange }, kind.node, basics, el("div.disclosures", more));
  node.addEventListener("invalid", ({ target }) => flag(target), true);
  arrange();
  return {
    node,
    asked,
    read() {
      const { model, ...parameters } = Object.fromEntries(applying().map(([name, control]) => [name, control.read()]));
      if (parameters.methods?.length === 0) throw new Error("Tick at least one method.");
      const [costModel, routing = "system"] = model.split("-");
      return { ...parameters, cost_model: costModel, routing };
    },
    /** Open and mark the parameter that a fault is about. Returns the fault, placed by the parameter's label. */
    point(fault) {
      const [, control] = applying().find(([name]) => fault.place.split("[")[0] === `parameters.${name}`) ?? [];
      if (!control) return fault;
      flag(control.input);
      return { ...fault, place: control.node.querySelector("legend, label").textContent };
    },
  };
}
