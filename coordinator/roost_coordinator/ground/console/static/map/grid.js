import { find, setText } from "../dom.js";
import { palette } from "../theme.js";
import { length } from "../words.js";

const NARROWEST = 56; // px

/** In metres: 1, 2 or 5 times a power of ten. */
function stepOf({ pixelsPerMetre }) {
  const decade = 10 ** Math.floor(Math.log10(NARROWEST / pixelsPerMetre));
  return Math.max(
    1,
    [1, 2, 5, 10].map((factor) => factor * decade).find((step) => step * pixelsPerMetre >= NARROWEST),
  );
}

/** Its lines run through the mission's origin, so they can be read against `east` and `north` in the file. */
export function drawGrid(pen, view) {
  const spacing = stepOf(view) * view.pixelsPerMetre;
  const [originX, originY] = view.origin;
  pen.fillStyle = palette.grid;
  for (let x = originX % spacing; x < view.width; x += spacing) pen.fillRect(Math.round(x), 0, 1, view.height);
  for (let y = originY % spacing; y < view.height; y += spacing) pen.fillRect(0, Math.round(y), view.width, 1);
}

export function showScale(view) {
  const step = stepOf(view);
  find("#scale i").style.width = `${Math.round(step * view.pixelsPerMetre)}px`;
  setText(find("#scale span"), length(step));
}
