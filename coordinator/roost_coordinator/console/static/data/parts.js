// What a picture leaves out, each fetched again only when its version changes.
import { get } from "./api.js";

const CONTENTS = {
  layout: (answer) => answer,
  routes: (answer) => answer.by_vehicle,
  trails: (answer) => answer.by_vehicle,
  timeline: (answer) => answer.by_vehicle,
  coverage: (answer) => answer.searches,
};

export const fetchPart = async (name, t = null) => CONTENTS[name](await get(name, t));

/** Trails and the timeline have no version of their own: they change as time passes. */
export function versionsIn(picture) {
  const every = (seconds) => Math.floor((picture.t ?? -1) / seconds);
  const { layout, routes, coverage, phase } = picture;
  return { layout, routes, coverage, trails: every(3), timeline: `${routes} ${phase} ${every(5)}` };
}
