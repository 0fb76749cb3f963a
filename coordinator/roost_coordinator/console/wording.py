"""What a live picture and a replay both say of the work."""

from roost_coordinator.console.alerts import Trouble
from roost_coordinator.console.picture import Level, TaskNow
from roost_mission.model import Task, Visit
from roost_mission.walks import Walk

PILOTED = "is flown by a pilot or a failsafe"


def not_begun(task: Task, t: float) -> TaskNow:
    return TaskNow(task.id, True, "waits for the start" if t < 0 else f"starts in {task.start - t:.0f} s")


def visit_now(task: Visit, done: tuple[int, ...], *, served: bool) -> TaskNow:
    return TaskNow(task.id, served, f"{len(done)} of {len(task.sites)} sites visited", done)


def search_now(task: Task, share: float, *, served: bool) -> TaskNow:
    return TaskNow(task.id, served, f"{share:.0%} searched")


def escort_now(task: Task, way: Walk, t: float, *, escorted: bool) -> TaskNow:
    if t >= way.ends:
        return TaskNow(task.id, True, "the customer has arrived")
    along = (t - way.begins) / (way.ends - way.begins)
    return TaskNow(task.id, escorted, f"{'escorted' if escorted else 'alone'}, {along:.0%} of the way")


def posts_held(held: int, posts: int, *, any_due: bool) -> str:
    return f"{held} of {posts} posts held" + (", starting up" if held < posts and not any_due else "")


def queued(count: int) -> str:
    return f"{count or 'nobody'} in the queue"


def empty_post(task: str, number: int) -> Trouble:
    """These four leave the action to the caller."""
    text = f"Post {number} of {task} is empty"
    return Trouble("posts are empty", f"{task} {number}", "alarm", text, "", alarm="empty_post")


def lone_customer(task: str) -> Trouble:
    text = f"The customer of {task} has no escort"
    return Trouble("customers have no escort", task, "alarm", text, "", alarm="no_escort")


def unfollowed(intruder: str, task: str) -> Trouble:
    text = f"{intruder} at {task} is not followed"
    return Trouble("intruders are not followed", f"{task} {intruder}", "alarm", text, "", alarm="not_followed")


def intrusion(intruder: str, task: str) -> Trouble:
    return Trouble("intruders are on site", f"{task} {intruder}", "warning", f"{intruder} has crossed {task}", "")


def unheard_customer(task: str, silence: float) -> Trouble:
    text = f"No position of the customer of {task} has come for {roughly(silence)}"
    return Trouble("customers are not heard", task, "warning", text, "Its aircraft waits where they were last heard.")


def about(vehicle: str, of_several: str, level: Level, text: str, action: str, patience: float = 0.0) -> Trouble:
    return Trouble(f"aircraft {of_several}", vehicle, level, f"{vehicle} {text}", action, vehicle, patience)


def roughly(seconds: float) -> str:
    return f"{max(0.0, seconds):.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"
