import { post } from "../data/api.js";
import { state, update, watch } from "../data/store.js";
import { element, find, icon, setText } from "../dom.js";
import { counted, length } from "../words.js";
import { takesCommands } from "./commands.js";
import { field, showRefusal, submit, valuesOf } from "./forms.js";
import { shapesOf } from "./shapes.js";

const form = find("#draft");
const tools = new Map();
const HINTS = {
  single: "Click or tap the place on the map, or type it below. It starts at the selected aircraft, if there is one.",
  several: "Click or tap the map to add each point. Or move it with the arrow keys, and press Enter to add one at the cross.",
};
const DEGREES = String.raw`\s*(-?\d{1,2}(?:\.\d+)?)[,\s]\s*(-?\d{1,3}(?:\.\d+)?)\s*`;

const nounOf = (shape) => shape.noun ?? shape.label.toLowerCase();
const typedPlace = field({ label: "Latitude, longitude", type: "text", pattern: DEGREES, placeholder: "47.39770, 8.54560", wide: true });
const typed = find("input", typedPlace);

export function setUpDrawing(map) {
  const surface = map.getContainer();
  watch(["picture"], () => (find("#draw-tools").hidden = !takesCommands()));
  watch(["layout"], ({ layout }) => {
    for (const shape of tools.size ? [] : shapesOf(layout)) {
      const onclick = () => (state.draft?.shape === shape ? finish() : begin(shape, surface));
      tools.set(shape, element("button", { onclick, ariaPressed: "false" }, icon(shape.icon), shape.label));
      find("#draw-tools").append(tools.get(shape));
    }
    tools.forEach((tool, shape) => (tool.hidden = shape.isOffered?.() === false));
  });
  typed.oninput = () => {
    const place = typed.value.match(`^${DEGREES}$`)?.slice(1).map(Number);
    setPoints(place ? [place] : []);
  };
  watch(["draft"], ({ draft }) => show(draft, map));

  const addAtCross = () => add(map.getCenter());
  map.on("click", ({ latlng }) => state.draft && add(latlng));
  find("#draft-add").onclick = addAtCross;
  find("#draft-undo").onclick = undo;
  find("#draft-cancel").onclick = finish;
  form.onsubmit = send;
  surface.addEventListener("keydown", (event) => {
    const action = state.draft && { Enter: addAtCross, " ": addAtCross, Backspace: undo, Escape: finish }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  });
  form.addEventListener("keydown", (event) => event.key === "Escape" && finish());
}

function begin(shape, surface) {
  setText(find("#draft-title"), `New ${nounOf(shape)}`);
  setText(find("#draft-send"), `Send ${nounOf(shape)}`);
  find(".fields", form).replaceChildren(...shape.fields().map(field), ...(shape.single ? [typedPlace] : []));
  setText(find(".hint", form), shape.single ? HINTS.single : HINTS.several);
  typed.value = "";
  update({ draft: { shape, points: [] } });
  const selected = state.picture.vehicles.find(({ id }) => id === state.selected)?.at;
  if (shape.single && selected) add(L.latLng(selected));
  surface.focus();
}

function finish() {
  const tool = tools.get(state.draft.shape);
  update({ draft: null });
  tool.focus();
}

const setPoints = (points) => update({ draft: { ...state.draft, points } });
const undo = () => setPoints(state.draft.points.slice(0, -1));

function add(latlng) {
  const { lat, lng } = latlng.wrap();
  const { shape, points } = state.draft;
  if (shape.single) {
    typed.value = `${lat.toFixed(5)}, ${lng.toFixed(5)}`;
    setPoints([[lat, lng]]);
  } else if (!points.length || !L.latLng(points.at(-1)).equals([lat, lng])) setPoints([...points, [lat, lng]]);
}

async function send(event) {
  event.preventDefault();
  const { shape, points } = state.draft;
  const body = shape.event(
    points.map(([lat, lon]) => ({ lat, lon })),
    valuesOf(form),
  );
  const taken = await submit(form, () => post("events", body), `Recorded: the ${nounOf(shape)}`);
  if (taken && state.draft?.shape === shape) finish();
}

function show(draft, map) {
  form.hidden = !draft;
  showRefusal(form, "");
  map.getContainer().classList.toggle("drawing", Boolean(draft));
  for (const [shape, tool] of tools) tool.ariaPressed = String(shape === draft?.shape);
  if (!draft) return;
  const { shape, points } = draft;
  const lacking = (shape.single ? 1 : shape.closed ? 3 : 2) - points.length;
  const way = shape.closed ? [...points, points[0]] : points;
  const metres = () => way.slice(1).reduce((sum, point, index) => sum + map.distance(point, way[index]), 0);
  const size = lacking > 0 ? `needs ${lacking} more` : `${length(metres())} ${shape.closed ? "round" : "long"}`;
  setText(find("#draft-size"), shape.single ? "" : `${counted(points.length, "point")}, ${size}`);
  find("#draft-send").disabled = lacking > 0;
  find("#draft-undo").disabled = !points.length;
}
