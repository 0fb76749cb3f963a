// Alarms sound until they are acknowledged, at any console. What cannot be acknowledged from here can be silenced.
import { attempt } from "../actions/forms.js";
import { post } from "../data/api.js";
import { state, update, watch } from "../data/store.js";
import { element, find, icon, keyedList, setIcon, setText } from "../dom.js";
import { sound, soundOnce, watchBlocking } from "../siren.js";
import { clock, counted } from "../words.js";

const OUTAGE = 15; // s without a picture, after which that is an alarm too
const OUTAGE_ALARM = { id: "outage", text: "No connection to the coordinator", action: "No other alarm can reach this page.", vehicle: null };
const MOST_ROWS = 50;

const keyOf = ({ id, time }) => `${id} ${time}`; // the next mission numbers its alarms from 1 again
const silenced = new Set();
const canAcknowledge = () => state.holder.may_command && state.staleFor === null && !state.picture.stale;
const verb = () => (canAcknowledge() ? "Acknowledge" : "Silence");

export function setUpAlarms(isReplay) {
  const [panel, all] = [find("#alarms"), find("#alarms header button")];
  const show = keyedList(find("ul", panel), keyOf, (alarm) => newRow(alarm, isReplay));
  watch(["picture", "staleFor"], () => {
    if (state.staleFor === null) silenced.delete(keyOf(OUTAGE_ALARM));
    if (canAcknowledge()) silenced.clear();
    const alarms = [...(state.staleFor > OUTAGE && !isReplay ? [OUTAGE_ALARM] : []), ...state.picture.alarms];
    const shown = alarms.filter((alarm) => !silenced.has(keyOf(alarm)));
    const hasExited = state.layout.mode === "simulation" && state.picture.phase === "done";
    panel.hidden = !shown.length || hasExited;
    panel.classList.toggle("sounding", !panel.hidden && !isReplay);
    sound(panel.classList.contains("sounding"));
    setText(find("h2", panel), counted(shown.length, "alarm"));
    setText(all, `${verb()} all`);
    all.hidden = shown.length < 2 || isReplay;
    all.onclick = () => answer(shown);
    show(shown.slice(0, MOST_ROWS));
  });
  if (!isReplay) setUpSoundButton();
}

/** By id, so that one which comes meanwhile is not taken as seen. */
function answer(alarms) {
  const ids = alarms.map(({ id }) => id);
  if (canAcknowledge()) return attempt(() => post("alarms/acknowledge", { alarms: ids }));
  for (const alarm of alarms) silenced.add(keyOf(alarm));
  update({ staleFor: state.staleFor });
}

function newRow(first, isReplay) {
  const [when, button] = [element("time"), element("button", { hidden: isReplay, onclick: () => answer([first]) })];
  const [what, remedy] = [element("b"), element("small")];
  const words = element("div", {}, what, when, remedy);
  if (first.vehicle !== null) words.onclick = () => update({ selected: first.vehicle });
  const node = element("li", {}, icon("alarm"), words, button);
  node.dataset.tone = "alarm";
  const show = ({ t, ended, times, text, action }) => {
    setText(what, text);
    setText(remedy, action);
    const now = ended === null ? "it still holds" : `over at ${clock(ended)}`;
    if (t !== undefined) setText(when, `At ${clock(t)}${times > 1 ? `, ${times} times so far` : ""}; ${now}`);
    setText(button, verb());
  };
  return { node, show };
}

function setUpSoundButton() {
  const button = find("#sound");
  button.onclick = soundOnce;
  watchBlocking((blocked) => {
    const label = blocked ? "Sound is blocked: press here" : "Test sound";
    Object.assign(button, { hidden: false, className: blocked ? "blocked" : "quiet", title: label });
    setIcon(find(".icon", button), blocked ? "muted" : "sound");
    setText(find("span", button), label);
  });
}
