// All that the page shows. The feeds and the operator write here; the panels and the map watch.

export const state = {
  holder: null, // of the token
  layout: null,
  picture: null,
  routes: {}, // by vehicle, like trails and timeline
  trails: {},
  timeline: {},
  coverage: [],
  staleFor: null, // seconds since the last picture, once that is too long
  flowing: true, // false when this picture does not follow on from the last, as after a jump in a replay
  selected: null, // a vehicle's id
  draft: null, // the shape being drawn
  theme: null,
};

const watchers = [];

/** Calls `show` when any of the keys is written, once there is a picture. */
export function watch(keys, show) {
  watchAlways(keys, () => state.picture && show(state));
}

export function watchAlways(keys, show) {
  watchers.push({ keys, show });
  show(state);
}

export function update(changes) {
  Object.assign(state, changes);
  for (const { keys, show } of watchers) if (keys.some((key) => key in changes)) show(state);
}

export const toggleSelected = (id) => update({ selected: state.selected === id ? null : id });
export const ofVehicle = (part, id) => (Object.hasOwn(part, id) ? part[id] : []);
