// What can be drawn, and the event that each becomes.
import { state } from "../data/store.js";

function name(stem) {
  let number = 1;
  while (state.layout.tasks.some(({ id }) => id === `${stem}-${number}`)) number += 1;
  return { name: "id", label: "Name", type: "text", value: `${stem}-${number}` };
}

function height() {
  const usual = state.layout.tasks.find(({ kind }) => kind !== "tanker")?.altitude ?? 40;
  return { name: "altitude", label: "Height (m)", value: usual };
}

export const SHAPES = {
  keep_out: {
    label: "Keep-out",
    icon: "keep-out",
    tone: "alarm",
    closed: true,
    fields: () => [{ name: "minutes", label: "For (min)", required: false, placeholder: "to the end" }],
    event: (zone, { minutes }) => ({ type: "keep_out", zone, ...(minutes !== undefined && { for: minutes * 60 }) }),
  },
  search: {
    label: "Search area",
    icon: "search",
    tone: "info",
    closed: true,
    fields: () => [name("search"), height(), { name: "swath", label: "Swath (m)", value: 30 }],
    event: (area, values) => ({ type: "add_task", task: { kind: "search", area, ...values } }),
  },
  escort: {
    label: "Escort path",
    icon: "path",
    tone: "subject",
    closed: false,
    fields: () => [
      name("escort"),
      height(),
      { name: "speed", label: "Customer's speed (m/s)", value: 1.5 },
      { name: "minutes", label: "Sets off in (min)", value: 2 },
    ],
    event(track, { minutes, ...values }) {
      const start = minutes ? { start: (state.picture.t ?? 0) + minutes * 60 } : {};
      return { type: "add_task", task: { kind: "escort", track, ...start, ...values } };
    },
  },
};
