import { get, pause } from "./api.js";
import { fetchPart, versionsIn } from "./parts.js";
import { update } from "./store.js";

const RETRY_AFTER = 1000; // ms

let held = {};
let wanted = null;
let busy = false;
let lastHeard = Date.now();

/** One moment is fetched at a time. Of those asked for meanwhile, only the last is. */
export async function showMoment(t, { flowing }) {
  wanted = { t, flowing };
  if (busy) return;
  busy = true;
  for (let shown = null; shown !== wanted;) {
    const moment = wanted;
    const changes = await fetchMoment(moment.t).catch(() => null);
    if (changes) {
      [shown, lastHeard] = [moment, Date.now()];
      update({ ...changes, flowing: moment.flowing, staleFor: null });
    } else {
      update({ staleFor: (Date.now() - lastHeard) / 1000 });
      await pause(RETRY_AFTER);
    }
  }
  busy = false;
}

async function fetchMoment(t) {
  const picture = await get("picture", t);
  const versions = { ...versionsIn(picture), trails: t, timeline: "all of it" };
  const changed = Object.keys(versions).filter((name) => versions[name] !== held[name]);
  const parts = await Promise.all(changed.map(async (name) => [name, await fetchPart(name, t)]));
  held = versions;
  return { picture, ...Object.fromEntries(parts) };
}
