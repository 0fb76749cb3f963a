import { font, palette } from "../theme.js";
import { sprite } from "./sprites.js";

const [HEIGHT, PADDING] = [16, 3]; // px
const ruler = document.createElement("canvas").getContext("2d");

export function shortened(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

function lettering(text, colour) {
  return sprite(`label ${colour} ${text}`, () => {
    const words = shortened(text, 36);
    ruler.font = font(12, 600);
    const paint = (pen) => {
      Object.assign(pen, { font: ruler.font, textBaseline: "middle", lineJoin: "round", lineWidth: 4 });
      Object.assign(pen, { strokeStyle: palette.ground, fillStyle: colour });
      pen.strokeText(words, PADDING, HEIGHT / 2);
      pen.fillText(words, PADDING, HEIGHT / 2);
    };
    return { width: Math.ceil(ruler.measureText(words).width) + 2 * PADDING, height: HEIGHT, paint };
  });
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
    const { image, width } = lettering(text, colour);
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
    const { width } = lettering(text, colour);
    const middle = (Math.min(...xs) + Math.max(...xs)) / 2;
    this.add([middle - width / 2, top - HEIGHT + 4], text, colour, { gap: 0 });
  }

  #isFree([left, top, right, bottom]) {
    if (left < 0 || top < 0 || right > this.view.width || bottom > this.view.height) return false;
    return !this.taken.some((box) => left < box[2] && box[0] < right && top < box[3] && box[1] < bottom);
  }
}
