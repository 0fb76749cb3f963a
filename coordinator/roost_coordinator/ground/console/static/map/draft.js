import { palette } from "../theme.js";
import { disc, fill, stroke, trace } from "./strokes.js";

export function drawDraft(pen, view, { shape, points }) {
  const [corners, colour] = [points.map(view.xy), palette[shape.tone]];
  pen.beginPath();
  if (!shape.scattered) trace(pen, corners, shape.closed);
  if (shape.closed) fill(pen, colour, 0.15);
  stroke(pen, colour, { width: 2 });
  corners.forEach((at, index) => {
    disc(pen, at, 5);
    fill(pen, index ? palette.ground : colour);
    stroke(pen, colour, { width: 2 });
  });

  const [x, y] = [view.width / 2, view.height / 2];
  pen.beginPath();
  for (const [across, down] of [[1, 0], [-1, 0], [0, 1], [0, -1]]) {
    trace(
      pen,
      [4, 16].map((reach) => [x + across * reach, y + down * reach]),
    );
  }
  stroke(pen, palette.ground, { width: 5 });
  stroke(pen, palette.ink, { width: 2 });
}
