// What moves: aircraft, customers, intruders and tankers.
import { palette } from "../theme.js";
import { age, isAirborne, isInDoubt } from "../words.js";
import { Labels } from "./labels.js";
import { sprite } from "./sprites.js";
import { line } from "./strokes.js";
import * as symbols from "./symbols.js";

const CROWD = 60; // aircraft in view, beyond which they are drawn small, and named only if selected or in trouble
const STAMP = 28; // px
const SUBJECT_TONES = { customer: "subject", intruder: "alarm", tanker: "warning" };

export function drawTraffic(pen, view, { picture, selected }, motion, groundLabels) {
  const share = motion.share;
  const located = (things) =>
    things.filter(({ at }) => at).map((thing) => [thing, view.xy(motion.placeOf(thing, share))]);
  const inView = ([, [x, y]]) => x > -20 && y > -20 && x < view.width + 20 && y < view.height + 20;
  const [fleet, subjects] = [located(picture.vehicles), located(picture.subjects)];
  const urgency = (vehicle) => (vehicle.id === selected ? 3 : isInDoubt(vehicle) ? 2 : Number(isAirborne(vehicle)));
  const shown = fleet.filter(inView).sort(([one], [other]) => urgency(one) - urgency(other));
  const crowded = shown.filter(([vehicle]) => isAirborne(vehicle)).length > CROWD;
  const parkedSize = Math.min(1, Math.max(0.5, Math.round(15 * view.pixelsPerMetre) / 10));
  const labels = new Labels(pen, view, groundLabels);

  const turns = drawQueues(pen, subjects, fleet);
  for (const [subject, at] of subjects) symbols[subject.kind](pen, at);
  for (const [vehicle, at] of shown) {
    stampAircraft(pen, at, vehicle, isAirborne(vehicle) ? (crowded ? 0.65 : 1) : parkedSize);
    if (vehicle.id === selected) symbols.selection(pen, at);
    labels.keepClear(at, isAirborne(vehicle) ? 9 : 4);
  }

  const name = ([vehicle, at]) => {
    const note = vehicle.silent ? ` · silent${vehicle.heard === null ? "" : ` ${age(vehicle.heard)}`}` : (turns.get(vehicle.id) ?? "");
    const options = { always: urgency(vehicle) > 1, gap: vehicle.id === selected ? 21 : 17 };
    labels.add(at, vehicle.id + note, isInDoubt(vehicle) ? palette.alarm : palette.ink, options);
  };
  shown.reverse();
  shown.filter(([vehicle]) => urgency(vehicle) > 1).forEach(name);
  for (const [subject, at] of subjects) labels.add(at, subject.id, palette[SUBJECT_TONES[subject.kind]], { gap: 19 });
  if (!crowded) shown.filter(([vehicle]) => urgency(vehicle) === 1).forEach(name);
}

function stampAircraft(pen, [x, y], { activity, silent, course }, size) {
  const look = { activity, silent, course: course === null ? null : 10 * Math.round(course / 10) };
  const paint = (spritePen) => symbols.aircraft(spritePen, [STAMP / 2, STAMP / 2], look, size);
  const { image } = sprite(`aircraft ${activity} ${silent} ${look.course} ${size}`, () => ({
    width: STAMP,
    height: STAMP,
    paint,
  }));
  const onPixel = (edge) => Math.round(edge * window.devicePixelRatio) / window.devicePixelRatio;
  pen.drawImage(image, onPixel(x - STAMP / 2), onPixel(y - STAMP / 2), STAMP, STAMP);
}

/** Joins each tanker to its queue, in order. Returns what to write after each aircraft's name. */
function drawQueues(pen, subjects, fleet) {
  const places = new Map(fleet.map(([{ id }, at]) => [id, at]));
  const turns = new Map();
  for (const [{ queue }, at] of subjects) {
    line(pen, [at, ...queue.map((id) => places.get(id)).filter(Boolean)]);
    symbols.queueLink(pen);
    queue.forEach((id, index) => turns.set(id, ` #${index + 1}`));
  }
  return turns;
}
