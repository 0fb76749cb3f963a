// While `clear_sky` is in force: what to tell the helicopter.
import { watch } from "../data/store.js";
import { find, setAttribute, setText } from "../dom.js";
import { clock, isInDoubt } from "../words.js";

export function setUpSky() {
  const strip = find("#sky");
  watch(["picture"], ({ picture }) => {
    strip.hidden = picture.sky_clear_at === null;
    if (strip.hidden) return;
    const left = Math.round(picture.sky_clear_at - (picture.t ?? 0));
    const unheard = picture.vehicles.filter((vehicle) => isInDoubt(vehicle) || vehicle.activity === "pilot");
    const doubt = unheard.length ? `roost cannot steer ${unheard.map(({ id }) => id).join(", ")}. ` : "";
    setAttribute(strip, "data-tone", left > 0 || doubt ? "warning" : "good");
    setText(find("b", strip), left > 0 ? `The sky will be clear in ${clock(left)}` : `The sky ${doubt ? "should be" : "is"} clear`);
    setText(find("span", strip), `${doubt}Resume all ends this.`);
  });
}
