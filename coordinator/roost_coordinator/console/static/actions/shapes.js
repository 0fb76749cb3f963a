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

const searches = () => state.layout.tasks.filter(({ kind }) => kind === "search").map(({ id }) => [id, id]);
const whichSearch = () => ({ name: "task", label: "Search", options: searches() });
const steering = { isOffered: () => searches().length > 0, fields: () => [whichSearch()] };
const optional = (name, label, placeholder) => ({ name, label, placeholder, required: false });

export const SHAPES = {
  keep_out: {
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
  find: {
    ...steering,
    label: "Find",
    icon: "flag",
    tone: "subject",
    single: true,
    fields: () => [whichSearch(), { ...optional("note", "Note", "what it is"), type: "text" }],
    event: ([point], values) => ({ type: "find", point, ...values }),
  },
  look: {
    ...steering,
    label: "Look here",
    noun: "place to look",
    icon: "eye",
    tone: "info",
    single: true,
    fields: () => [whichSearch(), { name: "dwell", label: "Stay for (s)", value: 30 }],
    event: ([point], values) => ({ type: "look", point, ...values }),
  },
  search_first: {
    ...steering,
    label: "Search first",
    noun: "area to search first",
    icon: "outbound",
    tone: "warning",
    closed: true,
    event: (area, values) => ({ type: "search_first", area, ...values }),
  },
  search_again: {
    ...steering,
    label: "Search again",
    noun: "area to search again",
    icon: "again",
    tone: "info",
    closed: true,
    event: (area, values) => ({ type: "search_again", area, ...values }),
  },
};
