// The zones, finds and stations that can be changed.
import * as changes from "../actions/changes.js";
import { takesCommands } from "../actions/commands.js";
import { watch } from "../data/store.js";
import { element, find, keyedList } from "../dom.js";
import { counted } from "../words.js";

export function setUpSite() {
  const show = keyedList(find("#site ul"), ({ of }) => JSON.stringify(of), newRow);
  find("#add-vehicle").onclick = changes.addVehicle;
  find("#change-pilot").onclick = changes.changePilot;
  find("#add-station").onclick = changes.addStation;
  watch(["picture"], () => (find("#site").hidden = !takesCommands()));
  watch(["layout"], ({ layout }) => show([...zones(layout), ...finds(layout), ...stations(layout)]));
}

function* zones({ limits, keep_outs, hazards }) {
  for (const [index, zone] of limits.entries()) {
    const actions = { Edit: () => changes.editKeepOut(zone, keep_outs[index]), Lift: () => changes.lift(zone.id) };
    if (zone.id) yield { of: [zone, keep_outs[index]], name: zone.id, about: "keep-out", actions };
  }
  for (const zone of hazards) {
    if (zone.id) yield { of: zone, name: zone.id, about: "hazard", actions: { Lift: () => changes.lift(zone.id) } };
  }
}

function* finds({ marks }) {
  for (const mark of marks.filter(({ number }) => number)) {
    const actions = { Correct: () => changes.correctFind(mark), Withdraw: () => changes.withdrawFind(mark) };
    yield { of: mark, name: `find ${mark.number}`, about: mark.note ?? "", actions };
  }
}

function* stations(layout) {
  for (const station of layout.stations) {
    const about = counted(station.pads.length, "pad");
    yield { of: station, name: station.id, about, actions: { Move: () => changes.moveStation(station) } };
  }
}

function newRow({ name, about, actions }) {
  const buttons = Object.entries(actions).map(([verb, onclick]) => element("button", { onclick, ariaLabel: `${verb} ${name}` }, verb));
  const words = element("span", {}, element("b", {}, name), " ", element("small", {}, about));
  return { node: element("li", {}, words, ...buttons), show() {} };
}
