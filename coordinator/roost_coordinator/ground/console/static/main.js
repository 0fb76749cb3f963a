import { setUpCommands } from "./actions/commands.js";
import { setUpDrawing } from "./actions/drawing.js";
import { setUpFaults } from "./actions/faults.js";
import { setUpLog } from "./actions/log.js";
import { setUpWeather } from "./actions/weather.js";
import { get, untilAnswered } from "./data/api.js";
import { followLive } from "./data/live.js";
import { signIn } from "./data/session.js";
import { update } from "./data/store.js";
import { find } from "./dom.js";
import { setUpMap } from "./map/chart.js";
import { setUpAlarms } from "./panels/alarms.js";
import { setUpAlerts } from "./panels/alerts.js";
import { setUpFleet } from "./panels/fleet.js";
import { setUpHeadline } from "./panels/headline.js";
import { setUpMasthead } from "./panels/masthead.js";
import { setUpReplay } from "./panels/replay.js";
import { setUpSite } from "./panels/site.js";
import { setUpSky } from "./panels/sky.js";
import { setUpTasks } from "./panels/tasks.js";
import { setUpTimeline } from "./panels/timeline.js";
import { setUpTheme } from "./theme.js";

await setUpTheme();
await signIn();
find("#console").hidden = false;
setUpHeadline();

const [layout, background, holder] = await untilAnswered(() => Promise.all(["layout", "map", "token"].map((route) => get(route))));
update({ holder });
const map = setUpMap(layout.origin, background);
setUpMasthead();
setUpTasks();
setUpFleet();
setUpAlerts();
setUpTimeline();
setUpAlarms(layout.mode === "replay");

if (layout.mode === "replay") {
  setUpReplay(layout.ends);
} else {
  setUpSky();
  setUpLog();
  if (holder.may_command) {
    setUpCommands();
    setUpDrawing(map);
    setUpSite();
    setUpWeather();
    if (layout.mode === "simulation") setUpFaults();
  }
  followLive();
}
