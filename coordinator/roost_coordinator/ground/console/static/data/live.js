import { pause, pictures } from "./api.js";
import { fetchPart, versionsIn } from "./parts.js";
import { state, update } from "./store.js";

const STALE_AFTER = 3000; // ms; pictures come twice a second
const HANG_UP_AFTER = 10_000;
const RECONNECT_AFTER = 1000;
const REST = { layout: 0, routes: 400, trails: 400, coverage: 1000, timeline: 1500 }; // between fetches, in ms
const REST_PER_VEHICLE = 10; // the coordinator has a fleet to fly, and these answers grow with it

let lastHeard = Date.now();

export async function followLive() {
  const watchdog = setInterval(noticeSilence, 500);
  do {
    await followOneConnection().catch((cause) => console.debug("The pictures stopped:", cause));
    await pause(RECONNECT_AFTER);
  } while (!simulationHasEnded());
  clearInterval(watchdog);
}

// Its program exits then, which is no cause for alarm.
const simulationHasEnded = () => state.layout?.mode === "simulation" && state.picture.phase === "done";

async function followOneConnection() {
  // Versions start again with the coordinator, so nothing is carried over from an earlier connection.
  const keepers = Object.keys(REST).map(partKeeper);
  let layout = null;
  for await (const picture of pictures(HANG_UP_AFTER)) {
    const opening = layout === null;
    layout ??= await fetchPart("layout");
    lastHeard = Date.now();
    update({ picture, flowing: !opening && state.staleFor === null, staleFor: null, ...(opening && { layout }) });
    const versions = versionsIn(picture);
    for (const keep of keepers) keep(versions);
    if (simulationHasEnded()) return;
  }
}

function partKeeper(name) {
  let held = null;
  let busy = false;
  return async (versions) => {
    if (busy || versions[name] === held) return;
    busy = true;
    const part = await fetchPart(name).catch(() => null); // the next picture tries again
    if (part) {
      held = versions[name];
      update({ [name]: part });
    }
    await pause(REST[name] + REST_PER_VEHICLE * state.picture.vehicles.length);
    busy = false;
  };
}

function noticeSilence() {
  const silence = Date.now() - lastHeard;
  if (silence > STALE_AFTER) update({ staleFor: silence / 1000 });
}
