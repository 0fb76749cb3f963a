import { update, watch } from "../data/store.js";
import { element, find, icon, keyedList, setText } from "../dom.js";
import { clock } from "../words.js";

export function setUpAlerts() {
  const keyOf = ({ t, level, text, vehicle, active }) => JSON.stringify([t, level, text, vehicle, active]);
  const show = keyedList(find("#alerts ul"), keyOf, newRow);
  watch(["picture"], ({ picture }) => {
    const active = picture.alerts.filter((alert) => alert.active).length;
    setText(find("#alerts h2 span"), `${active || "none"} active`);
    show(picture.alerts);
  });
}

function newRow({ t, level, text, vehicle, active }) {
  const [mark, action] = [icon(level), element("small")];
  Object.assign(mark, { role: "img", ariaLabel: active ? level : `past ${level}` });
  const when = element("time", {}, t === null ? "" : clock(t));
  const node = element("li", { className: active ? "active" : "" }, mark, element("p", {}, text), when, action);
  node.dataset.tone = level;
  if (vehicle !== null && active) {
    const select = () => update({ selected: vehicle });
    Object.assign(node, { tabIndex: 0, onclick: select });
    node.addEventListener("keydown", (event) => event.key === "Enter" && select());
  }
  return { node, show: (alert) => setText(action, alert.action) };
}
