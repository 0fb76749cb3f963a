import { font, palette } from "../theme.js";

const [HEIGHT, PADDING] = [16, 3]; // px
const MOST_SPRITES = 2000;
const sprites = new Map(); // outlined text is slow to draw, and quick to copy

export function shortened(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

function sprite(text, colour) {
  const ratio = window.devicePixelRatio;
  const key = `${ratio} ${colour} ${palette.ground} ${text}`;
  if (!sprites.has(key)) {
    if (sprites.size > MOST_SPRITES) sprites.clear();
    const image = document.createElement("canvas");
    const pen = image.getContext("2d");
    pen.font = font(12, 600);
    const width = Math.ceil(pen.measureText(text).width) + 2 * PADDING;
    Object.assign(image, { width: Math.ceil(width * ratio), height: Math.ceil(HEIGHT * ratio) });
    pen.scale(ratio, ratio);
    Object.assign(pen, { font: font(12, 600), textBaseline: "middle", lineJoin: "round", lineWidth: 4 });
    Object.assign(pen, { strokeStyle: palette.ground, fillStyle: colour });
    pen.strokeText(text, PADDING, HEIGHT / 2);
    pen.fillText(text, PADDING, HEIGHT / 2);
    sprites.set(key, { image, width });
  }
  return sprites.get(key);
}

/** Puts each label on a free side of its point, and leaves out one that has none. The first served get the best. */
export class Labels {
  constructor(pen, view, taken = []) {
    Object.assign(this, { pen, view, taken: [...taken] });
  }

  keepClear([x, y], radius) {
    this.taken.push([x - radius, y - radius, x + radius, y + radius]);
  }

  add([x, y], text, colour, { gap = 15, always = false } = {}) {
    if (x < 0 || y < 0 || x > this.view.width || y > this.view.height) return;
    const { image, width } = sprite(shortened(text, 32), colour);
    const corners = [
      [x + gap, y - HEIGHT / 2],
      [x - gap - width, y - HEIGHT / 2],
      [x - width / 2, y - gap - HEIGHT],
      [x - width / 2, y + gap],
    ];
    const boxes = corners.map(([left, top]) => [left, top, left + width, top + HEIGHT]);
    const box = boxes.find((candidate) => this.#isFree(candidate)) ?? (always && boxes[0]);
    if (!box) return;
    this.taken.push(box);
    this.pen.drawImage(image, Math.round(box[0]), Math.round(box[1]), width, HEIGHT);
  }

  /** Centred over the highest of the points. */
  above(points, text, colour) {
    const [xs, top] = [points.map(([x]) => x), Math.min(...points.map(([, y]) => y))];
    const { width } = sprite(shortened(text, 32), colour);
    const middle = (Math.min(...xs) + Math.max(...xs)) / 2;
    this.add([middle - width / 2, top - HEIGHT + 4], text, colour, { gap: 0 });
  }

  #isFree([left, top, right, bottom]) {
    if (left < 0 || top < 0 || right > this.view.width || bottom > this.view.height) return false;
    return !this.taken.some((box) => left < box[2] && box[0] < right && top < box[3] && box[1] < bottom);
  }
}
