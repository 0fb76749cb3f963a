// Small things to do with a canvas. Points are [x, y] in pixels.

export function trace(pen, points, closed = false) {
  points.forEach(([x, y], index) => (index ? pen.lineTo(x, y) : pen.moveTo(x, y)));
  if (closed) pen.closePath();
}

export function polygon(pen, rings) {
  pen.beginPath();
  for (const ring of rings) trace(pen, ring, true);
}

export function line(pen, points) {
  pen.beginPath();
  trace(pen, points);
}

export function disc(pen, [x, y], radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

export function stroke(pen, colour, { width = 1.5, dash = [], alpha = 1 } = {}) {
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.lineJoin = "round";
  pen.globalAlpha = alpha;
  pen.setLineDash(dash);
  pen.stroke();
  pen.globalAlpha = 1;
}

export function fill(pen, colour, alpha = 1) {
  pen.fillStyle = colour;
  pen.globalAlpha = alpha;
  pen.fill("evenodd");
  pen.globalAlpha = 1;
}

const hatches = new Map();

export function hatching(pen, colour) {
  if (!hatches.has(colour)) {
    const tile = Object.assign(document.createElement("canvas"), { width: 8, height: 8 });
    const tilePen = tile.getContext("2d");
    for (const shift of [-8, 0, 8])
      trace(tilePen, [[shift - 1, 9], [shift + 9, -1]]);
    stroke(tilePen, colour, { width: 1.2 });
    hatches.set(colour, pen.createPattern(tile, "repeat"));
  }
  return hatches.get(colour);
}
