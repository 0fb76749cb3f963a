// Changes to the fleet, the stations, the zones and the finds.
import { post } from "../data/api.js";
import { state } from "../data/store.js";
import { siteName } from "../words.js";
import { begin } from "./drawing.js";
import { field } from "./forms.js";
import { ask } from "./question.js";
import { freeName, keepOut, priority } from "./shapes.js";

const ids = (things) => things.map(({ id }) => id);
const atAPoint = (shape, points = []) => begin({ single: true, tone: "info", fields: () => [], ...shape }, points);
const confirmed = (event, words) => ask({ ...words, send: (values) => post("events", { ...event, ...values }) });

export const editKeepOut = (limits, corners) => begin(keepOut(limits), corners);

export function lift(id) {
  const text = "Aircraft may fly there at once, and any that it kept down may launch.";
  confirmed({ type: "lift", id }, { title: `Lift ${id}?`, text, verb: "Lift", receipt: `Recorded: ${id} is lifted` });
}

export function changePriority({ id, priority: value }) {
  confirmed({ type: "task_priority", task: id }, {
    title: `The priority of ${id}`,
    text: "Work takes aircraft from work of a lower priority. At the same priority, work that cannot wait goes first.",
    verb: "Send",
    fields: [field(priority(value))],
    receipt: `Recorded: the priority of ${id}`,
  });
}

export function callOut(task) {
  const options = task.sites.map(([address], index) => [address, siteName(task, index)]);
  confirmed({ type: task.called_by, task: task.id }, {
    title: `Call out ${task.id}`,
    text: "The quickest aircraft goes at once, from the air or from its pad.",
    verb: "Call out",
    fields: [field({ name: "site", label: "Site", options, wide: true })],
    receipt: "Recorded: the call-out",
  });
}

export function changePilot() {
  confirmed({ type: "on_duty" }, {
    title: "Change the remote pilot",
    text: "The flight log names this pilot from now on.",
    verb: "Send",
    fields: [field({ name: "pilot", label: "Pilot", type: "text", wide: true })],
    receipt: "Recorded: the pilot on duty",
  });
}

export function correctFind({ task, number, note, places }) {
  const fields = () => [{ name: "note", label: "Note", type: "text", required: false, value: note ?? "", wide: true }];
  const event = ([point], values) => ({ type: "correct_find", task, find: number, point, ...values });
  atAPoint({ title: `Correct find ${number}`, noun: "correction", tone: "subject", fields, event }, places);
}

export function withdrawFind({ task, number }) {
  confirmed({ type: "withdraw_find", task, find: number }, {
    title: `Withdraw find ${number}?`,
    text: "It leaves the map, the report and the exports. The log keeps it, and no other find gets its number.",
    verb: "Withdraw",
    grave: true,
    receipt: `Recorded: find ${number} is withdrawn`,
  });
}

export function moveStation({ id }) {
  atAPoint({
    title: `Move ${id}`,
    noun: "new place",
    effect: () => "Aircraft in the air make for the new pads at once, so see that those are clear. Carry the others there.",
    event: ([to]) => ({ type: "move_station", station: id, to }),
  });
}

export function addStation() {
  atAPoint({
    noun: "station",
    fields: () => [
      freeName("station-", ids(state.layout.stations)),
      { name: "pads", label: "Pads", value: 2, step: 1, min: 1 },
      { name: "full_charge", label: "A full charge takes (min)", value: 45 },
      { name: "service", label: "Service", options: [["manual", "A crew swaps packs"], ["automatic", "Its pads charge"]] },
    ],
    effect: () => "Aircraft may land on its pads at once, so see that those are clear.",
    event: ([at], values) => ({ type: "add_station", station: { ...values, at, full_charge: values.full_charge * 60 } }),
  });
}

/** The form starts from the selected aircraft's figures, or the first one's. */
export function addVehicle() {
  const { vehicles, stations } = state.layout;
  const { id, entry } = vehicles.find((vehicle) => vehicle.id === state.selected) ?? vehicles[0];
  atAPoint({
    noun: "aircraft",
    fields: () => [
      freeName(id.replace(/\d+$/, ""), ids(vehicles)),
      { name: "station", label: "Station", options: stations.map((each) => [each.id, each.id]), value: entry.station },
      { name: "speed", label: "Speed (m/s)", value: entry.speed },
      { name: "endurance", label: "Endurance (min)", value: Math.floor(entry.endurance / 6) / 10 },
      { name: "reserve", label: "Reserve (%)", value: Math.round(entry.reserve * 1000) / 10, max: 99 },
      { name: "firmware", label: "Firmware", options: [["ardupilot", "ArduPilot"], ["px4", "PX4"]], value: entry.firmware },
    ],
    effect: () => "Mark where it stands. If no pad is there, its station gets one. It may launch as soon as it is heard.",
    event([pad], { endurance, reserve, ...values }) {
      return { type: "add_vehicle", pad, vehicle: { ...entry, ...values, endurance: endurance * 60, reserve: reserve / 100 } };
    },
  });
}
