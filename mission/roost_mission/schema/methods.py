"""The `method` of a task or a tanker."""

from pydantic import Field

from roost_mission.mistakes import unknown
from roost_mission.schema.entry import Form, Reader, Scope, expected

METHOD = Field(description="What plans it")


def method_of(*known: str) -> Reader[str]:
    def read(value: object, _: Scope) -> str:
        if not isinstance(value, str):
            raise expected(f"one of {', '.join(known)}, or `module:function`", value, Form(examples=known))
        module, colon, function = value.partition(":")
        if not colon and value not in known:
            raise ValueError(unknown("method", value, known))
        # Importing the module would run its code, which reading a file must never do.
        if colon and not all(name.isidentifier() for name in (*module.split("."), function)):
            raise expected("`module:function`, such as `my_plans.visit:solve`", value)
        return value

    return read
