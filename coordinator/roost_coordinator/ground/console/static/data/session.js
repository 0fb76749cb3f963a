// The token lives in this tab alone, and never stays in the address bar or the history.
import { find, setText } from "../dom.js";

const TOKEN = "roost-token";
const REFUSED = "roost-token-refused";

export const token = () => sessionStorage.getItem(TOKEN);

function takeFromAddress() {
  const given = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B")).get("token");
  if (!given) return false;
  sessionStorage.setItem(TOKEN, given);
  history.replaceState(null, "", location.pathname + location.search);
  return true;
}

export async function signIn() {
  takeFromAddress();
  find("#sign-out").onclick = () => signOut({ refused: false });
  addEventListener("hashchange", () => takeFromAddress() && location.reload());
  const refused = sessionStorage.getItem(REFUSED);
  sessionStorage.removeItem(REFUSED);
  if (!token()) sessionStorage.setItem(TOKEN, await askForToken(refused));
  if (!/^[ -~]+$/.test(token())) signOut(); // no header could carry it
}

function askForToken(refused) {
  const form = find("#sign-in");
  form.hidden = false;
  setText(find(".refusal", form), refused ? "That token was refused. Each simulation and replay has a new one." : "");
  form.elements.token.focus();
  return new Promise((resolve) => {
    form.onsubmit = (event) => {
      event.preventDefault();
      resolve(form.elements.token.value.trim());
      form.reset();
      form.hidden = true;
    };
  });
}

export function signOut({ refused = true } = {}) {
  if (token() === null) return;
  sessionStorage.removeItem(TOKEN);
  if (refused) sessionStorage.setItem(REFUSED, "yes");
  location.reload();
}
