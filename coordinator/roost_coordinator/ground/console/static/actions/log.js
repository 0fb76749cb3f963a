import { request } from "../data/api.js";
import { element, find } from "../dom.js";
import { attempt } from "./forms.js";

const PATIENCE = 130_000; // ms

export function setUpLog() {
  const button = find("#log");
  button.hidden = false;
  button.onclick = async () => {
    button.disabled = true;
    await attempt(save);
    button.disabled = false;
  };
}

async function save() {
  const answer = await request("api/log?format=csv", { signal: AbortSignal.timeout(PATIENCE) });
  const href = URL.createObjectURL(await answer.blob());
  element("a", { href, download: "roost-log.csv" }).click();
  URL.revokeObjectURL(href);
}
