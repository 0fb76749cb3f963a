// The crew's view. It asks once a second, which a phone that sleeps and wakes bears better than a stream.
import { attempt, showReceipt } from "./actions/forms.js";
import { ask } from "./actions/question.js";
import { get, pause, post, request, untilAnswered } from "./data/api.js";
import { signIn } from "./data/session.js";
import { element, find, keyedList, setAttribute, setText } from "./dom.js";
import { setUpTheme } from "./theme.js";
import { ACTIVITIES, capitalised, clock, percent } from "./words.js";

const [ASK_EVERY, STALE_AFTER] = [1000, 4000]; // ms
const SOON = 30; // s
const STATION = "roost-station";
const PHASES = { waiting: "The mission has not started.", done: "The mission is over." };

await setUpTheme();
await signIn();
const [page, stations, notice] = ["#crew", "#crew select", "#notice"].map((selector) => find(selector));
page.hidden = false;
tell("Connecting…", "info");
const holder = await untilAnswered(() => get("token"));
const rows = { launching: movementRow, landing: movementRow, waiting: swapRow, later: movementRow, cleared: movementRow, parked: movementRow };
const lists = Object.entries(rows).map(([name, newRow]) => [name, keyedList(find(`#${name} ul`), ({ vehicle }) => vehicle, newRow)]);
let [crew, heardAt] = [null, Date.now()];

stations.onchange = () => {
  localStorage.setItem(STATION, stations.value);
  show();
};
setInterval(show, ASK_EVERY / 2);
for (;;) {
  try {
    crew = await (await request("api/crew", { signal: AbortSignal.timeout(STALE_AFTER) })).json();
    heardAt = Date.now();
    show();
  } catch (cause) {
    console.debug("No answer:", cause);
  }
  await pause(ASK_EVERY);
}

function tell(text, tone) {
  notice.hidden = !text;
  setAttribute(notice, "data-tone", tone);
  setText(notice, text);
}

function show() {
  const stale = Date.now() - heardAt > STALE_AFTER;
  page.classList.toggle("stale", stale);
  if (stale) tell("No connection. This is old, and aircraft may land or launch unannounced.", "alarm");
  if (!crew) return;
  if (!stale) tell(crew.sky ?? PHASES[crew.phase] ?? "", crew.sky ? "warning" : "info");
  setText(find("h1", page), crew.mission);
  offerStations();
  const here = (items) => items.filter(({ station }) => !stations.value || station === stations.value);
  const [landing, launching] = [here(crew.landing), here(crew.launching)];
  const isNext = ({ seconds }, index) => index === 0 || seconds === null || seconds < 2 * SOON;
  const parts = {
    launching: launching.filter(({ seconds }) => seconds !== null),
    landing: landing.filter(isNext),
    waiting: here(crew.waiting),
    later: landing.filter((each, index) => !isNext(each, index)),
    cleared: launching.filter(({ seconds }) => seconds === null),
    parked: here(crew.parked),
  };
  for (const [name, showList] of lists) showList(parts[name]);
}

function offerStations() {
  if (stations.length) return;
  const options = crew.stations.map((id) => element("option", { value: id }, id));
  stations.append(element("option", { value: "" }, "All stations"), ...options);
  stations.hidden = crew.stations.length < 2;
  stations.value = crew.stations.find((id) => id === localStorage.getItem(STATION)) ?? "";
}

function card(vehicle, last) {
  const [pad, detail] = [element("b"), element("small")];
  const who = element("div", {}, element("b", {}, vehicle), detail);
  const node = element("li", {}, element("div", { className: "pad" }, element("small", {}, "pad"), pad), who, last);
  function fill(item, details) {
    setText(pad, String(item.pad));
    setText(detail, [!stations.hidden && !stations.value && item.station, ...details].filter(Boolean).join("\n"));
  }
  return { node, fill };
}

function movementRow({ vehicle }) {
  const time = element("time");
  const button = element("button", { className: "grave", ariaLabel: `Not ready ${vehicle}` }, "Not ready");
  const { node, fill } = card(vehicle, element("div", { className: "last" }, time, button));
  button.onclick = () => takeBack(vehicle);
  function showMovement(item) {
    fill(item, [item.heard ? ACTIVITIES[item.activity].label : "Not heard", item.reason]);
    button.hidden = !(item.cleared && holder.may_clear);
    node.classList.toggle("soon", item.seconds !== null && item.seconds < SOON);
    setText(time, item.seconds === null ? "" : item.seconds < 1 ? "now" : clock(item.seconds));
  }
  return { node, show: showMovement };
}

function swapRow({ vehicle }) {
  const button = element("button", { className: "primary", ariaLabel: `Ready ${vehicle}` }, "Ready");
  const { node, fill } = card(vehicle, button);
  function showSwap(item) {
    const due = item.due_in < -1 ? `${clock(-item.due_in)} late` : item.due_in >= 1 && `Due in ${clock(item.due_in)}`;
    const power = item.heard ? `Pack ${percent(item.charge)}` : "Off, or booting";
    fill(item, [due, power, item.reason, ...item.problems.map(capitalised)]);
    setAttribute(node, "data-tone", item.late ? "alarm" : "info");
    button.hidden = !holder.may_clear || crew.phase === "done";
    button.onclick = () => askIfReady(item);
  }
  return { node, show: showSwap };
}

/** It asks nothing first, since a launch may be seconds away and no harm comes of it. */
function takeBack(vehicle) {
  return attempt(async () => {
    await post("events", { type: "not_ready", vehicle });
    showReceipt(`${vehicle} is no longer cleared. Stand clear until it shows under Waiting for you.`);
  });
}

function askIfReady({ vehicle, pad, turn }) {
  ask({
    title: `Is ${vehicle} on pad ${pad} ready?`,
    text: "Its pack is in, and everyone is clear of it. It may arm at any moment.",
    verb: "Hands clear",
    send: () => post("events", { type: "ready", vehicle, turn }),
    receipt: `${vehicle} is cleared. Stand clear.`,
  });
}
