import { COMMANDS, command, likeliestCommand } from "../actions/commands.js";
import { state, toggleSelected, update, watch } from "../data/store.js";
import { element, find, icon, keyedList, setAttribute, setIcon, setText } from "../dom.js";
import { ACTIVITIES, NO_FIGURE, age, clock, duty, isAirborne, isInDoubt, isUnfit, percent } from "../words.js";
import { particularsPanel } from "./particulars.js";

const list = find("#fleet ul");
let tabStop = null; // Tab meets one row, and the arrow keys the others

export function setUpFleet() {
  const particulars = particularsPanel();
  const show = keyedList(list, (vehicle) => vehicle.id, newRow);
  watch(["picture", "selected"], ({ picture, selected }) => {
    tabStop = selected ?? tabStop ?? picture.vehicles[0]?.id;
    setText(
      find("#fleet h2 span"),
      `${picture.vehicles.filter(isAirborne).length} of ${picture.vehicles.length} flying`,
    );
    show(picture.vehicles);
  });
  watch(["selected"], () => {
    const row = find(".selected", list);
    if (!row) return particulars.remove();
    row.append(particulars);
    row.scrollIntoView({ block: "nearest" });
  });
  list.onkeydown = moveFocus;
}

function moveFocus(event) {
  const row = event.target.closest("li");
  if (!row) return;
  const target = {
    ArrowDown: row.nextElementSibling,
    ArrowUp: row.previousElementSibling,
    Home: list.firstElementChild,
    End: list.lastElementChild,
    Escape: row,
  }[event.key];
  if (!target) return;
  event.preventDefault();
  find(".summary", target).focus();
  if (event.key === "Escape") update({ selected: null });
}

function newRow({ id }) {
  const span = (className, ...children) => element("span", { className }, ...children);
  const [mark, doing] = [icon(), element("small", { className: "clipped" })];
  const [level, reserveMark, charge, left, link] = ["level", "reserve", "", "left", "link"].map((name) => span(name));
  const summary = element(
    "button",
    { className: "summary", onclick: () => toggleSelected(id), onfocus: () => (tabStop = id) },
    mark,
    span("", element("b", { className: "clipped", title: id }, id), doing),
    element(
      "span",
      { className: "charge" },
      charge,
      span("gauge", level, reserveMark),
    ),
    left,
    link,
  );
  const quick = element("button", { className: "quick" });
  quick.onclick = () => command(quick.value, id);
  const node = element("li", {}, summary, quick);

  let reserve;

  function markReserve() {
    const share = state.layout.vehicles.find((plan) => plan.id === id)?.reserve;
    reserveMark.style.left = percent(share ?? 0);
    charge.parentElement.title = `Reserve ${percent(share ?? null)}`;
    return share;
  }

  function show(vehicle) {
    const isIdle = vehicle.released || (vehicle.off_its_pad && !vehicle.silent);
    const activity = isIdle ? "ready" : vehicle.silent ? "unknown" : vehicle.activity;
    const selected = state.selected === id;
    reserve ??= markReserve(); // a newcomer's layout may come after its picture
    setAttribute(node, "data-tone", ACTIVITIES[activity].tone);
    node.classList.toggle("selected", selected);
    node.classList.toggle("silent", vehicle.silent && !vehicle.released);
    node.classList.toggle("doubtful", isInDoubt(vehicle));
    node.classList.toggle("notable", Boolean(vehicle.restraint) || isUnfit(vehicle) || vehicle.off_its_pad);
    node.classList.toggle("low", isAirborne(vehicle) && vehicle.charge !== null && vehicle.charge <= reserve);
    setAttribute(summary, "aria-expanded", selected);
    for (const button of [summary, quick]) setAttribute(button, "tabindex", tabStop === id ? 0 : -1);
    setIcon(mark, activity);
    setText(doing, duty(vehicle));
    if (charge.textContent !== percent(vehicle.charge)) level.style.scale = `${vehicle.charge ?? 0} 1`;
    setText(charge, percent(vehicle.charge));
    setText(left, vehicle.time_left === null ? NO_FIGURE : clock(vehicle.time_left));
    setText(link, age(vehicle.heard));
    showQuick(likeliestCommand(vehicle));
  }

  function showQuick(type) {
    quick.toggleAttribute("hidden", !type);
    if (!type || quick.value === type) return;
    const { verb } = COMMANDS[type];
    Object.assign(quick, { value: type, textContent: verb, ariaLabel: `${verb} ${id}` });
  }

  return { node, show };
}
