// Leaflet pans, zooms and lays tiles. All else is drawn on three canvases, each only when what it shows has changed.
import { state, update, watch, watchAlways } from "../data/store.js";
import { element, find, freshContext, oncePerFrame } from "../dom.js";
import { drawDraft } from "./draft.js";
import { drawGrid, showScale } from "./grid.js";
import { drawGround } from "./ground.js";
import { drawKey } from "./key.js";
import { Motion } from "./motion.js";
import { drawPaths } from "./paths.js";
import { addTiles } from "./tiles.js";
import { drawTraffic } from "./traffic.js";
import { unwrapped, viewOf } from "./view.js";

const REACH = 24; // px from an aircraft within which a tap selects it
const CLEAR_OF_CONTROLS = { paddingTopLeft: [64, 88], paddingBottomRight: [100, 54] };
const OPTIONS = {
  zoomControl: false,
  attributionControl: false,
  doubleClickZoom: false, // two quick points of a drawing are not a wish to zoom
  zoomAnimation: false,
  zoomSnap: 0,
  zoomDelta: 0.5,
  minZoom: 6,
  maxZoom: 22,
  keyboardPanDelta: 40,
  trackResize: false,
};

export function setUpMap(origin, background) {
  const map = L.map("map", OPTIONS).setView(origin, 16);
  const motion = new Motion(origin);
  if (background.tiles) addTiles(map, background);
  paintOnChange(map, motion, !background.tiles);
  keepFramed(map, origin);
  watchAlways(["theme"], drawKey);
  find("#zoom-in").onclick = () => map.zoomIn();
  find("#zoom-out").onclick = () => map.zoomOut();
  map.on("click", ({ containerPoint }) => {
    if (state.picture && !state.draft) update({ selected: vehicleNear(containerPoint, viewOf(map, origin), motion) });
  });
  return map;
}

function paintOnChange(map, motion, gridded) {
  let groundLabels = [];
  const painters = {
    ground(pen, view) {
      if (gridded) drawGrid(pen, view);
      showScale(view);
      groundLabels = drawGround(pen, view, state);
    },
    paths(pen, view) {
      drawPaths(pen, view, state, motion);
      for (const [left, top, right, bottom] of groundLabels) pen.clearRect(left, top, right - left, bottom - top);
    },
    traffic(pen, view) {
      drawTraffic(pen, view, state, motion, groundLabels);
      if (state.draft) drawDraft(pen, view, state.draft);
    },
  };
  const sheets = Object.entries(painters).map(([name, paint]) => ({ name, paint, canvas: element("canvas") }));
  map.getContainer().append(...sheets.map(({ canvas }) => canvas));

  const outdated = new Set(Object.keys(painters));
  const origins = new Map(); // where each sheet had the origin when it was painted
  const paintSoon = oncePerFrame(() => {
    if (!state.picture) return;
    const [view, gliding] = [viewOf(map, motion.origin), motion.share < 1];
    for (const { name, paint, canvas } of sheets) {
      if (outdated.delete(name)) {
        paint(freshContext(canvas, view.width, view.height), view);
        origins.set(name, view.origin);
      }
      canvas.style.translate = view.origin.map((now, axis) => `${now - origins.get(name)[axis]}px`).join(" ");
    }
    if (gliding) repaint("traffic");
  });
  function repaint(...names) {
    for (const name of names) outdated.add(name);
    paintSoon();
  }

  let progress = null;
  watch(["picture"], ({ picture, flowing }) => {
    motion.advance(picture, flowing);
    repaint("paths", "traffic");
    const before = progress;
    progress = JSON.stringify(picture.tasks.map(({ done }) => done));
    if (progress !== before) repaint("ground");
  });
  watch(["layout", "coverage", "theme"], () => repaint(...Object.keys(painters)));
  watch(["routes", "trails", "selected"], () => repaint("paths"));
  watch(["selected", "draft"], () => repaint("traffic"));
  map.on("move", () => repaint("ground", "traffic")); // paths are the slowest to paint, so meanwhile they only slide
  map.on("moveend zoom resize", () => repaint(...Object.keys(painters)));
}

/** Shows the whole site, also as it or the window changes, until the operator moves the map. */
function keepFramed(map, origin) {
  let [following, framing] = [true, false];
  function frame() {
    framing = true;
    map.invalidateSize();
    if (following && state.picture && !state.draft) {
      const places = extent(state).map((place) => unwrapped(place, origin));
      map.fitBounds(places, { ...CLEAR_OF_CONTROLS, maxZoom: 18.5, animate: false });
    }
    framing = false;
  }
  map.on("movestart", () => (following &&= framing));
  find("#fit").onclick = () => {
    following = true;
    frame();
  };
  watch(["layout"], frame);
  watch(["picture"], ({ picture }) => {
    const inView = map.getBounds();
    if (following && placesOf(picture).some((place) => !inView.contains(unwrapped(place, origin)))) frame();
  });
  new ResizeObserver(frame).observe(map.getContainer());
  watch(["selected"], ({ picture, selected }) => {
    const at = picture.vehicles.find(({ id }) => id === selected)?.at;
    if (at) map.panInside(unwrapped(at, origin), { padding: [30, 30] });
  });
}

const placesOf = ({ vehicles, subjects }) => [...vehicles, ...subjects].map(({ at }) => at).filter(Boolean);

function extent({ layout, picture }) {
  const work = [
    ...layout.stations.flatMap(({ at, pads }) => [at, ...pads]),
    ...layout.tasks.flatMap(({ places }) => places),
    ...layout.marks.flatMap(({ places }) => places),
    ...placesOf(picture),
  ];
  // A fence far beyond the work would shrink it to a dot.
  const surroundings = L.latLngBounds(work.map((place) => unwrapped(place, layout.origin))).pad(0.2);
  const zones = [layout.fence ?? [], ...layout.keep_outs].flat();
  return [...work, ...zones.filter((place) => surroundings.contains(unwrapped(place, layout.origin)))];
}

function vehicleNear(point, view, motion) {
  const distances = state.picture.vehicles
    .filter(({ at }) => at)
    .map((vehicle) => [point.distanceTo(view.xy(motion.placeOf(vehicle))), vehicle.id]);
  const [nearest] = distances.filter(([distance]) => distance < REACH).sort(([one], [other]) => one - other);
  return nearest?.[1] ?? null;
}
