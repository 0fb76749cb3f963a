import { watch } from "../data/store.js";
import { find, setText } from "../dom.js";
import { clock, localTime } from "../words.js";

const MODES = { flight: "Real flight", simulation: "Simulation", replay: "Replay" };

export function setUpMasthead() {
  watch(["layout", "picture"], ({ holder, layout, picture }) => {
    find("#crew").hidden = layout.mode === "replay";
    find("#holder").hidden = holder.name === "operator" && holder.may_command;
    setText(find("#holder"), holder.may_command ? holder.name : `${holder.name}, watching`);
    setText(find("#mission"), layout.mission);
    setText(find("#mode"), MODES[layout.mode]);
    setText(find("#clock b"), picture.t === null ? "Not started" : clock(picture.t));
    const ofAll = picture.t === null || layout.ends === null ? "" : `of ${clock(layout.ends)}`;
    setText(find("#clock span"), localTime(picture.t) || ofAll);
  });
}
