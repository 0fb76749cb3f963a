// Trails behind, and planned routes ahead. They meet where the aircraft's present glide begins.
import { ofVehicle } from "../data/store.js";
import { palette } from "../theme.js";
import { isAirborne } from "../words.js";
import { between } from "./motion.js";
import { line } from "./strokes.js";
import * as symbols from "./symbols.js";

const CROWD = 30; // aircraft in the air, beyond which lines are hairlines: clearer, and far quicker to draw
const FINEST = 3; // px between the points of a trail

export function drawPaths(pen, view, { picture, routes, trails, selected }, motion) {
  const crowded = picture.vehicles.filter(isAirborne).length > CROWD;
  const pixelOf = ([, lat, lon]) => view.xy([lat, lon]);
  for (const vehicle of picture.vehicles.filter(({ at }) => at)) {
    const chosen = vehicle.id === selected;
    const colour = chosen ? palette.ink : symbols.toneOf(vehicle);
    const strength = chosen ? 1.3 : selected !== null || crowded ? 0.55 : 1;
    const hairline = crowded && !chosen ? 1 / window.devicePixelRatio : undefined;

    const flown = ofVehicle(trails, vehicle.id).filter(([t]) => t <= motion.since);
    if (flown.length) {
      line(pen, [...thinned(flown.map(pixelOf)), view.xy(motion.placeOf(vehicle, 0))]);
      symbols.trail(pen, colour, 0.45 * strength, hairline);
    }
    line(pen, ahead(ofVehicle(routes, vehicle.id), motion.since, pixelOf));
    symbols.route(pen, colour, 0.7 * strength, hairline);
  }
}

function thinned(points) {
  let last = [Infinity, Infinity];
  return points.filter((point) => Math.hypot(point[0] - last[0], point[1] - last[1]) > FINEST && (last = point));
}

function ahead(route, now, pixelOf) {
  const next = route.findIndex(([t]) => t > now);
  if (next < 1) return next ? [] : route.map(pixelOf);
  const [from, to] = [route[next - 1], route[next]];
  return [between(pixelOf(from), pixelOf(to), (now - from[0]) / (to[0] - from[0])), ...route.slice(next).map(pixelOf)];
}
