import { cancelTask, takesCommands } from "../actions/commands.js";
import { watch } from "../data/store.js";
import { element, find, icon, keyedList, setAttribute, setIcon, setText } from "../dom.js";
import { kindOf } from "../words.js";

export function setUpTasks() {
  const show = keyedList(find("#tasks ul"), (task) => task.id, newRow);
  watch(["picture", "layout"], ({ picture }) => {
    find("#tasks").hidden = !picture.tasks.length;
    show(picture.tasks);
  });
}

function newRow({ id }) {
  const [mark, summary] = [icon(), element("span")];
  const label = `Cancel ${id}`;
  const cancel = element("button", { className: "quiet", ariaLabel: label, title: label }, icon("close"));
  cancel.onclick = () => cancelTask(id);
  const node = element("li", {}, mark, element("b", { className: "clipped", title: id }, id), summary, cancel);
  const show = (task) => {
    setAttribute(node, "data-tone", task.served ? "good" : "warning");
    setIcon(mark, task.served ? "good" : "warning");
    setText(summary, task.summary);
    cancel.hidden = !takesCommands() || kindOf(id) === "tanker";
  };
  return { node, show };
}
