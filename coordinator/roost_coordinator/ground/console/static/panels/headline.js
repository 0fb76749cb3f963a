// The one thing that the operator most needs to know.
import { watchAlways } from "../data/store.js";
import { find, setAttribute, setIcon, setText } from "../dom.js";
import { age, counted, isAirborne, isInDoubt, isUnfit, kindOf, restraintOf } from "../words.js";

export function setUpHeadline() {
  watchAlways(["picture", "staleFor"], (state) => {
    const { tone, icon = tone, title, detail } = headline(state);
    setAttribute(find("#banner"), "data-tone", tone);
    setIcon(find("#headline .icon"), icon);
    setText(find("#headline h2"), title);
    setText(find("#headline p"), detail);
    setText(find("title"), [title, state.layout?.mission ?? "roost"].join(" · "));

    const stale = state.staleFor !== null;
    document.body.classList.toggle("stale", stale || Boolean(state.picture?.stale));
    find("#frozen").hidden = !stale;
    if (stale) setText(find("#frozen"), `Not live: this picture is ${age(state.staleFor)} old`);
  });
}

function headline({ layout, picture, staleFor }) {
  if (staleFor !== null) return disconnected(layout);
  if (!picture)
    return { tone: "resting", icon: "pending", title: "Connecting…", detail: "Waiting for the coordinator." };
  return trouble(picture) ?? atRest(picture) ?? restrained(picture) ?? keptDown(picture) ?? atWork(picture);
}

function disconnected(layout) {
  const [title, advice] =
    layout?.mode === "replay"
      ? ["No connection to the replay", "Is roost replay still running?"]
      : [
          "No connection to the coordinator",
          "If it is down, aircraft fly their last orders and come home by themselves.",
        ];
  return { tone: "alarm", icon: "lost", title, detail: `Trying again. ${advice}` };
}

function trouble({ alerts }) {
  const [gravest, ...others] = alerts.filter((alert) => alert.active && alert.level !== "info");
  if (!gravest) return null;
  const more = others.length ? `(${counted(others.length, "more alert")})` : "";
  return { tone: gravest.level, title: gravest.text, detail: `${gravest.action} ${more}`.trim() };
}

function atRest({ phase, vehicles: all }) {
  const vehicles = all.filter(({ released }) => !released);
  if (phase === "done") return { tone: "info", icon: "good", title: "The mission is over", detail: census(vehicles) };
  if (phase !== "waiting") return null;
  const unready = vehicles.filter((vehicle) => vehicle.silent || vehicle.heard === null || obstacles(vehicle).length);
  const detail = `${vehicles.length - unready.length} of ${vehicles.length} aircraft are ready. Nothing arms before you start.`;
  if (unready.length) return { tone: "warning", title: `${unready.length} aircraft cannot launch yet`, detail: `${why(unready)}${detail}` };
  return { tone: "info", icon: "pending", title: "Ready to start", detail };
}

function restrained({ vehicles }) {
  const held = vehicles.filter((vehicle) => vehicle.restraint && vehicle.restraint !== "out of service");
  if (!held.length) return null;
  const who =
    held.length === 1 ? `${held[0].id} is` : `${held.length === vehicles.length ? "All" : held.length} aircraft are`;
  const how = [...new Set(held.map(restraintOf))].join(" or ");
  const pending = held.filter((vehicle) => vehicle.pending).map(({ id }) => id);
  const waiting = pending.length ? `The command has not reached ${pending.join(", ")} yet. ` : "";
  return { tone: "info", icon: "holding", title: `${who} ${how}`, detail: `${waiting}Until you resume. ${census(vehicles)}` };
}

const obstacles = ({ problems, waits }) => [...waits, ...problems];

function why(vehicles) {
  const first = vehicles.find((vehicle) => obstacles(vehicle).length);
  return first ? `${first.id}: ${obstacles(first)[0].replaceAll("`", "")}. ` : "";
}

function keptDown({ vehicles }) {
  const down = vehicles.filter(({ released }) => !released);
  if (down.some((vehicle) => isAirborne(vehicle) || !vehicle.waits.length)) return null;
  return { tone: "warning", title: "Nothing can launch", detail: `${why(down)}${census(vehicles)}` };
}

function atWork({ tasks, vehicles }) {
  const unserved = tasks.filter((task) => !task.served);
  if (!unserved.length) return { tone: "good", title: "All is well", detail: census(vehicles) };
  const waiting = unserved.find((task) => task.waits);
  if (waiting) return { tone: "info", icon: "pending", title: `${waiting.id} waits for an aircraft`, detail: waiting.waits };
  const title =
    unserved.length === 1
      ? `${unserved[0].id}: ${unserved[0].summary}`
      : `${unserved.length} tasks are not being served`;
  return { tone: "info", icon: "pending", title, detail: `No alerts. ${census(vehicles)}` };
}

function groupOf(vehicle) {
  if (vehicle.released) return "released";
  if (isInDoubt(vehicle)) return "silent";
  if (vehicle.awaits_ready) return "with the crew";
  if (vehicle.activity === "outbound" || vehicle.activity === "returning") return "in transit";
  if (kindOf(vehicle.task) === "tanker") return "at a tanker";
  if (vehicle.activity === "pilot") return "with a pilot";
  if (isUnfit(vehicle) || vehicle.off_its_pad || ((vehicle.restraint || vehicle.waits.length) && !isAirborne(vehicle))) return "grounded";
  return vehicle.activity;
}

function census(vehicles) {
  const groups = vehicles.map(groupOf);
  const order = [
    "working",
    "in transit",
    "at a tanker",
    "holding",
    "with a pilot",
    "with the crew",
    "charging",
    "ready",
    "grounded",
    "silent",
  ];
  const sizes = order.map((name) => [groups.filter((group) => group === name).length, name]);
  return `${sizes
    .filter(([size]) => size)
    .map((pair) => pair.join(" "))
    .join(", ")}.`;
}
