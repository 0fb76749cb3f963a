// What a picture leaves out, each fetched again only when its version changes.
import { get } from "./api.js";

const CONTENTS = {
  layout: (answer) => answer,
  routes: (answer) => answer.by_vehicle,
  trails: (answer) => answer.by_vehicle,
  timeline: (answer) => Object.fromEntries(Object.entries(answer.by_vehicle).map(([id, spans]) => [id, joined(spans)])),
  coverage: (answer) => answer.searches,
};

/** What is under way comes as a past span and a planned one. They are shown as one. */
function joined(spans) {
  const seam = spans.findIndex((span) => span.planned);
  const [past, planned] = [spans[seam - 1], spans[seam]];
  if (!past || past.activity !== planned.activity || past.task !== planned.task || planned.begins > past.ends + 1)
    return spans;
  const whole = { ...past, ends: planned.ends, relieves: past.relieves ?? planned.relieves, underWay: true };
  return [...spans.slice(0, seam - 1), whole, ...spans.slice(seam + 1)];
}

export const fetchPart = async (name, t = null) => CONTENTS[name](await get(name, t));

/** Trails and the timeline have no version of their own: they change as time passes. */
export function versionsIn(picture) {
  const every = (seconds) => Math.floor((picture.t ?? -1) / seconds);
  const { layout, routes, coverage, phase } = picture;
  return { layout, routes, coverage, trails: every(3), timeline: `${routes} ${phase} ${every(5)}` };
}
