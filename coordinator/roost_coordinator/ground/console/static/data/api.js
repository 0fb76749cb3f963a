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

/** Each request waits for the next picture. No timer paces it, since a browser slows those in a hidden tab. */
export async function* pictures(patience) {
  for (;;) yield (await request("api/picture/next", { signal: AbortSignal.timeout(patience) })).json();
}
