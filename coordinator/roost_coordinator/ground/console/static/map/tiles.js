import { request } from "../data/api.js";
import { find, setText } from "../dom.js";

/** The coordinator's own tiles want the token, which an <img> cannot send. */
const GuardedTiles = L.TileLayer.extend({
  createTile(coordinates, done) {
    const image = Object.assign(document.createElement("img"), { alt: "" });
    const settle = (event) => {
      URL.revokeObjectURL(image.src);
      done(event.type === "load" ? null : event, image);
    };
    for (const outcome of ["load", "error"]) image.addEventListener(outcome, settle);
    request(this.getTileUrl(coordinates))
      .then((response) => response.blob())
      .then((blob) => (blob.size ? (image.src = URL.createObjectURL(blob)) : done(new Error("no tile here"), image)))
      .catch((cause) => done(cause, image));
    return image;
  },
});

export function addTiles(map, { tiles, attribution, min_zoom, max_zoom }) {
  // Far below its least zoom, a screen would take thousands of tiles.
  const options = {
    minZoom: min_zoom - 2,
    maxZoom: map.getMaxZoom(),
    minNativeZoom: min_zoom,
    maxNativeZoom: max_zoom,
  };
  const isOurs = tiles.startsWith("/api/");
  (isOurs ? new GuardedTiles(tiles.slice(1), options) : L.tileLayer(tiles, options)).addTo(map);
  setText(find("#attribution"), attribution ?? ""); // Leaflet's own control would take it as HTML
}
