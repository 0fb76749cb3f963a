// How the timeline draws a span. Each activity has its own form as well as its colour.
import { font, palette } from "../theme.js";
import { ACTIVITIES } from "../words.js";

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

export function drawSpan(pen, { activity, planned }, left, right, y, caption = "") {
  const colour = palette[ACTIVITIES[activity].tone];
  pen.fillStyle = pen.strokeStyle = colour;
  pen.beginPath();
  FORMS[activity](pen, left, right, y);
  pen.globalAlpha = planned ? 0.25 : 0.85;
  pen.fill();
  pen.globalAlpha = 1;
  if (planned && ["working", "outbound", "returning"].includes(activity)) {
    pen.lineWidth = 1;
    pen.setLineDash([3, 2]);
    pen.stroke();
    pen.setLineDash([]);
  }
  pen.font = font(10.5, 600);
  if (caption && pen.measureText(caption).width < right - left - 12) {
    pen.fillStyle = planned ? palette.ink : palette.ground;
    pen.fillText(caption, left + 7, y + 0.5);
  }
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
