// What the dialog and the drawing form share: their fields, and how they send.
import { Refusal } from "../data/api.js";
import { element, find, setText } from "../dom.js";
import { inFormWords } from "./refusals.js";

const RECEIPT_STAYS = 5000; // ms
const UNANSWERED =
  "The coordinator did not answer, so this may or may not have arrived. Check before you send it again.";

let receiptTimer;

/** A field is {name, label}, and either `options` as [value, text] pairs or the properties of an input. */
export function field({ label, options, wide, ...properties }) {
  const control = options
    ? element("select", {}, ...options.map(([value, text]) => element("option", { value }, text)))
    : element("input", { type: "number", step: "any", min: 0, required: true, autocomplete: "off" });
  return element("label", { className: wide ? "field wide" : "field" }, label, Object.assign(control, properties));
}

/** A list of types, and under it the fields of the one chosen. Each type has its label, and then a maker of each field. */
export function choice(label, types) {
  const options = Object.entries(types).map(([type, [text]]) => [type, text]);
  const list = field({ name: "type", label, options, wide: true });
  const particulars = element("div", { className: "fields wide" });
  const select = find("select", list);
  select.onchange = () => particulars.replaceChildren(...types[select.value].slice(1).map((make) => field(make())));
  select.onchange();
  return [list, particulars];
}

/** By name. A field that is left empty is left out. */
export function valuesOf(form) {
  const filled = [...form.elements].filter((control) => control.name && control.value !== "");
  return Object.fromEntries(filled.map(({ name, type, value }) => [name, type === "number" ? Number(value) : value]));
}

export const showRefusal = (form, text) => setText(find(".refusal", form), text);

/** Whether it was taken. If not, the form stays as it is and shows why. It is never sent twice by itself. */
export async function submit(form, send, receipt, isStillShown = () => true) {
  if (form.ariaBusy === "true") return false;
  form.ariaBusy = "true";
  showRefusal(form, "");
  try {
    await send();
    showReceipt(receipt);
    return true;
  } catch (cause) {
    if (form.offsetParent && isStillShown()) showRefusal(form, reasonFor(cause, form));
    else showReceipt(`About “${receipt.replace(/^Recorded: /, "")}”: ${reasonFor(cause)}`);
    return false;
  } finally {
    if (isStillShown()) form.ariaBusy = "false";
  }
}

/** For a button with no form. */
export const attempt = (send) => send().catch((cause) => showReceipt(reasonFor(cause)));

const reasonFor = (cause, form) =>
  cause instanceof Refusal ? `The coordinator says: ${inFormWords(cause.message, form)}` : UNANSWERED;

export function showReceipt(text) {
  setText(find("#receipt"), text);
  clearTimeout(receiptTimer);
  receiptTimer = setTimeout(() => setText(find("#receipt"), ""), RECEIPT_STAYS);
}
