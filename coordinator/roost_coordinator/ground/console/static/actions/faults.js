import { post } from "../data/api.js";
import { state, watch } from "../data/store.js";
import { find } from "../dom.js";
import { isAirborne } from "../words.js";
import { choice } from "./forms.js";
import { ask } from "./question.js";

const named = (items) => items.map(({ id }) => [id, id]);
const likeliest = () => state.selected ?? (state.picture.vehicles.find(isAirborne) ?? state.picture.vehicles[0]).id;
const one = () => ({ name: "vehicle", label: "Aircraft", options: named(state.layout.vehicles), value: likeliest() });
const oneOrAll = () => ({ ...one(), options: [["", "All"], ...one().options] });
const oneOrNext = () => ({ ...one(), options: [["", "The next"], ...one().options], value: "" });
const station = () => ({ name: "station", label: "Station", options: named(state.layout.stations) });
const number = (name, label, value, limits) => () => ({ name, label, value, ...limits });
const lasting = (value) => number("for", "For (s)", value, { required: false, placeholder: "to the end" });

const FAULTS = {
  link_down: ["The link goes down", oneOrAll, lasting(60)],
  link_noise: [
    "The link is noisy",
    oneOrAll,
    number("loss", "Share lost (0 to 1)", 0.3, { max: 1 }),
    number("delay", "Longest delay (s)", 1),
    lasting(60),
  ],
  link_limit: ["The link is thin", oneOrAll, number("rate", "Bytes a second", 500), lasting(120)],
  vehicle_lost: ["An aircraft vanishes", one],
  gps_lost: ["An aircraft loses GPS", one, lasting("")],
  pilot: ["A pilot takes over", one, lasting(30)],
  drain: ["A battery drains faster", one, number("factor", "Times as fast", 1.5), lasting("")],
  false_full: ["The next pack is not full", one, number("charge", "It holds (0 to 1)", 0.5, { max: 1 })],
  camera_fails: ["A camera misses photos", one, number("loss", "Share missed (0 to 1)", 1, { max: 1 }), lasting(60)],
  agent_crash: ["An agent crashes", one, lasting(20)],
  clock_skew: ["An agent's clock steps", one, number("offset", "By (s)", 30, { min: -3600 }), lasting("")],
  wind: ["The wind rises", number("speed", "Speed (m/s)", 4), number("from", "From (degrees)", 270), lasting(120)],
  traffic: [
    "A crewed aircraft passes",
    one,
    number("from", "From (degrees)", 270),
    number("speed", "Speed (m/s)", 50),
    number("altitude", "Height (m)", 60),
  ],
  charger_down: ["A station's chargers fail", station, lasting(120)],
  late_swap: ["A crew is late with a swap", oneOrNext, number("delay", "Late by (s)", 180)],
  coordinator_crash: ["The coordinator crashes", number("for", "For (s)", 20)],
  disk_full: ["The coordinator's disk fills", lasting(60)],
};

export function setUpFaults() {
  const button = find("#inject");
  button.onclick = askWhichFault;
  watch(["picture"], ({ picture }) => (button.hidden = picture.phase === "done"));
}

function askWhichFault() {
  ask({
    title: "Inject a fault",
    text: "It happens now, in the simulated world. roost is not told, and must notice by itself.",
    verb: "Inject",
    fields: choice("Fault", FAULTS),
    send: (fault) => post("faults", fault),
    receipt: "The fault is injected",
  });
}
