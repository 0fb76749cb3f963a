"""Escorts customers: `reception` and `requests` vet them, `jobs` poses the problem, and `task` flies the plan."""
