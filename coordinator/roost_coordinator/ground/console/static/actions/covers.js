// What a keep-out would close, told before it is sent.
import { state } from "../data/store.js";
import { counted } from "../words.js";

const edges = (ring) => ring.map((corner, index) => [corner, ring[(index + 1) % ring.length]]);
const turn = (a, b, c) => Math.sign((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));
const cross = ([a, b], [c, d]) => turn(a, b, c) !== turn(a, b, d) && turn(c, d, a) !== turn(c, d, b);

export function whatItCovers(corners, { above = -Infinity, below = Infinity }) {
  const flat = ([lat, lon]) => [lat, ((lon - corners[0][1] + 540) % 360) - 180]; // across 180° too
  const ring = corners.map(flat);
  const within = (point, outline) => edges(outline).filter((edge) => cross(edge, [point, [91, 0.1]])).length % 2 === 1;
  const holds = (place) => within(flat(place), ring);
  const meets = (line) =>
    line.some(holds) || edges(line.map(flat)).slice(0, -1).some((leg) => edges(ring).some((edge) => cross(leg, edge)));
  const reaches = (low, high = low) => high >= above && low <= below;

  const { stations, tasks } = state.layout;
  const closed = stations.map(({ id, pads }) => [id, reaches(0, 8) ? pads.filter(holds).length : 0, pads.length]);
  const parts = closed.filter(([, count]) => count).map(([id, count, all]) => `${count} of ${counted(all, "pad")} of ${id}`);
  for (const { id, form, places } of tasks.filter(({ altitude }) => reaches(altitude))) {
    const numbers = places.flatMap((place, index) => (holds(place) ? [index + 1] : []));
    if (form === "posts" || form === "sites") {
      if (numbers.length) parts.push(`${numbers.length === 1 ? form.slice(0, -1) : form} ${numbers.join(", ")} of ${id}`);
    } else if (meets(form === "track" ? places : [...places, places[0]]) || (form === "area" && within(ring[0], places.map(flat)))) {
      parts.push(`part of ${id}`);
    }
  }
  const enters = (from, to) => reaches(Math.min(from[3], to[3]), Math.max(from[3], to[3])) && meets([from.slice(1, 3), to.slice(1, 3)]);
  const flying = Object.entries(state.routes).filter(([, way]) => way.slice(1).some((to, index) => enters(way[index], to)));
  if (flying.length) parts.push(`the ${flying.length === 1 ? "route" : "routes"} of ${flying.map(([id]) => id).join(", ")}`);
  const grounds = closed.every(([, count, all]) => count === all) ? " Nothing can launch or land until it is lifted." : "";
  return parts.length ? `It covers ${parts.join("; ")}.${grounds}` : "It covers no pad, no task and no route.";
}
