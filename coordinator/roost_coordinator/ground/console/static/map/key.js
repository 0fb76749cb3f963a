import { element, find, freshContext } from "../dom.js";
import { palette } from "../theme.js";
import { ACTIVITIES } from "../words.js";
import { disc, line } from "./strokes.js";
import * as symbols from "./symbols.js";

const MIDDLE = [15, 14];

const asArea = (paint) => (pen) => {
  disc(pen, MIDDLE, 11);
  paint(pen);
};

const asLine = (paint, tone) => (pen) => {
  line(pen, [[1, 14], [29, 14]]);
  paint(pen, palette[tone]);
};

const asPoint =
  (paint, ...details) =>
  (pen) =>
    paint(pen, MIDDLE, ...details);

const asSubject = (paint) => (pen) => {
  pen.scale(0.6, 0.6);
  paint(pen, [25, 25]);
};

const ENTRIES = [
  ...Object.entries(ACTIVITIES).map(([activity, { label }]) => [
    label,
    asPoint(symbols.aircraft, { activity, course: 45 }),
  ]),
  ["Trail", asLine(symbols.trail, "info")],
  ["Planned route", asLine(symbols.route, "info")],
  ["Post, held", asPoint(symbols.post, true)],
  ["Post, empty", asPoint(symbols.post, false)],
  ["Site, visited", asPoint(symbols.site, true)],
  ["Site to visit", asPoint(symbols.site, false)],
  ["Alarm site", asPoint(symbols.sensor, false)],
  ["Called out", asPoint(symbols.sensor, true)],
  ["Patrol, in time", asLine((pen) => symbols.patrol(pen, true))],
  ["Patrol, overdue", asLine((pen) => symbols.patrol(pen, false))],
  ["Searched", asArea(symbols.searched)],
  ["To search", asArea(symbols.searchArea)],
  ["Search first", asArea(symbols.searchFirst)],
  ["Find", (pen) => symbols.findFlag(pen, [10, 25])],
  ["Look here", asPoint(symbols.look)],
  ["Camera's aim", (pen) => symbols.sightLine(pen, [1, 14], [26, 14])],
  ["Customer", asSubject(symbols.customer)],
  ["Intruder", asSubject(symbols.intruder)],
  ["Tanker", asSubject(symbols.tanker)],
  ["Its queue", asLine(symbols.queueLink)],
  ["Keep-out", asArea(symbols.keepOut)],
  ["Hazard", asArea(symbols.hazard)],
  ["Fence", asLine(symbols.fence)],
  ["Pad", asPoint(symbols.pad)],
];

export function drawKey() {
  const rows = ENTRIES.map(([label, paint]) => {
    const sample = element("canvas");
    paint(freshContext(sample, 30, 28));
    return element("li", {}, sample, label);
  });
  find("#key ul").replaceChildren(...rows);
}
