"""A flight from pad to pad, and who is in control of it, as far as that is the same on every firmware.

Each poll works out afresh the one command that is wanted. An accepted command counts as done at once, without
waiting for a heartbeat to show it. Any other change of mode, or arming, is somebody else's.
"""

import math
from abc import ABC, abstractmethod
from enum import Enum, auto
from typing import ClassVar

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.base import (
    Backstop,
    DriverMemory,
    Idle,
    Land,
    LatLon,
    Pack,
    Setpoint,
    TakeOff,
    Telemetry,
    Want,
)
from roost_agent.drivers.blind_landing import BlindLanding
from roost_agent.drivers.camera import CAMERAS, CONFIRMATIONS, Camera
from roost_agent.drivers.commands import Answer, Exchange
from roost_agent.drivers.gimbal import Gimbal
from roost_agent.drivers.health import STALE, ailments, cell_volts, tells_charge
from roost_agent.drivers.home import Home
from roost_agent.drivers.outgoing import Address, Command, heartbeat
from roost_agent.drivers.preflight import ANSWERS, Preflight
from roost_agent.drivers.rates import UNWANTED, Rates
from roost_agent.drivers.readings import Readings, Taker
from roost_agent.drivers.setup.firmware import Firmware
from roost_agent.drivers.wiring import Wiring, is_autopilot
from roost_protocol.clock import TICK

NO_MEMORY = DriverMemory()
UNHEARD = "no heartbeat from the autopilot"

_ARM = Command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, (1,))
_DISARM = Command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, (0,))

_HEARTBEAT_EVERY = 1.0  # s
_HEARTBEAT_LIFE = 3.0
_HEARTBEAT_LAG = 0.3  # s after an ack in which a heartbeat may still show things as they were
_LONG_SILENCE = 5.0  # s more
_REFUSAL_LIFE = 5.0
_HAND_BACK_LIFE = 5.0
_CLIMB_PATIENCE = 12.0  # s after which a take-off that levelled off too low counts as over
_NEARLY_THERE = 0.9  # of the take-off height; the firmware creeps over the rest


class Phase(Enum):
    GROUND = auto()
    LIFTING = auto()  # the take-off command is out, and may have been accepted
    CLIMBING = auto()
    FLYING = auto()
    LANDING = auto()


# Looking a member up on its enum is slow, and these are read on every tick.
GROUND, LIFTING, CLIMBING, FLYING, LANDING = Phase


class Multirotor(ABC):
    FIRMWARE: ClassVar[Firmware]
    LAUNCH_MODE: ClassVar[Command]  # in which it arms
    STEERED_MODE: ClassVar[Command]  # in which it follows setpoints
    LAND: ClassVar[Command]
    PHOTO: ClassVar[Command]  # for a camera that the autopilot triggers
    HOVER_SETPOINTS: ClassVar[float] = TICK  # s between them
    FAILSAFE_OUTLASTS_ITS_CAUSE: ClassVar[bool] = False  # in the heartbeat's status

    def __init__(self, memory: DriverMemory = NO_MEMORY) -> None:
        self._address: Address | None = None
        self._readings = Readings()
        self._rates = Rates(self.FIRMWARE)
        self._wiring = Wiring()
        self._home = Home()
        self._gimbal = Gimbal()
        self._camera = Camera(self.PHOTO)
        self._exchange = Exchange()
        self._backstop: Backstop | None = None
        self._vehicle_type = 0
        self._preflight = self._new_preflight()
        self._heard_until = self._next_heartbeat = self._lag_until = -math.inf
        self._mode: int | None = None
        self._asked_mode: int | None = None
        self._left_mode: int | None = None
        self._armed = False
        self._arming_until = self._hand_back_until = -math.inf
        self._taken_over = memory.taken_over
        self._blind_landing = BlindLanding(self._readings, failsafe_outlasts_its_cause=self.FAILSAFE_OUTLASTS_ITS_CAUSE)
        self._pad_altitude = memory.zero
        self._phase = GROUND
        self._launch_point: LatLon | None = None
        self._climb_height = self._climb_until = 0.0
        self._climbed = False
        self._regained = False  # and not yet seen to be off the ground
        self._refusal, self._refusal_until = "", -math.inf
        self._last_setpoint: tuple[Setpoint, float, MAVLink_message] | None = None  # with the pad's altitude
        self._takers: dict[int, Taker] = {
            **self._readings.takers,
            **dict.fromkeys(ANSWERS, self._take_answer),
            **dict.fromkeys(UNWANTED, self._stem),
            **dict.fromkeys(CONFIRMATIONS, self._camera.take),
            mavlink.MAVLINK_MSG_ID_HEARTBEAT: self._take_heartbeat,
            mavlink.MAVLINK_MSG_ID_COMMAND_ACK: self._settle,
            mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: self._take_landed_state,
            mavlink.MAVLINK_MSG_ID_STATUSTEXT: self._take_text,
            mavlink.MAVLINK_MSG_ID_SYS_STATUS: self._take_status,
            mavlink.MAVLINK_MSG_ID_RC_CHANNELS: self._blind_landing.take_channels,
        }

    @property
    def longest_pause(self) -> float:
        return TICK if self._exchange.is_pending or self._home.due else self.HOVER_SETPOINTS

    @property
    def memory(self) -> DriverMemory:
        """A hand-back is on disk before its command leaves, so after a restart the mode tells whether that worked."""
        return DriverMemory(self._pad_altitude, self._taken_over and self._hand_back_until == -math.inf)

    def is_heard(self, now: float) -> bool:
        return now < self._heard_until

    def note_pause(self, seconds: float) -> None:
        """For which the next messages may have lain unread."""
        self._readings.latency.own_delay = seconds - TICK

    def back_up(self, backstop: Backstop) -> None:
        old, self._backstop = self._backstop, backstop
        if old is None or old.for_preflight != backstop.for_preflight:
            self._preflight.upload(backstop)
        if old is None or (old.home, old.home_height) != (backstop.home, backstop.home_height):
            self._move_home()

    def hand_back(self, now: float) -> None:
        if not self._taken_over or now >= self._heard_until:
            return
        if self._mode == self.STEERED_MODE.mode:
            self._regain()
        else:
            self._hand_back_until = now + _HAND_BACK_LIFE

    def receive(self, now: float, message: MAVLink_message) -> None:
        header, address = message._header, self._address
        if address is None or header.srcSystem != address.system or header.srcComponent != address.component:
            if address and header.srcSystem == address.system and header.srcComponent in CAMERAS:
                self._camera.take(now, message)
            elif is_autopilot(message):
                self._meet(now, message)
        elif take := self._takers.get(header.msgId):  # some messages hide `id` behind a field of that name
            take(now, message)
            if self._phase is CLIMBING and header.msgId == mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT:
                self._note_climb(now)

    def state(self, now: float) -> Telemetry:
        readings, phase = self._readings, self._phase
        if readings.clock_fell:
            self._note_reboot(now)
        airborne, heard = phase is not GROUND, now < self._heard_until
        fix, charge, pack, is_fresh = readings.fix(now), readings.charge(now), self._pack(now), readings.has_status(now)
        findings = () if self._armed and airborne and heard and fix and charge else self._findings(now)
        return Telemetry(
            heard,
            fix,
            readings.altitude - self._zero() if airborne and readings.altitude_known else 0.0,
            readings.velocity,
            charge,
            self._armed,
            airborne,
            phase is FLYING and not self._taken_over and readings.status_known,  # an unread charge looks empty
            self._taken_over,
            findings[0] if findings else None,
            findings,
            None if self._address is None else self.FIRMWARE.name,
            pack,
            readings.wind(now),
            readings.transponders.sightings(now),
            readings.altitude if readings.altitude_known else None,
            readings.amps if is_fresh else None,
            readings.drawn if is_fresh else None,
            pack is not None and not readings.gives_percentage,
            self._camera.exposure,
            self._taken_over and heard and self._blind_landing.may_be_ended(pack),
        )

    def poll(self, now: float, want: Want) -> list[MAVLink_message]:
        address = self._address
        if address is None:
            return []
        out = []
        if now >= self._next_heartbeat:
            self._next_heartbeat = max(self._next_heartbeat, now - _HEARTBEAT_EVERY / 10) + _HEARTBEAT_EVERY
            out.append(heartbeat(self.FIRMWARE.watches))
        if self._taken_over and now >= self._hand_back_until:
            self._hand_back_until = -math.inf
            return out
        if self._readings.latency.excess:  # even if that has made the heartbeats seem stale, since nothing else ends it
            out += self._readings.latency.poll(now)
        aim = photo = None
        if self._armed and (setpoint := self._setpoint(now, want)):
            out.append(self._message_for(address, setpoint))
            aim, photo = setpoint.aim, setpoint.photo
        # Without heartbeats a take-over would go unseen, and a command could undo it.
        if now >= self._heard_until:
            return out
        if self._taken_over:
            return out + self._pursue(now, address, self._steered_mode(now))
        out += self._pursue(now, address, self._next_command(now, want))
        # Of two autopilots on one port, this one may be the wrong one to give a fence or a home to.
        if not self._armed and now >= self._wiring.shared_until:
            out += self._tend(now, address)
        elif self._home.due and self._armed and not isinstance(want, Idle):
            out += self._home.poll(now, address)
        if aim or self._gimbal.in_use:
            out += self._gimbal.poll(now, address, aim.pitch if aim else None)
        if photo is not None:
            out += self._camera.poll(now, address, photo, self._readings)
        at_rest = not self._armed and self._backstop is not None and self._backstop.home is None
        return out + self._rates.poll(now, address, flowing=self._readings.flowing(now), at_rest=at_rest)

    def stream(self, now: float) -> list[MAVLink_message]:
        return []

    @abstractmethod
    def _take_off(self) -> Command:
        """To `_climb_height` above the pad."""

    @abstractmethod
    def _setpoint(self, now: float, want: Want) -> Setpoint | None:
        """What to stream, while armed and either in control or being handed it."""

    @abstractmethod
    def _awaits_agent(self, beat: MAVLink_message) -> bool:
        """Whether this is the hover that a dead agent leaves."""

    @abstractmethod
    def _free_home(self, fix: LatLon) -> None:
        """Between flights, for a pilot's sake."""

    def _steered_mode(self, now: float) -> Command | None:
        """The command for it, once that can be accepted."""
        return self.STEERED_MODE

    def _in_flight(self, want: Want) -> Command | None:
        """A command that the flight needs besides its setpoints."""
        return None

    def _at_rest(self, want: Want) -> Command | None:
        """A command that makes a disarmed autopilot ready for the next launch."""
        return None

    def _follows_by_itself(self, now: float, beat: MAVLink_message) -> bool:
        """Whether the firmware's new mode comes of what the agent did, with no command for it."""
        return False

    def _is_of_before(self, beat: MAVLink_message) -> bool:
        """Whether it shows things as they may have been before the command that was just accepted."""
        return bool(beat.custom_mode == self._left_mode)

    def _zero(self) -> float:
        """If somebody else launched it, home is all that is known of its pad."""
        return self._readings.home_altitude if self._pad_altitude is None else self._pad_altitude

    def _message_for(self, address: Address, setpoint: Setpoint) -> MAVLink_message:
        zero, last = self._zero(), self._last_setpoint
        if last is None or last[0] is not setpoint or last[1] != zero:
            last = self._last_setpoint = setpoint, zero, address.setpoint(setpoint, zero)
        return last[2]

    def _new_preflight(self) -> Preflight:
        return Preflight(self.FIRMWARE, self._vehicle_type, self._backstop)

    def _take_heartbeat(self, now: float, beat: MAVLink_message) -> None:
        if beat.autopilot == self.FIRMWARE.autopilot:
            self._hear(now, beat)
        elif is_autopilot(beat):
            self._meet(now, beat)

    def _take_answer(self, now: float, message: MAVLink_message) -> None:
        self._preflight.take(now, message)

    def _take_text(self, now: float, message: MAVLink_message) -> None:
        self._readings.take_text(now, message)
        self._preflight.take(now, message)

    def _take_landed_state(self, now: float, message: MAVLink_message) -> None:
        self._readings.take_landed_state(now, message)
        self._note_ground_contact(now)

    def _take_status(self, now: float, status: MAVLink_message) -> None:
        self._readings.take_status(now, status)
        if not self._armed:
            self._preflight.note_fence(is_on=bool(self._readings.sensors_enabled & mavlink.MAV_SYS_STATUS_GEOFENCE))

    def _stem(self, now: float, message: MAVLink_message) -> None:
        self._rates.stem(message.get_msgId())

    def _tend(self, now: float, address: Address) -> list[MAVLink_message]:
        """While it is disarmed."""
        fix = self._readings.fix(now)
        out = self._preflight.poll(now, address, fix) if self._preflight.busy else []
        if fix and self._home.is_fixed and self._launch_point is None and self._phase is GROUND:
            self._free_home(fix)
        return out + self._home.poll(now, address) if self._home.due else out

    def _pack(self, now: float) -> Pack | None:
        readings, preflight = self._readings, self._preflight
        if readings.volts is None or preflight.cells is None or not readings.has_status(now):
            return None
        counts_down = self.FIRMWARE.counts_charge_down and readings.gives_percentage
        return Pack(
            cell_volts(readings.volts, preflight.cells, preflight.cell),
            preflight.full_cell,
            counts_down,
            preflight.cell,
        )

    def _findings(self, now: float) -> tuple[str, ...]:
        readings = self._readings
        if now >= self._heard_until:
            return (
                STALE if readings.latency.excess and now < self._heard_until + readings.latency.excess else UNHEARD,
            )
        found = self._wiring.findings(now)
        if not self._armed:
            found += ailments(now, readings, self.FIRMWARE, self._preflight)
        elif readings.fix(now) is None:
            found.append("no position fix")
        elif not tells_charge(now, readings, self._preflight):
            found.append("no battery reading")
        if self._phase is GROUND:
            found += self._preflight.findings()
            if not found and readings.landed(now) is None:
                found.append("the autopilot does not say whether it has landed; it must send EXTENDED_SYS_STATE")
            if now < self._refusal_until:
                found.append(readings.explained(now, self._refusal))
        return tuple(found)

    def _pursue(self, now: float, address: Address, command: Command | None) -> list[MAVLink_message]:
        if command is not None and command.mode is not None:
            self._asked_mode = command.mode
        return self._exchange.pursue(now, address, command)

    def _next_command(self, now: float, want: Want) -> Command | None:
        phase = self._phase
        if phase is GROUND:
            return self._on_ground(now, want)
        if isinstance(want, Idle):
            return None
        if phase is LANDING or isinstance(want, Land):
            self._phase = LANDING
            return None if self._mode == self.LAND.mode else self.LAND
        if phase is LIFTING:
            return self._take_off() if isinstance(want, TakeOff) else None
        if phase is CLIMBING and self._climbed:
            return self._steered_mode(now)
        return self._in_flight(want)

    def _on_ground(self, now: float, want: Want) -> Command | None:
        if isinstance(want, TakeOff) and not self._findings(now):
            return self._launch(now, want)
        self._launch_point = None
        if self._armed:
            return _DISARM if self._readings.landed(now) else None
        return self._at_rest(want) if now >= self._wiring.shared_until else None

    def _launch(self, now: float, want: TakeOff) -> Command | None:
        if self._launch_point is None:
            self._launch_point = self._readings.fix(now)
            self._move_home()
        if self._mode != self.LAUNCH_MODE.mode:
            return self.LAUNCH_MODE
        if not self._armed:
            if self._home.due:
                return None
            self._arming_until = now + _HEARTBEAT_LIFE
            return _ARM
        self._phase, self._pad_altitude, self._climbed = LIFTING, self._readings.altitude, False
        self._climb_height, self._climb_until = want.height, now + _CLIMB_PATIENCE + want.height
        self._move_home()  # again, in case arming has moved it
        return self._take_off()

    def _move_home(self) -> None:
        point = (self._backstop and self._backstop.home) or self._launch_point
        if point and self._pad_altitude is not None:
            self._home.move(point, self._pad_altitude + (self._backstop.home_height if self._backstop else 0.0))
        elif point and self._launch_point:
            self._home.move(point, self._readings.altitude)

    def _meet(self, now: float, beat: MAVLink_message) -> None:
        if self._address is not None:
            self._wiring.hear_rival(now, self._address.system, beat.get_srcSystem())
        elif beat.autopilot == self.FIRMWARE.autopilot:
            self._address = Address(beat.get_srcSystem(), beat.get_srcComponent())
            self._mode, self._armed = beat.custom_mode, _is_armed(beat)
            self._rates = Rates(self.FIRMWARE, now, asked=self._armed)
            if self._armed:
                self._pick_up(beat)
            self._hear(now, beat)

    def _pick_up(self, beat: MAVLink_message) -> None:
        if self._pad_altitude is None:
            self._let_go()
            return
        self._phase = FLYING
        if self._taken_over:
            return
        if self._mode == self.LAND.mode:
            self._phase = LANDING
        elif self._awaits_agent(beat):
            self._regain()
        else:
            self._let_go()

    def _hear(self, now: float, beat: MAVLink_message) -> None:
        late = self._readings.latency.excess
        if now - late >= self._heard_until + _LONG_SILENCE:  # it may have rebooted, or been set up anew
            self._vehicle_type = beat.type
            self._preflight = self._new_preflight()
        missed_beats, self._heard_until = now >= self._heard_until, now - late + _HEARTBEAT_LIFE
        self._wiring.hear(now, beat)
        mode = beat.custom_mode
        if now < self._lag_until and self._is_of_before(beat):
            return
        was_armed, self._armed = self._armed, _is_armed(beat)
        if self._armed and not was_armed and now >= self._arming_until:
            self._mode = mode
            self._let_go()
        elif mode != self._mode:
            if mode != self._asked_mode and not self._taken_over and self._follows_by_itself(now, beat):
                self._mode = mode
            else:
                was_steered = self._phase is FLYING and not self._taken_over
                self._note_mode(mode)
                if was_steered and self._taken_over and mode == self.LAND.mode:
                    self._blind_landing.begin(now, beat)
        self._blind_landing.follow(now, beat, missed_beats=missed_beats)
        if not self._armed or self._taken_over:
            self._note_ground_contact(now)

    def _note_reboot(self, now: float) -> None:
        self._readings.clock_fell = False
        self._preflight, self._rates = self._new_preflight(), Rates(self.FIRMWARE, now)
        if self._address:
            self._wiring.note_clock_fall(now, self._address.system)

    def _note_mode(self, mode: int) -> None:
        asked, steered = mode == self._asked_mode, mode == self.STEERED_MODE.mode
        self._mode, self._asked_mode = mode, None
        if not self._armed:
            return
        # A ground station's "fly to here" uses the steered mode too, so that alone is no hand-back.
        if self._taken_over and steered and asked:
            self._regain()
        elif self._taken_over or not asked:
            self._let_go()
        elif steered and self._phase is CLIMBING:
            self._phase = FLYING

    def _regain(self) -> None:
        self._taken_over, self._regained, self._hand_back_until = False, True, -math.inf
        if self._phase is not GROUND and self._readings.altitude_known:
            self._pad_altitude = self._zero()
        self._move_home()

    def _let_go(self) -> None:
        """Whatever was under way is over: after a hand-back, an aircraft in the air takes setpoints."""
        self._taken_over, self._hand_back_until = True, -math.inf
        self._blind_landing.end()
        self._asked_mode = None
        self._exchange = Exchange()
        self._gimbal.start_afresh()
        if self._phase is not GROUND:
            self._phase = FLYING

    def _note_ground_contact(self, now: float) -> None:
        landed, phase = self._readings.landed(now), self._phase
        if not self._armed:
            if phase is GROUND or landed is not False:
                self._come_to_rest()
        elif landed:
            if self._regained and phase is FLYING and not self._taken_over:
                self._phase = LANDING  # a setpoint must not lift it, and landing disarms it
        elif landed is False:
            self._regained = False
            if phase is LIFTING:
                self._phase = CLIMBING
            elif phase is GROUND:
                self._phase = FLYING
                self._let_go()
        elif phase is GROUND and self._taken_over:
            self._phase = FLYING  # armed by somebody else, and nothing says that it is down

    def _come_to_rest(self) -> None:
        if self._phase is not GROUND:
            self._launch_point = self._home.due = None
            self._preflight.reread()
        self._phase, self._pad_altitude, self._taken_over, self._regained = GROUND, None, False, False

    def _note_climb(self, now: float) -> None:
        high_enough = self._readings.altitude - self._zero() >= _NEARLY_THERE * self._climb_height
        if high_enough or (now >= self._climb_until and self._readings.landed(now) is False):
            self._climbed = True
            if self._mode == self.STEERED_MODE.mode:
                self._phase = FLYING

    def _settle(self, now: float, ack: MAVLink_message) -> None:
        self._rates.settle(ack)
        self._gimbal.settle(ack)
        if self._preflight.busy:
            self._preflight.take(now, ack)
        if answer := self._exchange.settle(ack):
            self._note_answer(now, answer)
        elif (answer := self._home.settle(now, ack)) and not answer.accepted and (self._launch_point or self._armed):
            self._note_refusal(now, "the autopilot refused its home position")

    def _note_answer(self, now: float, answer: Answer) -> None:
        command = answer.command
        if answer.accepted and (command == _ARM or command.mode not in (None, self._mode)):
            self._left_mode, self._lag_until = self._mode, now + _HEARTBEAT_LAG
            if command.mode is None:
                self._armed = True
            else:
                self._note_mode(command.mode)
        elif not answer.accepted and not answer.resent:
            self._asked_mode = None
        if command.id == mavlink.MAV_CMD_NAV_TAKEOFF:
            self._note_take_off(now, answer)
        elif not answer.accepted and command in (_ARM, self.LAUNCH_MODE):
            self._note_refusal(now, "arming refused" if command == _ARM else "the mode for a launch was refused")

    def _note_take_off(self, now: float, answer: Answer) -> None:
        if self._phase is not LIFTING:
            return
        # A second copy is refused when the first has already lifted the aircraft.
        if answer.accepted or answer.resent:
            self._phase = CLIMBING
        else:
            self._phase, self._pad_altitude = GROUND, None
            self._note_refusal(now, "take-off refused")

    def _note_refusal(self, now: float, refusal: str) -> None:
        self._refusal, self._refusal_until = refusal, now + _REFUSAL_LIFE


def _is_armed(beat: MAVLink_message) -> bool:
    return bool(beat.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)
