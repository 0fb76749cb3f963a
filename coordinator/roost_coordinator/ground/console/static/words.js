import { state } from "./data/store.js";

export const ACTIVITIES = {
  ready: { label: "Ready", tone: "resting" },
  charging: { label: "Charging", tone: "resting" },
  outbound: { label: "Flying out", tone: "info" },
  working: { label: "Working", tone: "good" },
  holding: { label: "Holding", tone: "warning" },
  returning: { label: "Flying home", tone: "homeward" },
  pilot: { label: "Pilot flying", tone: "warning" },
  unknown: { label: "Silent", tone: "alarm" },
};

const RESTRAINTS = { hold: "on hold", recall: "recalled", land: "told to land" };
export const NO_FIGURE = "–";

export const restraintOf = (vehicle) => RESTRAINTS[vehicle.restraint] ?? vehicle.restraint;
export const isGrounded = (vehicle) => vehicle.activity === "ready" || vehicle.activity === "charging";
export const isAirborne = (vehicle) => !isGrounded(vehicle) && vehicle.activity !== "unknown";
/** Its figures are old: either it is not heard, or its agent is and has nothing from the autopilot. */
export const isInDoubt = (vehicle) => !vehicle.released && (vehicle.silent || vehicle.activity === "unknown");
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const percent = (share) => (share === null ? NO_FIGURE : `${Math.round(share * 100)}%`);

export function clock(seconds) {
  if (seconds === null) return NO_FIGURE;
  const whole = Math.max(0, Math.floor(seconds));
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const padded = (number) => String(number).padStart(2, "0");
  return `${hours ? `${hours}:${padded(minutes)}` : minutes}:${padded(whole % 60)}`;
}

export function age(seconds) {
  if (seconds === null) return "never";
  if (seconds < 1) return "<1 s";
  if (seconds < 100) return `${Math.floor(seconds)} s`;
  return seconds < 6000 ? `${Math.floor(seconds / 60)} min` : `${Math.floor(seconds / 3600)} h`;
}

export const length = (metres) => (metres < 1000 ? `${Math.round(metres)} m` : `${+(metres / 1000).toFixed(1)} km`);

/** Undefined for a task that has been cancelled. */
export const planOf = (task) => state.layout.tasks.find(({ id }) => id === task);
export const kindOf = (task) => planOf(task)?.kind;

export const siteName = ({ sites }, index) => `${index + 1} ${sites[index]?.[1] ?? ""}`.trim();

/** At the site, once the mission has a date. */
export function localTime(t) {
  const { zone, starts = null } = state.layout.calendar ?? {};
  const form = { timeZone: zone, weekday: "short", hour: "2-digit", minute: "2-digit", timeZoneName: "short" };
  return t === null || starts === null ? "" : new Date((starts + t) * 1000).toLocaleString("en-GB", form);
}

export function doing({ activity, task }) {
  if (task && activity === "outbound") return `Flying to ${task}`;
  if (task && activity === "working") return `${planOf(task)?.doing ?? "Working on"} ${task}`;
  return ACTIVITIES[activity].label;
}

export const isUnfit = (vehicle) => vehicle.activity === "ready" && vehicle.problems.length > 0;

export function duty(vehicle) {
  if (vehicle.released) return "Released";
  if (vehicle.pending) return `${capitalised(vehicle.restraint)} waits`;
  if (vehicle.heard === null) return vehicle.at ? "Silent" : "Not heard yet";
  if (vehicle.off_its_pad && !vehicle.silent) return "Down, off its pad";
  if (vehicle.awaits_ready && !vehicle.silent && !vehicle.restraint) return "Waits for the crew";
  if (isInDoubt(vehicle)) return vehicle.silent ? "Silent" : "No autopilot";
  if (vehicle.restraint) return capitalised(restraintOf(vehicle)) + (isAirborne(vehicle) ? ", in the air" : "");
  const turn = state.picture.subjects.map(({ queue }) => queue.indexOf(vehicle.id)).find((index) => index > 0);
  if (turn && vehicle.activity === "working") return `Queueing, no. ${turn + 1}`;
  if (isUnfit(vehicle)) return "Cannot launch";
  return vehicle.activity === "ready" && vehicle.waits.length ? "Kept down" : doing(vehicle);
}
