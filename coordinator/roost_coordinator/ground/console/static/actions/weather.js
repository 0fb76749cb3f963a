import { post } from "../data/api.js";
import { state, watch } from "../data/store.js";
import { find } from "../dom.js";
import { takesCommands } from "./commands.js";
import { choice } from "./forms.js";
import { ask } from "./question.js";

const CHANGES = {
  wind: [
    "Today's wind",
    () => ({ name: "from", label: "From (degrees)", max: 360 }),
    () => ({ name: "speed", label: "Speed (m/s)" }),
    () => ({ name: "gusts", label: "Gusts up to (m/s)", required: false }),
  ],
  wind_limit: ["The wind limit", () => ({ name: "speed", label: "Limit (m/s)" })],
  endurance: [
    "Endurance, as in the cold",
    () => ({ name: "vehicle", label: "Aircraft", options: [["", "All"], ...state.layout.vehicles.map(({ id }) => [id, id])] }),
    () => ({ name: "factor", label: "Share of that stated (%)", min: 10, max: 100, value: 75 }),
  ],
};

export function setUpWeather() {
  const button = find("#weather");
  watch(["picture"], () => (button.hidden = !takesCommands()));
  button.onclick = () =>
    ask({
      title: "Change the conditions",
      text: "roost plans by this from now on. Aircraft in the air may come home sooner.",
      verb: "Send",
      fields: choice("Change", CHANGES),
      send: ({ factor, ...event }) => post("events", { ...event, ...(factor && { factor: factor / 100 }) }),
      receipt: "Recorded: the new conditions",
    });
}
