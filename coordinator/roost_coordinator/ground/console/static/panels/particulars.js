// What opens under the selected aircraft: its plan in words, and all its commands.
import { COMMANDS, command, commandsFor } from "../actions/commands.js";
import { ofVehicle, state, watch } from "../data/store.js";
import { element, keyedList, setAttribute, setText } from "../dom.js";
import { age, capitalised, clock, doing, isAirborne } from "../words.js";

const SPANS_AHEAD = 3;
const VIDEO_SCHEMES = /^(https?|rtsps?|rtmps?|srt|udp):/i; // never one that runs a script

export function particularsPanel() {
  const [facts, buttons] = [element("p"), element("div", { className: "buttons" })];
  const video = element("a", { target: "_blank", rel: "noopener noreferrer" }, "Open its video");
  const showButtons = keyedList(buttons, (type) => type, newButton);
  watch(["picture", "timeline", "selected"], ({ layout, picture, selected }) => {
    const vehicle = picture.vehicles.find(({ id }) => id === selected);
    if (!vehicle) return;
    const problems = isAirborne(vehicle) ? [] : [...vehicle.problems, ...vehicle.waits]; // they are about launching
    setText(facts, [whereabouts(vehicle), ...problems.map(capitalised), ...plan(vehicle)].filter(Boolean).join("\n"));
    showButtons(commandsFor(vehicle));
    const address = layout.mode === "replay" ? "" : (layout.vehicles.find(({ id }) => id === selected)?.video ?? "");
    video.hidden = !VIDEO_SCHEMES.test(address);
    setAttribute(video, "href", video.hidden ? "" : address);
  });
  return element("div", { id: "particulars" }, facts, video, buttons);
}

function newButton(type) {
  const { verb, grave } = COMMANDS[type];
  const node = element(
    "button",
    { className: grave ? "grave" : "", onclick: () => command(type, state.selected) },
    verb,
  );
  return { node, show: () => node.setAttribute("aria-label", `${verb} ${state.selected}`) };
}

function whereabouts(vehicle) {
  if (!vehicle.at) return "";
  const height = isAirborne(vehicle) && vehicle.alt !== null ? `, ${Math.round(vehicle.alt)} m up` : "";
  const place = vehicle.at.map((degrees) => degrees.toFixed(5)).join(", ");
  const when = vehicle.heard === null ? "before the restart" : `${age(vehicle.heard)} ago`;
  return `${vehicle.silent ? `Last heard ${when}` : vehicle.off_its_pad ? "Down" : doing(vehicle)} at ${place}${height}`;
}

function plan({ id }) {
  return ofVehicle(state.timeline, id)
    .filter((span) => span.begins > state.picture.t)
    .slice(0, SPANS_AHEAD)
    .map((span) => `${clock(span.begins)} · ${doing(span)}${span.relieves ? `, relieving ${span.relieves}` : ""}`);
}
