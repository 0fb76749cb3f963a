"""What the estimator believed of a log, and a fitted airframe against its flights."""

from collections.abc import Sequence

import numpy as np

from roost.flight_logs.beliefs import Belief
from roost.learning.airframe import Fit, smoothed
from roost.learning.flights import Flight
from roost.learning.power import loads, misses
from roost.plots.canvas import ALARM, FAINT, colour
from roost.plots.chart import Chart, stacked
from roost_protocol.flight.power import Power

_MOST_POINTS = 4000
_MOST_FLIGHTS = 200
_GREY = "#9aa5b1"


def beliefs_plot(name: str, beliefs: Sequence[Belief], reserve: float, way_home: float) -> str:
    rows = beliefs[:: 1 + len(beliefs) // _MOST_POINTS]
    time = "minutes of the log", 0.0, rows[-1].t / 60
    charge = Chart(f"{name}: charge", time, ("%", 0, 100))
    charge.line([(each.t / 60, 100 * each.shown) for each in rows if each.shown is not None], _GREY, 1)
    charge.line([(each.t / 60, 100 * each.charge) for each in rows if each.charge is not None], colour(0))
    left = Chart(
        "Flight left before the reserve", time, ("minutes", 0, max(way_home, *(r.left or 0 for r in rows)) / 60)
    )
    left.line([(each.t / 60, each.left / 60) for each in rows if each.left is not None], colour(0))
    charge.key("The autopilot's", _GREY)
    for chart, level, meaning in ((charge, 100 * reserve, "Reserve"), (left, way_home / 60, "The way home")):
        chart.line([(0, level), (time[2], level)], ALARM, 1, dashed=True)
        chart.key("Believed", colour(0))
        chart.key(meaning, ALARM)
    return stacked([charge, left])


def fit_plot(flights: Sequence[Flight], found: Fit) -> str:
    flights = flights[:_MOST_FLIGHTS]
    tracks = [
        ((found.between(1.0, float(each.reading[0])) + loads(each, found.power).cumsum()) / 60, 100 * smoothed(each))
        for each in flights
    ]
    longest = max(found.endurance / 60, *(float(minutes[-1]) for minutes, _ in tracks))
    gauge = Chart("The gauge in flight", ("minutes of hover", 0, longest), ("%", 0, 100))
    for minutes, percent in tracks:
        gauge.line(list(zip(minutes, percent, strict=True))[:: 1 + len(minutes) // 150], _GREY, 0.7)
    gauge.line([(found.between(1.0, n / 100) / 60, n) for n in range(101)], colour(0), 3)
    gauge.key("Flights", _GREY)
    gauge.key("Planned on", colour(0))
    return stacked([gauge, *([_power_plot(flights, found.power)] if found.power else [])])


def _power_plot(flights: Sequence[Flight], power: Power) -> Chart:
    fastest = max([1.0, *(speed for speed, _ in power.level)])
    chart = Chart("Power in level flight", ("m/s", 0, fastest), ("times a hover", 0.6, 1.4))
    for flight in flights:
        missed = misses(flight, power)
        speeds = [float(part.mean()) for part in np.array_split(flight.speed, len(missed) or 1)]
        for speed, miss in list(zip(speeds, missed.tolist(), strict=False))[:: 1 + len(flights) // 8]:
            if speed <= fastest and 0.6 <= power.at(speed) + miss <= 1.4:
                chart.dot((speed, power.at(speed) + miss), FAINT, 2)
    chart.line([(0, 1), *power.level], colour(0), 3)
    chart.key("Measured, less climbs", FAINT)
    chart.key("Fitted", colour(0))
    return chart
