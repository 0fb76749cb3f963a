"""A gap in plain words."""

from roost_coordinator.kernel.duty import Gap
from roost_mission.times import minutes


def of_gap(gap: Gap, now: float) -> str:
    if gap.part.isdigit():
        who, state = f"Post {gap.part} of {gap.task}", ("is empty", "will be empty")
    else:
        who = f"The customer of {gap.task}" if gap.part == "customer" else f"An intruder at {gap.task}"
        state = "has no aircraft", "will have no aircraft"
    return f"{who} {state[0]}" if gap.opens <= now else f"{who} {state[1]} in {minutes(gap.opens - now)}"
