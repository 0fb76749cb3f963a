import { callOut, changePriority } from "../actions/changes.js";
import { cancelTask, takesCommands } from "../actions/commands.js";
import { watch } from "../data/store.js";
import { element, find, icon, keyedList, setAttribute, setIcon, setText } from "../dom.js";
import { kindOf, planOf } from "../words.js";

export function setUpTasks() {
  const show = keyedList(find("#tasks ul"), (task) => task.id, newRow);
  watch(["picture", "layout"], ({ picture }) => {
    find("#tasks").hidden = !picture.tasks.length;
    show(picture.tasks);
  });
}

function newRow({ id }) {
  const [mark, summary, why] = [icon(), element("span"), element("small")];
  const label = `Cancel ${id}`;
  const cancel = element("button", { className: "quiet", ariaLabel: label, title: label }, icon("close"));
  cancel.onclick = () => cancelTask(id);
  const rank = element("button", { className: "quiet priority", ariaLabel: `Priority of ${id}`, onclick: () => changePriority(planOf(id)) });
  const call = element("button", { className: "call", ariaLabel: `Call out ${id}`, onclick: () => callOut(planOf(id)) }, "Call out");
  const node = element("li", {}, mark, element("b", { className: "clipped", title: id }, id), summary, call, rank, cancel, why);
  const show = (task) => {
    setAttribute(node, "data-tone", task.served ? "good" : "warning");
    setIcon(mark, task.served ? "good" : "warning");
    setText(summary, task.summary);
    setText(why, task.waits ?? "");
    setText(rank, `Priority ${planOf(id)?.priority ?? ""}`);
    rank.hidden = cancel.hidden = !takesCommands() || kindOf(id) === "tanker";
    call.hidden = rank.hidden || !planOf(id)?.called_by;
  };
  return { node, show };
}
