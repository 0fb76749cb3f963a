"""Rehearses a mission, and reads back from truth.csv what was really flown."""

import csv
import math
from collections import defaultdict
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import roost
from roost_engines import solving
from roost_protocol.flight.frame import Frame
from tests.missions import built, yard


class Row(NamedTuple):
    t: int
    at: tuple[float, float]
    alt: float
    charge: float
    state: str

    @property
    def aloft(self):
        return self.state in ("air", "docked")


def xy(point):
    return point["east"], point["north"]


def job(*tasks, **rest):
    """The yard with other tasks, and no duration unless one is given."""
    data = yard(tasks=list(tasks), **rest)
    return {key: value for key, value in data.items() if key != "duration" or key in rest}


def unrepeated(values):
    return [value for value, _ in groupby(values)]


class Run:
    """`rows[id][t]` is the truth at each whole second."""

    def __init__(self, data, seed=1):
        self.mission = built(data)
        self.fleet = [vehicle.id for vehicle in self.mission.vehicles]
        frame, rows = Frame(*self.mission.origin), defaultdict(list)
        with TemporaryDirectory() as out:
            self.report = roost.rehearse(self.mission, seed, out)
            with Path(out, "truth.csv").open(newline="") as file:
                for row in csv.DictReader(file):
                    at = frame.to_local(float(row["lat"]), float(row["lon"]))
                    rows[row["id"]].append(
                        Row(int(row["t"]), at, float(row["alt"]), float(row["charge"]), row["state"])
                    )
        self.rows = dict(rows)
        self.seconds = range(len(rows[self.fleet[0]]))
        assert (self.report.verdict, self.report.breaches) == ("pass", ())

    def flights(self, name):
        return [list(rows) for aloft, rows in groupby(self.rows[name], lambda row: row.aloft) if aloft]

    def aloft(self):
        return [row for name in self.fleet for row in self.rows[name] if row.aloft]

    def over(self, point, t, altitude, reach=20):
        rows = ((name, self.rows[name][t]) for name in self.fleet)
        return [
            name
            for name, row in rows
            if row.aloft and math.dist(row.at, point) <= reach and abs(row.alt - altitude) <= 15
        ]

    def nearest(self, point, since=0, until=math.inf):
        return min((math.dist(row.at, point) for row in self.aloft() if since <= row.t < until), default=math.inf)


def record_solutions(monkeypatch):
    """A list that gains each problem that an engine solves, with its solution."""
    solved, solve = [], solving.solve

    def recording(problem, *rest):
        solved.append((problem, solve(problem, *rest)))
        return solved[-1][1]

    monkeypatch.setattr(solving, "solve", recording)
    return solved
