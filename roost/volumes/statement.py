"""The method and every figure that went into the volumes, in words."""

from collections.abc import Iterator

from roost.records.export.flight_log import NOT_STATED
from roost.volumes import margins as method
from roost.volumes import relief
from roost.volumes.sizing import Volumes
from roost_mission.model import Mission
from roost_protocol.flight.config import BRAKING, TOUCHDOWN

HEADING = "Operational volume and ground risk buffer, by roost"

_SOURCE = (
    "The formulas are those of SORA for rotorcraft, after the Luftfahrt-Bundesamt's \"Guidance for Dimensioning of "
    'Flight Geography, Contingency Volume and Ground Risk Buffer". Each figure is the worst of any aircraft. Results '
    "are rounded up to 0.1 m, and each outline includes the one before it."
)


def statement(mission: Mission, volumes: Volumes) -> str:
    sections = {
        "Method": [_SOURCE],
        "Figures": _figures(mission, volumes),
        "Flight volume (flight geography)": _flight(mission, volumes),
        "Contingency volume": _contingency(volumes),
        "Ground risk buffer": _buffer(volumes),
        "Limits": [*cautions(mission, volumes), *_limits(mission, volumes)],
    }
    lines = [HEADING, f"Mission: {mission.name}", f"Operator: {mission.operator or NOT_STATED}"]
    lines += ["Registrations: " + ", ".join(f"{v.id}: {v.registration or NOT_STATED}" for v in mission.all_vehicles)]
    for title, sentences in sections.items():
        lines += ["", title, *(f"  {sentence}" for sentence in sentences)]
    return "\n".join(lines) + "\n"


def cautions(mission: Mission, volumes: Volumes) -> Iterator[str]:
    """What the mission leaves out, and may make the buffer too narrow."""
    vehicles = mission.all_vehicles
    if unsized := sum(each.size is None for each in vehicles):
        yield (
            f"The `size` of {unsized} of the {len(vehicles)} aircraft is {NOT_STATED}, so the buffer may be too "
            "narrow by half of it."
        )
    if mission.terrain and not relief.is_known(mission.terrain, volumes.buffer.outline):
        yield "The buffer reaches beyond the terrain that is loaded. If the ground falls there, it is too narrow."


def _figures(mission: Mission, volumes: Volumes) -> Iterator[str]:
    used, stated = volumes.margins, mission.volumes
    derived = (
        f"the greater of the airspeed of {method.fastest(mission):g} m/s plus the wind limit of "
        f"{method.strongest_wind(mission):g} m/s, and the autopilot's limit of {method.AUTOPILOTS_SPEED:g} times that "
        "airspeed"
    )
    braking = f"not stated, so that of braking at {BRAKING:g} m/s², which roost counts on"
    yield f"V0 = {used.speed:g} m/s, the greatest speed over the ground: {'stated' if stated.ground_speed else derived}"
    yield f"t = {used.reaction_time:g} s, the time to react: {'stated' if stated.reaction_time else 'the default'}"
    yield f"pitch = {used.pitch:.4g}°, while stopping: {'stated' if stated.pitch else braking}"
    yield f"CD = {f'{used.size:g} m' if used.size else NOT_STATED}, the size of the largest aircraft"
    accuracy = "the fleet's `accuracy`, and at least {:g} m".format
    yield f"S_GPS = {used.position_error:g} m, the error of position: {accuracy(method.LEAST_POSITION_ERROR)}"
    yield f"H_ERR = {used.height_error:g} m, the error of height: {accuracy(method.LEAST_HEIGHT_ERROR)}"
    yield f"S_POS = {method.POSITION_HOLDING:g} m, the error of holding a position: the default"
    yield f"S_K = {method.MAP_ERROR:g} m, the error of the map: the default"
    yield f"g = {method.GRAVITY:g} m/s²"


def _flight(mission: Mission, volumes: Volumes) -> Iterator[str]:
    flight, ceiling = volumes.flight, mission.airspace.ceiling
    yield "It is all that lies inside the fence. Keep-outs are not cut out, since a failsafe may cross them."
    yield from volumes.additions
    if (hill := volumes.hillside) is None:
        yield f"H_FG = {flight.height:g} m above the ground, the ceiling. The ground is taken to be level."
    else:
        yield f"The ground under it is from {hill.lowest:.1f} to {hill.highest:.1f} m above sea level."
        yield (
            "An autopilot's own return is level, so the top is the highest ground plus the greater of the ceiling "
            f"({ceiling:g} m) and the return height ({hill.return_height:g} m)."
        )
        yield f"H_FG = {flight.top:.1f} m above sea level, at most {flight.height:.1f} m above the ground"
    yield f"It covers {flight.outline.area / 10_000:,.2f} ha."


def _contingency(volumes: Volumes) -> Iterator[str]:
    used, volume = volumes.margins, volumes.contingency
    height = f"{volume.height:.1f} m above the ground"
    yield f"S_RZ = V0 * t = {used.reaction_distance:.2f} m, flown while reacting"
    yield f"S_CM = V0² / (2 * g * tan(pitch)) = {used.stopping_distance:.2f} m, flown while stopping"
    yield f"S_CV = S_GPS + S_POS + S_K + S_RZ + S_CM = {volume.width:.1f} m beyond the flight volume"
    yield f"H_RZ = {method.CLIMB_SHARE:g} * V0 * t = {used.reaction_height:.2f} m, climbed while reacting"
    yield f"H_CM = V0² / (2 * g) = {used.stopping_height:.2f} m, climbed while stopping"
    top = height if volume.top is None else f"{volume.top:.1f} m above sea level, at most {height}"
    yield f"H_CV = H_FG + H_ERR + H_RZ + H_CM = {top}"


def _buffer(volumes: Volumes) -> Iterator[str]:
    if hill := volumes.hillside:
        yield f"H_CV counts here from the lowest ground in the buffer, {hill.lowest_in_reach:.1f} m above sea level."
    is_ballistic = volumes.margins.rule == "ballistic"
    rule, formula = ("a ballistic fall", "V0 * sqrt(2 * H_CV / g)") if is_ballistic else ("the 1:1 rule", "H_CV")
    yield f"S_GRB = {formula} + CD / 2 = {volumes.buffer.width:.1f} m beyond the contingency volume, by {rule}"


def _limits(mission: Mission, volumes: Volumes) -> Iterator[str]:
    wind = method.strongest_wind(mission)
    yield "The volumes hold for this fleet and wind limit, with the autopilots set as `roost params` writes."
    yield "An aircraft whose agent dies near the fence may coast into the contingency volume before it stops."
    yield (
        "An aircraft that loses its satellite position lands, and drifts with the wind. From the top of the flight "
        f"volume, at {TOUCHDOWN:g} m/s in a wind of {wind:g} m/s, that is up to "
        f"{volumes.flight.height / TOUCHDOWN * wind:,.0f} m. The method does not allow for it."
    )
    if volumes.additions:
        yield "An ArduCopter that has breached its fence, or has no path planner, returns in a straight line."
    yield (
        "What a pilot flies by hand"
        + (", and the tankers, are" if mission.tankers else " is")
        + " not bounded by roost."
    )
