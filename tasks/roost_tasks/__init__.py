"""One folder for each kind of task. Nothing outside imports them: they are found by the entry point `roost.tasks`."""
