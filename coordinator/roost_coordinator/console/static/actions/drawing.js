import { post } from "../data/api.js";
import { state, update, watch } from "../data/store.js";
import { element, find, icon, setText } from "../dom.js";
import { counted, length } from "../words.js";
import { takesCommands } from "./commands.js";
import { field, showRefusal, submit, valuesOf } from "./forms.js";
import { SHAPES } from "./shapes.js";

const form = find("#draft");
const tools = new Map();

export function setUpDrawing(map) {
  const surface = map.getContainer();
  for (const shape of Object.values(SHAPES)) {
    const onclick = () => (state.draft?.shape === shape ? finish() : begin(shape, surface));
    tools.set(shape, element("button", { onclick, ariaPressed: "false" }, icon(shape.icon), shape.label));
  }
  find("#draw-tools").append(...tools.values());
  watch(["picture"], () => (find("#draw-tools").hidden = !takesCommands()));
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
  setText(find("#draft-title"), `New ${shape.label.toLowerCase()}`);
  setText(find("#draft-send"), `Send ${shape.label.toLowerCase()}`);
  find(".fields", form).replaceChildren(...shape.fields().map(field));
  update({ draft: { shape, points: [] } });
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
  const { points } = state.draft;
  if (!points.length || !L.latLng(points.at(-1)).equals([lat, lng])) setPoints([...points, [lat, lng]]);
}

async function send(event) {
  event.preventDefault();
  const { shape, points } = state.draft;
  const body = shape.event(
    points.map(([lat, lon]) => ({ lat, lon })),
    valuesOf(form),
  );
  const taken = await submit(form, () => post("events", body), `Recorded: the ${shape.label.toLowerCase()}`);
  if (taken && state.draft?.shape === shape) finish();
}

function show(draft, map) {
  form.hidden = !draft;
  showRefusal(form, "");
  map.getContainer().classList.toggle("drawing", Boolean(draft));
  for (const [shape, tool] of tools) tool.ariaPressed = String(shape === draft?.shape);
  if (!draft) return;
  const { shape, points } = draft;
  const lacking = (shape.closed ? 3 : 2) - points.length;
  const way = shape.closed ? [...points, points[0]] : points;
  const metres = () => way.slice(1).reduce((sum, point, index) => sum + map.distance(point, way[index]), 0);
  const size = lacking > 0 ? `needs ${lacking} more` : `${length(metres())} ${shape.closed ? "round" : "long"}`;
  setText(find("#draft-size"), `${counted(points.length, "point")}, ${size}`);
  find("#draft-send").disabled = lacking > 0;
  find("#draft-undo").disabled = !points.length;
}
