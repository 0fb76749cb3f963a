"""Visits sites: `costs` poses the problem, `rounds` records visits, and `task` flies the plan."""
