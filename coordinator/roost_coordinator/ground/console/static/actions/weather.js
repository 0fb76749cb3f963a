import { post } from "../data/api.js";
import { state, watch } from "../data/store.js";
import { find } from "../dom.js";
import { takesCommands } from "./commands.js";
import { choice } from "./forms.js";
import { ask } from "./question.js";

const tenths = (number) => +number.toFixed(1);
const stated = (part) => (state.picture.wind.stated ? tenths(state.picture.wind.stated[part]) : "");

function today() {
  const wind = state.picture.wind.stated
    ? `The wind is ${stated("speed")} m/s from ${stated("bearing")}°, with gusts up to ${stated("gusts")} m/s.`
    : "No wind has been given.";
  return `${wind} Nothing launches in gusts over ${tenths(state.picture.wind.limit)} m/s.`;
}

const CHANGES = {
  wind: [
    "Today's wind",
    () => ({ name: "from", label: "From (degrees)", max: 360, value: stated("bearing") }),
    () => ({ name: "speed", label: "Speed (m/s)", value: stated("speed") }),
    () => ({ name: "gusts", label: "Gusts up to (m/s)", value: stated("gusts") }),
  ],
  wind_limit: ["The wind limit", () => ({ name: "speed", label: "Limit (m/s)", value: state.picture.wind.limit })],
  endurance: [
    "Endurance, as in the cold",
    () => ({ name: "vehicle", label: "Aircraft", options: [["", "All"], ...state.layout.vehicles.map(({ id }) => [id, id])] }),
    () => ({ name: "factor", label: "Share of that stated (%)", min: 10, max: 100, value: 75 }),
  ],
};

export function setUpWeather() {
  const button = find("#weather");
  watch(["picture"], () => Object.assign(button, { hidden: !takesCommands(), title: today() }));
  button.onclick = () =>
    ask({
      title: "Change the conditions",
      text: `${today()} roost plans by what you send from now on, so aircraft in the air may come home sooner.`,
      verb: "Send",
      fields: choice("Change", CHANGES),
      send: ({ factor, ...event }) => post("events", { ...event, ...(factor && { factor: factor / 100 }) }),
      receipt: "Recorded: the new conditions",
    });
}
