import { post } from "../data/api.js";
import { state, watch } from "../data/store.js";
import { element, find, icon } from "../dom.js";
import { isAirborne, isInDoubt } from "../words.js";
import { field } from "./forms.js";
import { ask } from "./question.js";

// In `title`, % stands for who is commanded.
export const COMMANDS = {
  hold: {
    verb: "Hold",
    icon: "holding",
    effect: "Wait in place while charge allows, and then fly home. No launch until you resume.",
  },
  resume: {
    verb: "Resume",
    icon: "play",
    effect: "Lift the latest restraint; a stricter one from before stays. This may launch aircraft, so see that the pads are clear.",
  },
  recall: {
    verb: "Recall",
    icon: "returning",
    effect: "Leave the work, fly home and land. No launch until you resume.",
  },
  land: {
    verb: "Land",
    icon: "land",
    grave: true,
    title: "Land % now",
    effect: "Come straight down on whatever is below, without flying home. No launch until you resume. An aircraft that is silent gets this only once it is heard.",
  },
  handback: {
    verb: "Take back",
    title: "Take % back from its pilot",
    effect: "roost steers it again. Agree this with the pilot first.",
  },
  release: {
    verb: "Release",
    grave: true,
    effect: "Count it as gone, and free its pad and airspace. Do this only if you know that it is down.",
  },
  ready: {
    verb: "Ready",
    title: "Clear % to launch",
    effect: "Its pack is in, and hands are clear. It may arm at any moment. This holds for one launch.",
  },
  not_ready: {
    verb: "Not ready",
    title: "Take back the Ready of %",
    effect: "It does not launch before another Ready.",
  },
  retire: {
    verb: "Retire",
    type: "release",
    grave: true,
    effect: "It leaves the fleet, and its pad is freed. First carry it off its pad and switch it off.",
  },
  refuel: { verb: "Refuel", effect: "Join the tanker's queue now." },
  out_of_service: {
    verb: "Stand down",
    title: "Take % out of service",
    effect: "roost stops using it until you return it to service.",
  },
  in_service: { verb: "Reinstate", title: "Return % to service", effect: "roost may launch it again." },
};

/** For one vehicle, or with null for all. */
export function command(name, vehicle) {
  const { verb, grave, effect, title = `${verb} %`, type = name } = COMMANDS[name];
  const order = title.replace("%", () => vehicle ?? "all aircraft");
  const turn = type === "ready" ? state.picture.vehicles.find(({ id }) => id === vehicle)?.turn : undefined;
  const send = () => post("events", vehicle === null ? { type } : { type, vehicle, turn });
  ask({ title: `${order}?`, text: effect, verb, grave, send, receipt: `Recorded: ${order}` });
}

export function cancelTask(task) {
  const send = () => post("events", { type: "cancel_task", task });
  const text = "Its aircraft take other work or fly home. This cannot be undone.";
  ask({
    title: `Cancel the task ${task}?`,
    text,
    verb: "End the task",
    grave: true,
    send,
    receipt: `Recorded: ${task} is cancelled`,
  });
}

function start() {
  const text = "Aircraft will arm and take off. See that the pads are clear.";
  ask({ title: "Start the mission?", text, verb: "Start", send: () => post("start"), receipt: "Recorded: the start" });
}

function clearSky() {
  ask({
    title: "Clear the sky?",
    text: "Every aircraft flies home, or keeps under the height that you give, until you resume.",
    verb: "Clear the sky",
    grave: true,
    fields: [field({ name: "below", label: "Keep under (m)", required: false, placeholder: "all fly home" })],
    send: (values) => post("events", { type: "clear_sky", ...values }),
    receipt: "Recorded: clear the sky",
  });
}

export const takesCommands = () =>
  state.holder.may_command && state.layout.mode !== "replay" && state.picture.phase !== "done";
const isOutOfService = (vehicle) => vehicle.restraint === "out of service";

export function commandsFor(vehicle) {
  if (!takesCommands()) return [];
  if (vehicle.released) return ["in_service"];
  return [
    ...["hold", "recall", "land"].map((type) => (type === vehicle.restraint ? "resume" : type)),
    isOutOfService(vehicle) && "resume", // that hides any other restraint
    vehicle.activity === "pilot" && "handback",
    vehicle.awaits_ready && "ready",
    vehicle.cleared && "not_ready",
    isOutOfService(vehicle) ? "retire" : isInDoubt(vehicle) && "release",
    state.picture.subjects.some(({ kind }) => kind === "tanker") && "refuel",
    isOutOfService(vehicle) ? "in_service" : "out_of_service",
  ].filter(Boolean);
}

export function likeliestCommand(vehicle) {
  if (!takesCommands()) return null;
  if (vehicle.activity === "pilot") return "handback";
  if (vehicle.vanished) return "release";
  if (vehicle.restraint) return isOutOfService(vehicle) ? "in_service" : "resume";
  if (vehicle.awaits_ready) return "ready";
  return isAirborne(vehicle) ? "recall" : null;
}

export function setUpCommands() {
  const starter = element("button", { className: "primary", hidden: true, onclick: start }, icon("play"), "Start");
  const buttons = ["hold", "resume", "recall", "land"].map((type) => {
    const { verb, grave, icon: name } = COMMANDS[type];
    return element(
      "button",
      { className: grave ? "grave" : "", onclick: () => command(type, null) },
      icon(name),
      `${verb} all`,
    );
  });
  buttons.push(element("button", { className: "primary grave", onclick: clearSky }, icon("helicopter"), "Clear sky"));
  find("#fleet-commands").append(starter, ...buttons);
  // They stay usable while the picture is stale: a recall may well get through when the stream does not.
  watch(["picture"], ({ picture }) => {
    starter.hidden = picture.phase !== "waiting";
    for (const button of buttons) button.disabled = !takesCommands();
  });
}
