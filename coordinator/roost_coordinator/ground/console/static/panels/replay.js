import { showMoment } from "../data/recorded.js";
import { find, setIcon, setText } from "../dom.js";
import { clock } from "../words.js";

const TICK = 250; // ms
const MOMENT = "roost-moment";

export function setUpReplay(ends) {
  const [slider, play, speed] = ["#moment", "#play", "#speed"].map((id) => find(id));
  let t = 0;
  let player = null;

  function goTo(moment, flowing) {
    t = Math.min(moment, ends);
    slider.value = t === ends ? slider.max : t;
    sessionStorage.setItem(MOMENT, JSON.stringify([ends, t]));
    slider.ariaValueText = clock(t);
    setText(find("#replay output"), `${clock(t)} / ${clock(ends)}`);
    showMoment(t, { flowing });
  }

  function setPlaying(playing) {
    clearInterval(player);
    let lastTick = performance.now();
    const tick = () => {
      const now = performance.now();
      goTo(t + (speed.value * (now - lastTick)) / 1000, true);
      lastTick = now;
      if (t === ends) setPlaying(false);
    };
    player = playing ? setInterval(tick, TICK) : null;
    setIcon(find(".icon", play), playing ? "holding" : "play");
    setText(find("span", play), playing ? "Pause" : "Play");
  }

  slider.max = Math.ceil(ends);
  slider.oninput = () => goTo(slider.valueAsNumber, false);
  slider.addEventListener("keydown", (event) => event.key === " " && play.click());
  play.onclick = () => {
    if (t === ends) goTo(0, false);
    setPlaying(player === null);
  };
  document.body.classList.add("replaying");
  find("#replay").hidden = false;
  setPlaying(false);
  const [endsThen, left] = JSON.parse(sessionStorage.getItem(MOMENT)) ?? [];
  goTo(endsThen === ends ? left : 0, false);
}
