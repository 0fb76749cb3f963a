// From latitude and longitude to pixels, as Leaflet has it at this moment.

const EQUATOR = 40_075_017; // m
const RADIANS = Math.PI / 180;

/** The longitude within half a turn of the origin's, so that a site across the antimeridian stays in one piece. */
export const unwrapped = ([lat, lon], origin) => [lat, lon + 360 * Math.round((origin[1] - lon) / 360)];

const northing = (lat) => Math.log(Math.tan(Math.PI / 4 + (lat * RADIANS) / 2)) / (2 * Math.PI);

export function viewOf(map, origin) {
  const { x: width, y: height } = map.getSize();
  const world = 256 * 2 ** map.getZoom();
  const anchor = map.project(origin).subtract(map.getPixelBounds().min);
  const originNorthing = northing(origin[0]);
  return {
    width,
    height,
    pixelsPerMetre: world / (EQUATOR * Math.cos(origin[0] * RADIANS)),
    origin: [anchor.x, anchor.y],
    xy: (place) => [
      anchor.x + ((unwrapped(place, origin)[1] - origin[1]) / 360) * world,
      anchor.y - (northing(place[0]) - originNorthing) * world,
    ],
  };
}
