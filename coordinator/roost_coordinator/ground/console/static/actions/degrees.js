// A latitude and a longitude, as people type them and as roost's own pages and messages print them.
const PART = String.raw`([NSEW])?\s*([-+]?\d+(?:\.\d+)?)(?:\s*°(?:\s*(\d+(?:\.\d+)?)\s*['′](?:\s*(\d+(?:\.\d+)?)\s*["″])?)?)?`;
const SIDE_AFTER = String.raw`${PART.replace("([NSEW])?", "()")}\s*([NSEW])?`;
const PAIRS = [SIDE_AFTER, `${PART}()`].map((one) => new RegExp(String.raw`^${one}(?:[,;/\s]+|(?<=[NSEW])|(?=[NSEW]))${one}$`));

/** Gives {place} or {reason}. */
export function readPlace(text) {
  const bare = text
    .replace(/^.*\bat\s+(?=[-−\d])/i, "")
    .replace(/,\s*-?\d+ m up\b.*$/, "")
    .replace(/\b(lat(itude)?|lon(gitude)?|lng)\b\s*[:=]?/gi, " ")
    .replace(/[−–]/g, "-")
    .replace(/^[\s([]+|[\s)\].]+$/g, "")
    .toUpperCase();
  const found = PAIRS.map((pair) => bare.match(pair)).find(Boolean);
  if (!found) return { reason: "Type a latitude and a longitude, such as 54.46386, -3.08614 or 54.46386N 3.08614W." };
  const parts = [found.slice(1, 6), found.slice(6)].map(partOf);
  if (parts.some(({ side, signed }) => side && signed)) return { reason: "Give a minus sign or a letter, and not both." };
  const isSwapped = /[EW]/.test(parts[0].side) || /^\s*l(on|ng)/i.test(text);
  const [lat, lon] = isSwapped ? parts.reverse() : parts;
  if (/[EW]/.test(lat.side) || /[NS]/.test(lon.side)) return { reason: "Give one of N and S, and one of E and W." };
  if (Math.abs(lat.degrees) > 90 || Math.abs(lon.degrees) > 180)
    return { reason: "A latitude is at most 90, and a longitude at most 180." };
  return { place: [lat.degrees, lon.degrees] };
}

function partOf([before, whole, minutes = 0, seconds = 0, after]) {
  const [side, signed] = [before || after || "", whole.startsWith("-")];
  const size = Math.abs(whole) + minutes / 60 + seconds / 3600;
  return { side, signed, degrees: signed || /[SW]/.test(side) ? -size : size };
}
