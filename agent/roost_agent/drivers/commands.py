"""MAVLink's command protocol: repeat a command until it is acknowledged."""

from msgspec import Struct
from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.outgoing import Address, Command, is_for_agent

_RESEND_AFTER = 0.45  # s; under two ticks, so that jitter does not make it three
_LAST_CONFIRMATION = 255


class Answer(Struct, frozen=True):
    command: Command
    accepted: bool
    resent: bool  # an earlier copy may have had another answer, which was lost


class Exchange:
    """One command at a time, since an ack names only the command's id and not its parameters."""

    def __init__(self) -> None:
        self._pending: Command | None = None
        self._confirmation = 0
        self._resend_at = 0.0

    @property
    def is_pending(self) -> bool:
        return self._pending is not None

    def pursue(self, now: float, to: Address, command: Command | None) -> list[MAVLink_message]:
        """What to send for the command that is wanted now. Any other is given up."""
        if command is None:
            self._pending = None
            return []
        if command != self._pending:
            self._pending, self._confirmation = command, 0
        elif now >= self._resend_at:
            self._confirmation = min(self._confirmation + 1, _LAST_CONFIRMATION)
        else:
            return []
        self._resend_at = now + _RESEND_AFTER
        return [to.command(command, self._confirmation)]

    def settle(self, ack: MAVLink_message) -> Answer | None:
        """The final answer to the pending command, if this is it."""
        command = self._pending
        if command is None or ack.command != command.id or ack.result == mavlink.MAV_RESULT_IN_PROGRESS:
            return None
        if not is_for_agent(ack):
            return None
        self._pending = None
        return Answer(command, ack.result == mavlink.MAV_RESULT_ACCEPTED, self._confirmation > 0)
