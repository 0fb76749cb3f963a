// What can be drawn, and the event that each becomes.
import { state } from "../data/store.js";
import { capitalised } from "../words.js";

function name(stem) {
  let number = 1;
  while (state.layout.tasks.some(({ id }) => id === `${stem}-${number}`)) number += 1;
  return { name: "id", label: "Name", type: "text", value: `${stem}-${number}` };
}

function height() {
  const usual = state.layout.tasks.find(({ kind }) => kind !== "tanker")?.altitude ?? 40;
  return { name: "altitude", label: "Height (m)", value: usual };
}

const optional = (name, label, placeholder) => ({ name, label, placeholder, required: false });

const KEEP_OUT = {
  label: "Keep-out",
  icon: "keep-out",
  tone: "alarm",
  closed: true,
  fields: () => [
    optional("above", "Closed above (m)", "the ground"),
    optional("below", "Closed below (m)", "any height"),
    optional("minutes", "For (min)", "to the end"),
  ],
  event(zone, { minutes, ...heights }) {
    return { type: "keep_out", zone, ...heights, ...(minutes !== undefined && { for: minutes * 60 }) };
  },
};

const tasksOf = (wanted) => state.layout.tasks.filter(({ kind }) => kind === wanted).map(({ id }) => [id, id]);

function inputField({ key, label, value, takes, hint }) {
  const usual = value === null ? optional(key, label, hint) : { name: key, label, value };
  return takes === "text" ? { ...usual, type: "text" } : usual;
}

/** From a tool that a kind of task describes. */
function shapeOf({ label, noun, icon, tone, draws, key, inputs, event: type, kind }) {
  const adds = type === "add_task";
  const which = () => ({ name: "task", label: capitalised(kind), options: tasksOf(kind) });
  return {
    label,
    noun: noun || undefined,
    icon,
    tone,
    single: draws === "point",
    closed: draws === "area",
    isOffered: () => adds || tasksOf(kind).length > 0,
    fields: () => [...(adds ? [name(kind), height()] : [which()]), ...inputs.map(inputField)],
    event(points, typed) {
      const values = { ...typed, [key]: draws === "point" ? points[0] : points };
      for (const input of inputs.filter(({ takes }) => takes === "minutes from now")) {
        values[input.key] = typed[input.key] ? (state.picture.t ?? 0) + typed[input.key] * 60 : undefined;
      }
      return adds ? { type, task: { kind, ...values } } : { type, ...values };
    },
  };
}

export const shapesOf = (layout) => [KEEP_OUT, ...layout.tools.map(shapeOf)];
