// Outlined shapes and text are slow to draw and quick to copy, so each is drawn once.
import { element, freshContext } from "../dom.js";
import { palette } from "../theme.js";

const MOST = 2000;
const sprites = new Map();

/** `design` gives {width, height, paint(pen)}, and is called only for a new key. */
export function sprite(key, design) {
  const fullKey = `${window.devicePixelRatio} ${palette.ground} ${key}`;
  if (!sprites.has(fullKey)) {
    if (sprites.size > MOST) sprites.clear();
    const { width, height, paint } = design();
    const image = element("canvas");
    paint(freshContext(image, width, height));
    sprites.set(fullKey, { image, width });
  }
  return sprites.get(fullKey);
}
