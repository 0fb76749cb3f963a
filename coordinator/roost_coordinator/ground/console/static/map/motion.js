// Pictures come twice a second. In between, each thing glides from where it was to where it was last heard.
// Nothing is ever drawn ahead of what is known.
import { unwrapped } from "./view.js";

const LONGEST_GLIDE = 700; // ms
const stillness = matchMedia("(prefers-reduced-motion: reduce)");

export const between = (from, to, share) => from.map((value, axis) => value + (to[axis] - value) * share);

export class Motion {
  #from = new Map();
  #to = new Map();
  #began = 0;
  #lasts = 0;
  #latest = null;
  /** The mission time at which the present glide begins. */
  since = 0;

  constructor(origin) {
    this.origin = origin;
  }

  advance(picture, flowing) {
    const now = performance.now();
    const things = [...picture.vehicles, ...picture.subjects].filter(({ at }) => at);
    const to = new Map(things.map((thing) => [keyOf(thing), unwrapped(thing.at, this.origin)]));
    const glides = flowing && !stillness.matches && this.#latest !== null;
    this.#from = glides ? this.#to : to;
    this.#to = to;
    this.#lasts = glides ? Math.min(now - this.#began, LONGEST_GLIDE) : 0;
    this.#began = now;
    this.since = (glides ? this.#latest : picture.t) ?? 0;
    this.#latest = picture.t;
  }

  get share() {
    return this.#lasts ? Math.min(1, (performance.now() - this.#began) / this.#lasts) : 1;
  }

  placeOf(thing, share = this.share) {
    const to = this.#to.get(keyOf(thing));
    return between(this.#from.get(keyOf(thing)) ?? to, to, share);
  }
}

const keyOf = ({ kind = "vehicle", id }) => `${kind} ${id}`;
