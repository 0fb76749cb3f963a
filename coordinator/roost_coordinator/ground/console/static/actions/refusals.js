// The coordinator words a refusal as for a mission file. The operator has only the form in front of them.
import { state } from "../data/store.js";
import { clock } from "../words.js";

const KEYED = /^(?:(?:event|fault): )?(?:([\w.[\]]+): )?(.*)$/;
const ALIASES = { for: "minutes" };

export const inFormWords = (message, form) => message.split("\n").map((line) => reworded(line, form)).join("\n");

function reworded(line, form) {
  const [, path, cause] = line.match(KEYED);
  const hasKey = /^(event|fault): /.test(line);
  const subject = hasKey ? path && labelOf(path, form) : path;
  return (subject ? `${subject}: ` : "") + plain(cause);
}

/** What has no field is the drawing, or needs no name. */
function labelOf(path, form) {
  const key = path.replace(/\[\d+\]/g, "").split(".").at(-1);
  const control = form?.elements.namedItem(key) ?? form?.elements.namedItem(ALIASES[key]);
  return control?.labels?.[0].firstChild.textContent ?? (form?.getAttribute("id") === "draft" ? "On the map" : "");
}

function plain(cause) {
  const fromNow = (t) => `${Math.ceil((t - (state.picture?.t ?? 0)) / 6) / 10} min from now`;
  return cause
    .replace(/airspace\.keep_out\[\d+\]/g, "a keep-out")
    .replace(/start is (\d+) s/g, (_, t) => `start is ${clock(+t)}, which is ${fromNow(+t)}`)
    .replace(/\bat (\d+(?:\.\d+)?) s\b/g, (_, t) => `at ${clock(+t)}`)
    .replace(/\bwind_limit\b/g, "wind limit")
    .replace(/`([^`]*)`/g, "“$1”");
}
