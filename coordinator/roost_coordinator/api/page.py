"""The status page. A browser cannot send the token when it opens a URL, so the page is empty and asks for it."""

from base64 import b64encode
from hashlib import sha256

_SCRIPT = """
const [token, headline, fleet] = ["token", "headline", "fleet"].map(id => document.getElementById(id));
const shown = (value, scale, unit) => value === null ? "-" : Math.round(value * scale) + unit;

async function refresh() {
  const headers = {Authorization: "Bearer " + token.value.trim()};
  const reply = await fetch("api/status", {headers, signal: AbortSignal.timeout(5000)});
  if (!reply.ok) throw new Error(reply.status === 401 ? "wrong token" : reply.statusText);
  const status = await reply.json();
  headline.textContent = status.mission + ": " + status.phase;
  fleet.replaceChildren();
  for (const v of status.vehicles) {
    const row = fleet.insertRow();
    const cells = [v.id, v.state, shown(v.alt, 1, " m"), shown(v.charge, 100, "%"), v.duty, v.restraint];
    for (const text of [...cells, v.problems.join("; ")]) row.insertCell().textContent = text;
  }
}

async function poll() {
  if (token.value) await refresh().catch(error => {
    headline.textContent = "No status: " + error.message;
    fleet.replaceChildren();
  });
  setTimeout(poll, 1000);
}
poll();
"""

PAGE = f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>roost</title>
<h1 id="headline">roost</h1>
<p><label>Operator's token <input id="token" type="password" autocomplete="off" autofocus></label></p>
<table cellpadding="6">
<thead><tr><th>Vehicle<th>State<th>Height<th>Charge<th>Duty<th>Restraint<th>Problems</thead>
<tbody id="fleet"></tbody>
</table>
<script>{_SCRIPT}</script>
</html>
"""

_SCRIPT_HASH = b64encode(sha256(_SCRIPT.encode()).digest()).decode()
POLICY = f"default-src 'none'; script-src 'sha256-{_SCRIPT_HASH}'; connect-src 'self'; frame-ancestors 'none'"
