// How the timeline draws a span. Each activity has its own form as well as its colour.
import { font, palette } from "../theme.js";
import { ACTIVITIES } from "../words.js";

const OUTLINED = new Set(["working", "outbound", "returning"]); // while only planned
const FORMS = {
  working: block,
  outbound: (pen, left, right, y) => wedge(pen, left, right, y),
  returning: (pen, left, right, y) => wedge(pen, right, left, y),
  charging: (pen, left, right, y) => bars(pen, left, right, y, 8),
  holding: (pen, left, right, y) => [-5, 2].forEach((offset) => pen.rect(left, y + offset, right - left, 3)),
  pilot: (pen, left, right, y) => bars(pen, left, right, y, 14),
  unknown: crosses,
  ready: (pen, left, right, y) => pen.rect(left, y - 0.5, right - left, 1),
};

function block(pen, left, right, y) {
  pen.roundRect(left, y - 7, right - left, 14, 2);
}

function wedge(pen, thin, thick, y) {
  pen.moveTo(thin, y + 5);
  pen.lineTo(thick, y + 5);
  pen.lineTo(thick, y - 5);
  pen.closePath();
}

function bars(pen, left, right, y, height) {
  for (let x = Math.round(left); x < right - 1; x += 4) pen.rect(x, y - height / 2, 2, height);
}

function crosses(pen, left, right, y) {
  for (let x = Math.round(left), up = true; x < right - 1; x += 4, up = !up) pen.rect(x, up ? y - 4 : y, 4, 4);
}

/** A span that is under way is solid as far as `nowX`, and planned beyond. */
export function drawSpan(pen, { activity, task, planned, underWay }, left, right, y, nowX = left) {
  const solidTo = planned ? left : underWay ? Math.min(nowX, right) : right;
  const paint = (from, to, isPlan) => {
    if (to <= from) return;
    pen.save();
    pen.beginPath();
    pen.rect(from, y - 8, to - from, 16);
    pen.clip();
    pen.fillStyle = pen.strokeStyle = palette[ACTIVITIES[activity].tone];
    pen.beginPath();
    FORMS[activity](pen, left, right, y);
    if (isPlan && OUTLINED.has(activity)) {
      pen.setLineDash([3, 2]);
      pen.stroke();
    }
    pen.globalAlpha = !isPlan ? 0.9 : OUTLINED.has(activity) ? 0.2 : 0.4;
    pen.fill();
    pen.restore();
  };
  paint(left, solidTo, false);
  const plannedFrom = Math.max(solidTo, nowX);
  paint(plannedFrom, right, true);
  if (activity !== "working" || !task) return;
  if (!caption(pen, task, left, solidTo, y, palette.ground)) caption(pen, task, plannedFrom, right, y, palette.ink);
}

/** Whether there was room for it. */
function caption(pen, text, left, right, y, colour) {
  pen.font = font(10.5, 600);
  if (pen.measureText(text).width > right - left - 12) return false;
  pen.fillStyle = colour;
  pen.fillText(text, left + 7, y + 0.5);
  return true;
}

/** From the aircraft that leaves to the one that takes over. */
export function drawRelief(pen, x, fromY, toY) {
  const way = Math.sign(toY - fromY);
  pen.fillStyle = palette.ink;
  pen.fillRect(x - 0.5, fromY, 1, toY - fromY - 4 * way);
  pen.beginPath();
  pen.arc(x, fromY, 2, 0, 2 * Math.PI);
  pen.moveTo(x, toY);
  pen.lineTo(x - 3.5, toY - 7 * way);
  pen.lineTo(x + 3.5, toY - 7 * way);
  pen.fill();
}
