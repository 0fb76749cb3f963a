// A row per aircraft. The canvas is only as tall as what is in view, so a large fleet costs no more than a small one.
import { ofVehicle, state, toggleSelected, watch } from "../data/store.js";
import { element, find, freshContext, oncePerFrame, setText } from "../dom.js";
import { shortened } from "../map/labels.js";
import { font, palette } from "../theme.js";
import { ACTIVITIES, clock, doing, isAirborne } from "../words.js";
import { drawRelief, drawSpan } from "./spans.js";

const [AXIS, ROW, NAMES, MARGIN] = [22, 20, 86, 26]; // px
const TICKS = [30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400]; // s
const FIT_AT_MOST = 1800; // s either side of now, while live

const [scroller, canvas, range] = [".scroller", ".scroller canvas", "select"].map((part) => find(`#timeline ${part}`));

export function setUpTimeline() {
  const redraw = oncePerFrame(() => state.picture && draw(state));
  watch(["picture", "timeline", "selected", "theme"], redraw);
  watch(["picture", "timeline"], () => setText(find("#relief"), nearestRelief(state)));
  watch(
    ["layout"],
    ({ layout }) => (canvas.parentElement.style.height = `${AXIS + ROW * layout.vehicles.length + 6}px`),
  );
  watch(["layout", "theme"], drawKey);
  watch(["selected"], revealSelected);
  new ResizeObserver(redraw).observe(scroller);
  scroller.onscroll = range.onchange = redraw;
  canvas.onclick = (event) => {
    const vehicle = vehicleAt(event);
    if (vehicle) toggleSelected(vehicle.id);
  };
  canvas.onpointermove = (event) => (canvas.title = describe(event));
}

const vehicleAt = ({ offsetY }) =>
  offsetY > AXIS ? state.layout?.vehicles[Math.floor((offsetY + scroller.scrollTop - AXIS) / ROW)] : undefined;

function describe(event) {
  const vehicle = vehicleAt(event);
  if (!vehicle) return "";
  const [begins, ends] = period(state);
  const t = begins + ((event.offsetX - NAMES) / (canvas.clientWidth - NAMES - MARGIN)) * (ends - begins);
  const span = ofVehicle(state.timeline, vehicle.id).find((each) => each.begins <= t && t < each.ends);
  if (!span) return vehicle.id;
  const relief = span.relieves ? `, relieving ${span.relieves}` : "";
  return `${vehicle.id}: ${doing(span)}${relief}, ${clock(span.begins)} to ${clock(span.ends)}`;
}

function revealSelected({ layout, selected }) {
  const index = layout.vehicles.findIndex(({ id }) => id === selected);
  if (index < 0) return;
  const lowest = AXIS + (index + 1) * ROW - scroller.clientHeight;
  scroller.scrollTop = Math.min(index * ROW, Math.max(scroller.scrollTop, lowest));
}

const isRelief = (span) => span.relieves && span.activity === "working";

function nearestRelief({ timeline, picture }) {
  const reliefs = Object.entries(timeline)
    .flatMap(([id, spans]) => spans.filter(isRelief).map((span) => ({ id, ...span })))
    .sort((one, other) => one.begins - other.begins);
  const next = reliefs.find(({ begins }) => begins > picture.t);
  if (next) return `Next: ${next.id} relieves ${next.relieves} at ${clock(next.begins)}`;
  const last = reliefs.at(-1);
  return last ? `${last.id} relieved ${last.relieves} at ${clock(last.begins)}` : "";
}

function period({ layout, picture, timeline }) {
  const [now, chosen] = [picture.t ?? 0, Number(range.value)];
  if (chosen) {
    const begins = Math.max(0, now - 0.6 * chosen);
    return [begins, begins + chosen];
  }
  if (layout.mode === "replay") return [0, Math.max(layout.ends, 1)];
  const planned = Object.values(timeline).map((spans) => spans.findLast(isAirborne)?.ends ?? 0);
  const ends = Math.min(Math.max(now + 60, ...planned), now + FIT_AT_MOST);
  return [Math.max(0, now - FIT_AT_MOST), Math.ceil(ends / 300) * 300];
}

function draw({ layout, picture, timeline, selected }) {
  const { clientWidth: width, clientHeight: height, scrollTop } = scroller;
  const pen = freshContext(canvas, width, height);
  const [begins, ends] = period(state);
  const xOf = (t) =>
    NAMES + ((Math.max(begins, Math.min(ends, t)) - begins) / (ends - begins)) * (width - NAMES - MARGIN);
  const rows = new Map(layout.vehicles.map(({ id }, index) => [id, AXIS + (index + 0.5) * ROW - scrollTop]));
  const inView = (y) => y > AXIS - ROW && y < height + ROW;
  const spansOf = (id) => ofVehicle(timeline, id).filter((span) => span.ends > begins && span.begins < ends);
  const step = TICKS.find((seconds) => (seconds / (ends - begins)) * (width - NAMES) > 70) ?? ends - begins;
  const ticks = [];
  for (let t = Math.ceil(begins / step) * step; t <= ends; t += step) ticks.push(t);

  pen.textBaseline = "middle";
  pen.textAlign = "left";
  pen.fillStyle = palette.raised;
  if (rows.has(selected)) pen.fillRect(0, rows.get(selected) - ROW / 2, width, ROW);
  for (const t of ticks) pen.fillRect(Math.round(xOf(t)), AXIS, 1, height);
  for (const [id, y] of rows) {
    if (!inView(y)) continue;
    pen.font = font(12, id === selected ? 700 : 500);
    pen.fillStyle = id === selected ? palette.ink : palette.muted;
    pen.fillText(shortened(id, 10), 14, y, NAMES - 20);
    for (const span of spansOf(id)) drawSpan(pen, span, xOf(span.begins), xOf(span.ends), y, xOf(picture.t ?? 0));
  }
  for (const [id, y] of rows) {
    for (const span of spansOf(id).filter(isRelief)) {
      const fromY = rows.get(span.relieves);
      if (span.begins > begins && (inView(y) || inView(fromY))) drawRelief(pen, xOf(span.begins), fromY, y);
    }
  }
  drawAxis(pen, width, height, ticks, xOf, picture.t ?? 0);
}

function drawAxis(pen, width, height, ticks, xOf, now) {
  const x = xOf(now);
  pen.clearRect(0, 0, width, AXIS);
  pen.textAlign = "center";
  pen.font = font(11);
  pen.fillStyle = palette.muted;
  for (const t of ticks) if (Math.abs(xOf(t) - x) > 40) pen.fillText(clock(t), xOf(t), AXIS / 2);
  pen.fillStyle = palette.ink;
  pen.beginPath();
  pen.roundRect(x - 17, 3, 34, 16, 4);
  pen.rect(x - 1, 19, 2, height);
  pen.fill();
  pen.fillStyle = palette.panel;
  pen.font = font(11, 700);
  pen.fillText("now", x, AXIS / 2);
}

function drawKey({ layout }) {
  const entry = (label, drawSample) => {
    const sample = element("canvas");
    drawSample(freshContext(sample, 16, 16));
    return element("li", {}, sample, label);
  };
  const spanEntry = (label, span) => entry(label, (pen) => drawSpan(pen, span, 1, 15, 8));
  const labels = {
    working: "Working",
    outbound: "Out",
    returning: "Home",
    charging: "Charging",
    unknown: ACTIVITIES.unknown.label,
  };
  find("#timeline-key").replaceChildren(
    ...Object.entries(labels).map(([activity, label]) => spanEntry(label, { activity })),
    ...(layout.mode === "replay" ? [] : [spanEntry("Planned", { activity: "working", planned: true })]),
    entry("Relief", (pen) => drawRelief(pen, 10, 2, 16)),
  );
}
