import { signOut, token } from "./session.js";

const PATIENCE = 20_000; // ms
const RETRY_AFTER = 1000;

/** The coordinator answered, and said no. */
export class Refusal extends Error {}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export async function request(address, { headers, ...options } = {}) {
  const response = await fetch(address, {
    signal: AbortSignal.timeout(PATIENCE),
    headers: { Authorization: `Bearer ${token()}`, ...headers },
    ...options,
  });
  if (response.ok) return response;
  if (response.status === 401) signOut();
  const { detail } = await response.json().catch(() => ({}));
  throw new Refusal(typeof detail === "string" ? detail : `The coordinator answered ${response.status}.`);
}

export async function get(route, t = null) {
  return (await request(`api/${route}${t === null ? "" : `?t=${t}`}`)).json();
}

export function post(route, body = {}) {
  const headers = { "Content-Type": "application/json" };
  return request(`api/${route}`, { method: "POST", headers, body: JSON.stringify(body) });
}

export async function untilAnswered(ask) {
  for (;;) {
    try {
      return await ask();
    } catch {
      await pause(RETRY_AFTER);
    }
  }
}

/** Server-sent events, read with fetch because EventSource cannot send the token. Ends if they dry up. */
export async function* stream(route, longestSilence) {
  const line = new AbortController();
  const hangUpLater = () => setTimeout(() => line.abort(), longestSilence);
  let timer = hangUpLater();
  try {
    const response = await request(`api/${route}`, { signal: line.signal });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let unfinished = "";
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      clearTimeout(timer);
      timer = hangUpLater();
      const lines = (unfinished + chunk.value).split("\n");
      unfinished = lines.pop();
      const newest = lines.findLast((text) => text.startsWith("data:")); // a page that fell behind skips ahead
      if (newest) yield JSON.parse(newest.slice("data:".length));
    }
  } finally {
    clearTimeout(timer);
    line.abort();
  }
}
