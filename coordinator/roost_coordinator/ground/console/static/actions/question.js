import { find, setText } from "../dom.js";
import { showRefusal, submit, valuesOf } from "./forms.js";

/** Asks before it sends. The focus starts on Cancel, so that a stray Enter commands nothing. */
export function ask({ title, text, verb, grave = false, fields = [], send, receipt }) {
  const [dialog, form, confirm, cancel] = ["", " form", "-confirm", "-cancel"].map((part) => find(`#question${part}`));
  setText(find("#question-title"), title);
  setText(find("#question-text"), text);
  setText(confirm, verb);
  confirm.className = grave ? "primary grave" : "primary";
  find(".fields", form).replaceChildren(...fields);
  showRefusal(form, "");
  form.ariaBusy = "false"; // an unanswered command must not hold up the next
  setText(cancel, "Cancel");
  cancel.onclick = () => dialog.close();
  const onsubmit = async (event) => {
    event.preventDefault();
    // What is on its way cannot be called back, so nothing may offer to.
    setText(cancel, "Close");
    setText(find("#question-text"), "Sent. Waiting for the answer.");
    const taken = await submit(form, () => send(valuesOf(form)), receipt, () => form.onsubmit === onsubmit);
    if (form.onsubmit !== onsubmit) return;
    if (taken) dialog.close();
    else setText(find("#question-text"), text);
  };
  form.onsubmit = onsubmit;
  dialog.showModal();
}
