"""Escorts customers: `jobs` poses the problem, `requests` vets new customers, and `task` flies the plan."""
