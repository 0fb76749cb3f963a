import { update } from "./data/store.js";
import { find, setText } from "./dom.js";

const KEY = "roost-theme";
const COLOURS = "ground panel raised line grid ink muted good info warning alarm homeward resting subject".split(" ");

/** The style sheet's colours, for the canvases. */
export const palette = {};
export const font = (size, weight = 500) => `${weight} ${size}px Inter, system-ui, sans-serif`;

function apply(theme) {
  document.documentElement.dataset.theme = theme;
  const style = getComputedStyle(document.documentElement);
  for (const name of COLOURS) palette[name] = style.getPropertyValue(`--${name}`).trim();
  setText(find("#theme span"), theme === "light" ? "Night" : "Daylight");
  update({ theme });
}

export async function setUpTheme() {
  apply(localStorage.getItem(KEY) ?? "dark");
  find("#theme").onclick = () => {
    const other = document.documentElement.dataset.theme === "light" ? "dark" : "light";
    localStorage.setItem(KEY, other);
    apply(other);
  };
  // A canvas is not drawn again when a font arrives. Should none arrive, the system's will do.
  await Promise.allSettled([document.fonts.load(font(12))]);
}
