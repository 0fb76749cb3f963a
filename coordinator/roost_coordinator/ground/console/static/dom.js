// Users' names reach the page only through these functions and the canvases, and so only ever as text.

export const find = (selector, within = document) => within.querySelector(selector);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function icon(name) {
  const [svg, use] = ["svg", "use"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.classList.add("icon");
  svg.append(use);
  if (name) setIcon(svg, name);
  return svg;
}

// The setters leave alone what has not changed, which spares the browser a layout.

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function setAttribute(node, name, value) {
  if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
}

export function setIcon(svg, name) {
  setAttribute(svg.firstElementChild, "href", `#icon-${name}`);
}

/** Keeps one row of `list` per item, in place, so that focus and scrolling survive. A row is {node, show(item)}. */
export function keyedList(list, keyOf, newRow) {
  let rows = new Map();
  return (items) => {
    const wanted = new Map(items.map((item) => [keyOf(item), item]));
    for (const [key, row] of rows) if (!wanted.has(key)) row.node.remove();
    rows = new Map([...wanted].map(([key, item]) => [key, rows.get(key) ?? newRow(item)]));
    let next = list.firstElementChild;
    for (const [key, row] of rows) {
      if (row.node === next) next = next.nextElementSibling;
      else list.insertBefore(row.node, next);
      row.show(wanted.get(key));
    }
  };
}

/** A context that draws in CSS pixels on a cleared canvas, sharp on any screen. */
export function freshContext(canvas, width, height) {
  const ratio = window.devicePixelRatio;
  const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== across || canvas.height !== down || !canvas.style.width) {
    Object.assign(canvas, { width: across, height: down });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  }
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  return pen;
}

/** However often the result is called, `draw` runs once, in the next frame. */
export function oncePerFrame(draw) {
  let asked = false;
  return () => {
    if (asked) return;
    asked = true;
    requestAnimationFrame(() => {
      asked = false;
      draw();
    });
  };
}
