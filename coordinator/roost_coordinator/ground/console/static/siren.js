// The alarm's sound is one looped buffer, since a browser slows the timers of a tab that is out of sight.

const [PERIOD, BEEP, FADE] = [2, 0.2, 0.01]; // s
const PITCHES = [960, 720, 960]; // Hz
const LOUDNESS = 0.5;

const audio = new AudioContext();
const beeps = compose();
let playing = null;

function compose() {
  const rate = audio.sampleRate;
  const buffer = audio.createBuffer(1, PERIOD * rate, rate);
  const samples = buffer.getChannelData(0);
  PITCHES.forEach((pitch, number) => {
    const first = Math.round(number * BEEP * 1.25 * rate);
    for (let index = 0; index < BEEP * rate; index += 1) {
      const t = index / rate;
      samples[first + index] = LOUDNESS * Math.min(1, t / FADE, (BEEP - t) / FADE) * Math.sin(2 * Math.PI * pitch * t);
    }
  });
  return buffer;
}

function play(loop) {
  const source = new AudioBufferSourceNode(audio, { buffer: beeps, loop });
  source.connect(audio.destination);
  source.start();
  return source;
}

export function sound(on) {
  if (on === Boolean(playing)) return;
  playing?.stop();
  playing = on ? play(true) : null;
}

export const soundOnce = () => playing ?? play(false);

/** A browser keeps a page silent until it has been touched. */
export function watchBlocking(show) {
  for (const gesture of ["pointerup", "keydown"]) addEventListener(gesture, () => audio.resume(), { capture: true });
  audio.onstatechange = () => show(audio.state !== "running");
  audio.onstatechange();
}
