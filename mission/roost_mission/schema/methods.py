"""The `method` of a task or a tanker. This package may not import the engines, so their names are repeated here."""

from roost_mission.mistakes import unknown
from roost_mission.schema.entry import Reader, Scope, expected

METHODS = {
    "perimeter": ("default",),
    "escort": ("default", "rolling", "milp", "stah", "rhta"),
    "visit": ("default", "milp", "h1", "h2", "h3", "h4"),
    "search": ("default", "rsa"),
    "refuel": ("default", "dp"),
}


def method_of(engine: str) -> Reader[str]:
    known = METHODS[engine]

    def read(value: object, _: Scope) -> str:
        if not isinstance(value, str):
            raise expected(f"one of {', '.join(known)}, or `module:function`", value)
        module, colon, function = value.partition(":")
        if not colon and value not in known:
            raise ValueError(unknown("method", value, known))
        # Importing the module would run its code, which reading a file must never do.
        if colon and not all(name.isidentifier() for name in (*module.split("."), function)):
            raise expected("`module:function`, such as `my_plans.visit:solve`", value)
        return value

    return read
