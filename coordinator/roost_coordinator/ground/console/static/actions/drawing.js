import { post } from "../data/api.js";
import { state, update, watch } from "../data/store.js";
import { element, find, icon, setText } from "../dom.js";
import { counted, length } from "../words.js";
import { takesCommands } from "./commands.js";
import { readPlace } from "./degrees.js";
import { field, showRefusal, submit, valuesOf } from "./forms.js";
import { ask } from "./question.js";
import { shapesOf } from "./shapes.js";

const form = find("#draft");
const tools = new Map();
const HINTS = {
  single: "Click or tap the place on the map, or type it below.",
  several: "Click or tap the map to add each point. Or move it with the arrow keys, and press Enter to add one at the cross.",
};
const nounOf = (shape) => shape.noun ?? shape.label.toLowerCase();
const typedPlace = field({ label: "Latitude, longitude", type: "text", placeholder: "47.39770, 8.54560", wide: true });
const typed = find("input", typedPlace);

export function setUpDrawing(map) {
  const surface = map.getContainer();
  watch(["picture"], () => (find("#draw-tools").hidden = !takesCommands()));
  watch(["layout"], ({ layout }) => {
    for (const shape of tools.size ? [] : shapesOf(layout)) {
      const onclick = () => unlessKept(() => (state.draft?.shape === shape ? finish() : begin(shape)));
      tools.set(shape, element("button", { onclick, ariaPressed: "false" }, icon(shape.icon), shape.label));
      find("#draw-tools").append(tools.get(shape));
    }
    tools.forEach((tool, shape) => (tool.hidden = shape.isOffered?.() === false));
  });
  typed.oninput = () => {
    const { place, reason = "" } = readPlace(typed.value);
    setPoints(place ? [place] : []);
    showRefusal(form, typed.value.trim() && reason);
  };
  watch(["draft"], ({ draft }) => show(draft, map));
  watch(["draft", "routes"], showEffect);
  form.addEventListener("input", showEffect);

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

function unlessKept(go) {
  if (!state.draft?.points.length) return go();
  const text = `The ${nounOf(state.draft.shape)} has not been sent.`;
  ask({ title: "Drop this drawing?", text, verb: "Drop it", grave: true, send: async () => go(), receipt: "" });
}

/** With no `points`, one of a single point starts at the selected aircraft. */
export function begin(shape, points) {
  setText(find("#draft-title"), shape.title ?? `New ${nounOf(shape)}`);
  setText(find("#draft-send"), `Send ${nounOf(shape)}`);
  find(".fields", form).replaceChildren(...shape.fields().map(field), ...(shape.single ? [typedPlace] : []));
  setText(find(".hint", form), shape.single ? HINTS.single : HINTS.several);
  typed.value = "";
  form.ariaBusy = "false";
  update({ draft: { shape, points: [] } });
  const selected = shape.single && state.picture.vehicles.find(({ id }) => id === state.selected)?.at;
  for (const point of points ?? (selected ? [selected] : [])) add(L.latLng(point));
  find("#map").focus();
}

function showEffect() {
  const { shape, points = [] } = state.draft ?? {};
  const isTold = shape?.effect && (shape.single || points.length >= 3);
  setText(find("#draft-effect"), isTold ? shape.effect(points, valuesOf(form)) : "");
}

function finish() {
  const tool = tools.get(state.draft.shape);
  update({ draft: null });
  (tool ?? find("#site summary")).focus();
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
  const taken = await submit(form, () => post("events", body), `Recorded: the ${nounOf(shape)}`, () => state.draft?.shape === shape);
  if (taken && state.draft?.shape === shape) finish();
}

function show(draft, map) {
  form.hidden = !draft;
  showRefusal(form, "");
  map.getContainer().classList.toggle("drawing", Boolean(draft));
  for (const [shape, tool] of tools) tool.ariaPressed = String(shape === draft?.shape);
  if (!draft) return;
  const { shape, points } = draft;
  const lacking = (shape.single || shape.scattered ? 1 : shape.closed ? 3 : 2) - points.length;
  const way = shape.closed ? [...points, points[0]] : points;
  const metres = () => way.slice(1).reduce((sum, point, index) => sum + map.distance(point, way[index]), 0);
  const size = lacking > 0 ? `needs ${lacking} more` : `${length(metres())} ${shape.closed ? "round" : "long"}`;
  setText(find("#draft-size"), shape.single ? "" : counted(points.length, "point") + (shape.scattered ? "" : `, ${size}`));
  find("#draft-send").disabled = lacking > 0;
  find("#draft-undo").disabled = !points.length;
}
