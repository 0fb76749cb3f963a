// What can be drawn, and the event that each becomes.
import { state } from "../data/store.js";
import { capitalised } from "../words.js";
import { whatItCovers } from "./covers.js";

export function freeName(stem, used) {
  let number = 1;
  while (used.includes(`${stem}${number}`)) number += 1;
  return { name: "id", label: "Name", type: "text", value: `${stem}${number}` };
}

export const priority = (value) => ({ name: "priority", label: "Priority (higher wins)", value, step: 1, min: -1e6 });

function height() {
  const usual = state.layout.tasks.find(({ kind }) => kind !== "tanker")?.altitude ?? 40;
  return { name: "altitude", label: "Height (m)", value: usual };
}

const optional = (name, label, placeholder) => ({ name, label, placeholder, required: false });

/** With the limits of one that is in force, it is drawn anew. */
export const keepOut = ({ id, above = null, below = null, until = null } = {}) => ({
  label: "Keep-out",
  title: id && `Edit ${id}`,
  icon: "keep-out",
  tone: "alarm",
  closed: true,
  fields: () => [
    ...(id ? [] : [freeName("keep-out-", state.layout.limits.map((zone) => zone.id))]),
    { ...optional("above", "Closed above (m)", "the ground"), value: above ?? "" },
    { ...optional("below", "Closed below (m)", "any height"), value: below ?? "" },
    { ...optional("minutes", "For (min)", "until it is lifted"), value: until === null ? "" : Math.ceil((until - state.picture.t) / 6) / 10 },
  ],
  effect: whatItCovers,
  event(zone, { minutes, ...others }) {
    return { type: "keep_out", id, zone, ...others, ...(minutes !== undefined && { for: minutes * 60 }) };
  },
});

const tasksOf = (wanted) => state.layout.tasks.filter(({ kind }) => kind === wanted).map(({ id }) => [id, id]);

function inputField({ key, label, value, takes, hint }) {
  const usual = value === null ? optional(key, label, hint) : { name: key, label, value };
  if (takes === "yes or no") return { name: key, label, options: [["", "No"], ["true", "Yes"]] };
  return takes === "text" ? { ...usual, type: "text" } : usual;
}

function needs() {
  const carried = [...new Set(state.layout.vehicles.flatMap(({ entry }) => entry.carries))].sort();
  return carried.length ? [{ name: "needs", label: "Needs", options: [["", "Any aircraft"], ...carried.map((name) => [name, name])] }] : [];
}

function hours(repeats) {
  const fields = [optional("from", "Each day from", "now"), optional("until", "Until", "the end"), optional("days", "On days", "all")];
  return repeats && state.layout.calendar ? fields.map((each) => ({ ...each, type: "text" })) : [];
}

const DRAWN = { point: (points) => points[0], loop: (points) => [...points, points[0]] };

/** From a tool that a kind of task describes. */
function shapeOf({ label, noun, icon, tone, draws, key, inputs, event: type, kind, outlasts, repeats }) {
  const adds = type === "add_task";
  const tasks = () => [...tasksOf(kind), ...(outlasts ? state.layout.cancelled.filter(([, of]) => of === kind).map(([id]) => [id, id]) : [])];
  const which = () => ({ name: "task", label: capitalised(kind), options: tasks() });
  return {
    label,
    noun: noun || undefined,
    icon,
    tone,
    single: draws === "point",
    scattered: draws === "points",
    closed: draws === "area" || draws === "loop",
    isOffered: () => adds || tasks().length > 0,
    fields: () => [...(adds ? [freeName(`${kind}-`, state.layout.used_names), height()] : [which()]), ...inputs.map(inputField), ...(adds ? [priority(0), ...needs(), ...hours(repeats)] : [])],
    event(points, { from, until, days, ...typed }) {
      const values = { ...typed, [key]: DRAWN[draws]?.(points) ?? points, ...((from || until || days) && { when: { from, until, days } }) };
      for (const input of inputs.filter(({ takes }) => takes === "minutes")) values[input.key] *= 60;
      for (const input of inputs.filter(({ takes }) => takes === "minutes from now")) {
        values[input.key] = typed[input.key] ? (state.picture.t ?? 0) + typed[input.key] * 60 : undefined;
      }
      return adds ? { type, task: { kind, ...values } } : { type, ...values };
    },
  };
}

export const shapesOf = (layout) => [keepOut(), ...layout.tools.map(shapeOf)];
