// What stays put: zones, tasks and pads.
import { palette } from "../theme.js";
import { clock, siteName } from "../words.js";
import { Labels } from "./labels.js";
import { disc, line, polygon, stroke } from "./strokes.js";
import * as symbols from "./symbols.js";

const ROOM_FOR_A_NUMBER = 9; // px of a pad's radius
const FORMS = {
  posts(pen, points, { done, pixelsPerMetre }) {
    const halfWidth = Math.min(15, Math.max(9, 40 * pixelsPerMetre));
    polygon(pen, [points]);
    stroke(pen, palette.good, { width: 1, alpha: 0.2 });
    points.forEach((at, index) => symbols.post(pen, at, done.has(index), halfWidth));
  },
  sites(pen, points, { done }) {
    points.forEach((at, index) => symbols.site(pen, at, done.has(index)));
  },
  sensors(pen, points, { done }) {
    points.forEach((at, index) => symbols.sensor(pen, at, done.has(index)));
  },
  line(pen, points, { served }) {
    line(pen, points);
    symbols.patrol(pen, served);
  },
  area(pen, points, { rings }) {
    polygon(pen, [points, ...rings]);
    symbols.searchArea(pen);
  },
  track(pen, points) {
    line(pen, points);
    symbols.track(pen, palette.subject);
  },
  loop(pen, points) {
    polygon(pen, [points]);
    symbols.track(pen, palette.warning);
  },
};

/** Returns the boxes that its labels take. */
export function drawGround(pen, view, { layout, picture, coverage }) {
  const pixels = (places) => places.map(view.xy);
  const labels = new Labels(pen, view);
  for (const patch of coverage.flatMap((search) => search.patches)) {
    polygon(pen, patch.map(pixels));
    symbols.searched(pen);
  }
  drawZones(pen, view, layout, labels);
  const numbered = [];
  for (const task of layout.tasks) {
    const points = pixels(task.places);
    const { done: indices, served = true } = picture.tasks.find(({ id }) => id === task.id) ?? {};
    const done = new Set(indices);
    task.watch.forEach((aim, index) => aim && symbols.sightLine(pen, points[index], view.xy(aim)));
    const rings = [...task.other_parts, ...task.holes].map(pixels);
    FORMS[task.form](pen, points, { done, served, rings, pixelsPerMetre: view.pixelsPerMetre });
    const isNamedBySubject = picture.subjects.some(({ id }) => id === task.id);
    if (points.length && !isNamedBySubject) nameTask(labels, task, points);
    if (["posts", "sites", "sensors"].includes(task.form)) numbered.push(...points.map((at, index) => [at, siteName(task, index)]));
  }
  for (const station of layout.stations) {
    const [pads, radius] = [pixels(station.pads), Math.min(10, Math.max(2, 8 * view.pixelsPerMetre))];
    for (const at of pads) symbols.pad(pen, at, radius);
    if (radius >= ROOM_FOR_A_NUMBER) pads.forEach((at, index) => symbols.padNumber(pen, at, radius, index + 1));
    labels.above(
      [view.xy(station.at), ...pads].map(([x, y]) => [x, y - radius]),
      station.id,
      palette.muted,
    );
  }
  drawMarks(pen, view, layout.marks, labels);
  for (const [at, name] of numbered) labels.add(at, name, palette.muted, { gap: 14 });
  return labels.taken;
}

function drawMarks(pen, view, marks, labels) {
  for (const { kind, places, note, number } of marks) {
    const points = places.map(view.xy);
    if (kind === "search_first") {
      polygon(pen, [points]);
      symbols.searchFirst(pen);
    } else if (kind === "look") {
      symbols.look(pen, points[0]);
    } else {
      symbols.findFlag(pen, points[0]);
      labels.add(points[0], `find ${number}${note ? `: ${note}` : ""}`, palette.subject, { gap: 10, always: true });
    }
  }
}

function keepOutName({ id = null, above = null, below = null, until = null } = {}) {
  const heights = above === null ? below !== null && `below ${+below.toFixed()} m` : below === null ? `above ${+above.toFixed()} m` : `${above.toFixed()}–${below.toFixed()} m`;
  return [id ?? "keep-out", heights, until !== null && `until ${clock(until)}`].filter(Boolean).join(" ");
}

function nameTask(labels, { id, form }, points) {
  const [x, y] = points.reduce((highest, point) => (point[1] < highest[1] ? point : highest));
  labels.above([[x, y - (form === "posts" ? 16 : 8)]], id, form === "area" ? palette.info : palette.muted);
}

function drawZones(pen, view, { fence, keep_outs, limits, hazards }, labels) {
  if (fence) {
    polygon(pen, [fence.map(view.xy)]);
    symbols.fence(pen);
  }
  for (const { at, radius } of hazards) {
    const [[x, y], reach] = [view.xy(at), radius * view.pixelsPerMetre];
    disc(pen, [x, y], reach);
    symbols.hazard(pen);
    labels.above([[x, y - reach]], "hazard", palette.warning);
  }
  for (const [index, zone] of keep_outs.entries()) {
    const corners = zone.map(view.xy);
    polygon(pen, [corners]);
    symbols.keepOut(pen);
    labels.above(corners, keepOutName(limits[index]), palette.alarm);
  }
}
