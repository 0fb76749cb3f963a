// How each thing looks, on the map and in its key. No two differ by colour alone.
import { font, palette } from "../theme.js";
import { ACTIVITIES, isGrounded, isInDoubt } from "../words.js";
import { disc, fill, hatching, line, polygon, stroke } from "./strokes.js";

const DART = [[0, -10], [7, 8], [0, 4], [-7, 8]];
const DIAMOND = [[0, -18], [18, 0], [0, 18], [-18, 0]];
const TRIANGLE = [[0, -22], [20, 13], [-20, 13]];
const SQUARE = [[-4, -4], [4, -4], [4, 4], [-4, 4]];
const HEXAGON = [[-17, 0], [-9, -15], [9, -15], [17, 0], [9, 15], [-9, 15]];

function figure(pen, [x, y], corners, { degrees = 0, size = 1 } = {}) {
  const [sin, cos] = [Math.sin, Math.cos].map((of) => size * of((degrees * Math.PI) / 180));
  polygon(pen, [corners.map(([across, down]) => [x + across * cos - down * sin, y + across * sin + down * cos])]);
}

function solid(pen, colour) {
  stroke(pen, palette.ground, { width: 3 });
  fill(pen, colour);
}

function letter(pen, [x, y], text, colour) {
  Object.assign(pen, { font: font(11, 800), textAlign: "center", textBaseline: "middle", fillStyle: colour });
  pen.fillText(text, x, y + 0.5);
}

export const toneOf = (vehicle) => palette[ACTIVITIES[vehicle.silent ? "unknown" : vehicle.activity].tone];

export function aircraft(pen, at, vehicle, size = 1) {
  const colour = toneOf(vehicle);
  if (isInDoubt(vehicle)) {
    disc(pen, at, 9);
    fill(pen, palette.ground);
    stroke(pen, colour, { dash: [3, 2.5] });
    return letter(pen, at, "?", colour);
  }
  if (isGrounded(vehicle)) {
    figure(pen, at, SQUARE, { size });
    return vehicle.activity === "ready" ? solid(pen, colour) : stroke(pen, colour);
  }
  if (vehicle.activity === "pilot" || vehicle.activity === "holding") {
    disc(pen, at, 8);
    solid(pen, colour);
    return letter(pen, at, vehicle.activity === "pilot" ? "P" : "II", palette.ground);
  }
  if (vehicle.course === null) disc(pen, at, 5.5 * size);
  else figure(pen, at, DART, { degrees: vehicle.course, size: size * (vehicle.activity === "working" ? 0.8 : 1) });
  if (vehicle.activity === "returning") {
    fill(pen, palette.ground);
    return stroke(pen, colour, { width: 2 });
  }
  solid(pen, colour);
  if (vehicle.activity === "working") {
    disc(pen, at, 11 * size);
    stroke(pen, colour);
  }
}

export function selection(pen, at) {
  disc(pen, at, 19);
  stroke(pen, palette.ink, { width: 2 });
}

// A subject has an outline wide enough to show round the aircraft that is over it.

function subject(pen, at, outline, colour, initial) {
  figure(pen, at, outline);
  fill(pen, palette.ground, 0.7);
  stroke(pen, colour, { width: 2 });
  letter(pen, at, initial, colour);
}

export const customer = (pen, at) => subject(pen, at, DIAMOND, palette.subject, "C");
export const intruder = (pen, at) => subject(pen, at, TRIANGLE, palette.alarm, "!");
export const tanker = (pen, at) => subject(pen, at, HEXAGON, palette.warning, "T");

export function post(pen, at, held, halfWidth = 13) {
  figure(pen, at, SQUARE, { size: halfWidth / 4 });
  if (held) fill(pen, palette.good, 0.12);
  stroke(pen, held ? palette.good : palette.warning, held ? { width: 1, alpha: 0.7 } : { dash: [4, 3] });
}

export function site(pen, at, visited) {
  disc(pen, at, 7);
  fill(pen, visited ? palette.good : palette.ground);
  if (visited) tick(pen, at);
  stroke(pen, visited ? palette.ground : palette.ink, { width: visited ? 2 : 1.5 });
}

export function sensor(pen, at, isCalling) {
  figure(pen, at, DIAMOND, { size: isCalling ? 0.7 : 0.4 });
  fill(pen, isCalling ? palette.alarm : palette.ground);
  stroke(pen, isCalling ? palette.ground : palette.warning);
  if (isCalling) letter(pen, at, "!", palette.ground);
}

function tick(pen, [x, y]) {
  line(pen, [[x - 3.5, y], [x - 1, y + 3], [x + 3.5, y - 2.5]]);
}

export function findFlag(pen, [x, y]) {
  polygon(pen, [[[x, y], [x, y - 22], [x + 14, y - 16], [x, y - 10]]]);
  solid(pen, palette.subject);
  stroke(pen, palette.subject, { width: 2 });
  disc(pen, [x, y], 2.5);
  fill(pen, palette.subject);
}

export function look(pen, at) {
  figure(pen, at, DIAMOND, { size: 0.45 });
  stroke(pen, palette.info);
  disc(pen, at, 2);
  fill(pen, palette.info);
}

export function sightLine(pen, from, to) {
  line(pen, [from, to]);
  stroke(pen, palette.ink, { width: 0.75, alpha: 0.35 });
  disc(pen, to, 2.5);
  stroke(pen, palette.ink, { width: 1, alpha: 0.7 });
}

export function pad(pen, at, radius = 8) {
  disc(pen, at, radius);
  stroke(pen, palette.resting, { width: 1, alpha: 0.8 });
}

export function padNumber(pen, [x, y], radius, number) {
  Object.assign(pen, { font: font(9), textAlign: "left", textBaseline: "middle", fillStyle: palette.muted });
  pen.fillText(number, x + 0.75 * radius, y + radius + 1);
}

// These paint the path that the pen already holds.

export function keepOut(pen) {
  fill(pen, hatching(pen, palette.alarm), 0.45);
  stroke(pen, palette.alarm);
}

export function hazard(pen) {
  fill(pen, palette.warning, 0.08);
  stroke(pen, palette.warning, { dash: [2, 4] });
}

export function searchArea(pen) {
  fill(pen, palette.info, 0.06);
  stroke(pen, palette.info, { width: 1, alpha: 0.8 });
}

export const searchFirst = (pen) => stroke(pen, palette.warning, { width: 1.25, dash: [8, 4] });
export const searched = (pen) => fill(pen, palette.good, 0.22);
export const fence = (pen) => stroke(pen, palette.muted, { dash: [12, 4, 2, 4] });
export const track = (pen, colour) => stroke(pen, colour, { width: 6, alpha: 0.22 });
export const patrol = (pen, served) => stroke(pen, served ? palette.good : palette.alarm, { width: 7, alpha: 0.3, dash: served ? [] : [12, 12] });
export const route = (pen, colour, alpha = 0.75, width = 1.25) => stroke(pen, colour, { width, dash: [5, 5], alpha });
export const trail = (pen, colour, alpha = 0.5, width = 2) => stroke(pen, colour, { width, alpha });
export const queueLink = (pen) => stroke(pen, palette.warning, { dash: [1.5, 3] });
