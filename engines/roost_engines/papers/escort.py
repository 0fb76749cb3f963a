"""Examples 1 and 2, and Tables 1 to 5, of Song, Kim and Morrison."""

from functools import cache

import msgspec

from roost_engines.budget import Limits
from roost_engines.escort import Answer, advance
from roost_engines.papers.generators import Place, generate, jobs_along
from roost_engines.papers.tables import BESIDE, Exhibit, Paper, Sampling, Table, beside, beside_number, listed
from roost_engines.solving import Json, read, solve

_LIMITS = Limits(work=5_000)
_MILP_LIMITS = Limits(seconds=30)
_FUELS = (3, 8, 8, 6, 6, 8)  # of Table 2
_REPLANNED_AT = 11
_THIRD_WALK: list[Place] = [(413, 210), (430, 184), (454, 162), (482, 137), (451, 10), (442, 82), (428, 65)]
_THIRD_SETS_OUT = 13
_TABLE_4 = (
    ((394, 126), 12),
    ((262, 74), 7.629),
    ((170, 79), 12),
    ((536, 15), 2.325),
    ((394, 126), 12),
    ((72, 229), 12),
)
_EXAMPLE_1 = {"milp": ("809.067", "9.17"), "stah": ("809.067", "0.006"), "rhta": ("911.949", "0.187")}
_TABLE_5 = {  # by jobs and vehicles: each method's cost and seconds
    (15, 6): {"milp": ("662.570", "5.42"), "stah": ("665.261", "0.004"), "rhta": ("664.857", "0.203")},
    (30, 6): {"stah": ("1010.24", "0.008"), "rhta": ("1274.991", "0.327")},
    (45, 6): {"stah": ("1314.34", "0.015"), "rhta": ("1901.816", "0.458")},
    (45, 10): {"stah": ("1346.96", "0.015"), "rhta": ("1656.667", "0.608")},
    (60, 6): {"stah": ("1642.34", "0.016"), "rhta": ("2677.189", "0.578")},
    (60, 10): {"stah": ("1565.90", "0.031"), "rhta": ("1997.992", "0.765")},
}
_TIMED = [*BESIDE, "printed s", "remade s"]


def example_1() -> Json:
    problem = generate("escort")
    return problem | {
        "vehicles": [each | {"fuel": fuel} for each, fuel in zip(problem["vehicles"], _FUELS, strict=True)]
    }


def example_2() -> Json:
    problem = example_1()
    vehicles = [
        each | {"at": list(at), "fuel": fuel, "ready": _REPLANNED_AT}
        for each, (at, fuel) in zip(problem["vehicles"], _TABLE_4, strict=True)
    ]
    left = [job for job in problem["jobs"] if job["start"] >= _REPLANNED_AT]
    return problem | {"vehicles": vehicles, "jobs": left + jobs_along("c3", _THIRD_SETS_OUT, _THIRD_WALK)}


@cache
def _optimum_of_example_1() -> Json:
    return solve(example_1(), "default", _LIMITS)


def _costs(problem: Json, printed: dict[str, tuple[str, str]], case: str = "") -> list[list[str]]:
    rows: list[list[str]] = []
    costs: Json = {}
    for method, (cost, seconds) in printed.items():
        found = solve(problem, method, _MILP_LIMITS if method == "milp" else _LIMITS)
        rows.append([*beside_number(f"{case}`{method}`", cost, found.get("cost")), seconds, f"{found['seconds']:.3f}"])
        costs[method] = found.get("cost")
    for method in ("stah", "rhta") if costs.get("milp") else ():
        gap = f"{float(printed[method][0]) / float(printed['milp'][0]) - 1:.3%}"
        remade = f"{costs[method] / costs['milp'] - 1:.3%}" if costs[method] else "none found"
        rows.append([*beside(f"`{method}` above `milp`, from those costs", gap, remade), "", ""])
    return rows


def _best(found: Json) -> str:
    proof = "proves" if found["status"] == "optimal" else "does not prove"
    return f"`default` gives {found['cost']:.3f}, and {proof} it least."


def _example_1(_: Sampling) -> Table:
    misprint = "Job 3 starts at x = 483, where job 2 ends, and not at the 438 of Table 1."
    return Table(_TIMED, _costs(example_1(), _EXAMPLE_1), [_best(_optimum_of_example_1()), misprint])


def _table_4(_: Sampling) -> Table:
    problem, _rest = advance(read(example_1())[1], msgspec.convert(_optimum_of_example_1(), Answer), _REPLANNED_AT)
    rows = [beside_number("jobs of customer 1 that are left (Table 3)", "6", len(problem.jobs))]
    for n, (vehicle, (at, fuel)) in enumerate(zip(problem.vehicles, _TABLE_4, strict=True), 1):
        rows.append(beside(f"UAV {n}: place", listed(at), listed(round(each) for each in vehicle.at)))
        rows.append(beside_number(f"UAV {n}: fuel", str(fuel), vehicle.first_fuel))
    note = (
        "This is our best schedule for example 1, flown until T = 11. A UAV that idles at a station may be charged or "
        "not at the same cost, and the paper's all are."
    )
    return Table(BESIDE, rows, [note])


def _example_2(_: Sampling) -> Table:
    problem = example_2()
    found, customers = solve(problem, "default", _LIMITS), {job["id"]: job["customer"] for job in problem["jobs"]}
    rows = []
    for customer, printed in (("c1", "2"), ("c3", "5")):
        serving = (name[1:] for name, route in found["routes"].items() if customer in map(customers.get, route))
        rows.append(beside(f"UAV for customer {customer[1:]}", printed, listed(serving)))
    ties = "The paper prints no cost. In Table 4, UAVs 1 and 5 are alike in all, so either may serve."
    return Table(BESIDE, rows, [_best(found), ties])


def _table_5(_: Sampling) -> Table:
    problem = generate("escort")
    return Table(_TIMED, _costs(problem, _TABLE_5[15, 6]), [_best(solve(problem, "default", _LIMITS))])


def _larger_rows(sampling: Sampling) -> Table:
    rows = []
    for (jobs, vehicles), printed in list(_TABLE_5.items())[1:]:
        problem = generate("escort", sampling.seed, jobs, vehicles)
        rows += _costs(problem, printed, f"{jobs} jobs, {len(problem['stations'])} stations, {vehicles} UAVs: ")
    note = (
        "In the stand-ins, each job of Table 1 is cut into equal parts, and the added stations and UAVs are placed by "
        "the seed. They are other problems than the paper's, so the costs need not agree."
    )
    return Table(
        ["figure", "printed", "stand-in", "printed s", "stand-in s"], [row[:3] + row[4:] for row in rows], [note]
    )


PAPER = Paper(
    'Song, Kim and Morrison, "Towards Real Time Scheduling for Persistent UAV Service"',
    (
        Exhibit("escort-example1", "Example 1, the costs for Tables 1 and 2", _example_1),
        Exhibit("escort-table4", "Table 4, the fleet at T = 11", _table_4),
        Exhibit("escort-example2", "Example 2, the new schedule for Tables 3 and 4", _example_2),
        Exhibit("escort-table5", "Table 5, its first row", _table_5),
        Exhibit(
            "escort-table5-larger",
            "Table 5, its other rows",
            _larger_rows,
            "it gives neither the places and times of the finer jobs, nor the places of the added stations and UAVs.",
        ),
    ),
)
