"""Whether a resonance stops the loads that come up to it. Symbols: docs/machines/anti-resonance.md."""

import math
from typing import NamedTuple

from objectives.machines.anti_resonance.lifting import Drive, Instant, rotor_speed
from objectives.machines.anti_resonance.poles import Pole, poles
from objectives.machines.anti_resonance.response import inverse, point_at, screen_of
from objectives.numerics.compilation.kernels import Record, inlined, jitable

_GRIP_RESERVE = 1.03
_SLIP = math.radians(65)  # of the envelope behind its phase at resonance; at 90° it no longer brakes at all
_GRADED = 0.2  # how far either way the grip that just holds is looked for
_STEP, _STEPS = 0.14, 160  # of a passage, in its own unit of time; it goes on longer while the outcome is open


class Passage(NamedTuple):
    """A resonance that the loads come up to."""

    own: Pole
    neighbour: Pole
    brake: float  # of all else, taken as constant
    inertia: float  # 1 − ε S²/2, as platform 2 gives way to the loads
    top_speed: float  # the rotor's, up to which it can hold the loads


@jitable
def passages(design: Record) -> tuple[Passage, Passage]:
    """The resonance before the mode, and the mode's own."""
    coupling = design.epsilon * design.S**2 / 2
    low, middle, high = poles(screen_of(design), coupling, (design.resonance_1, design.resonance_2, design.resonance_3))
    peak = 1j * design.last_frequency
    if abs(high.root - peak) < abs(middle.root - peak):
        middle, high = high, middle
    nearest = high if abs(high.root - middle.root) < abs(low.root - middle.root) else low
    top = point_at(screen_of(design), low.root.imag).n if design.min_rotor_speed > 0 else 0.0
    first = _passage(design, low, middle, 1.05 * top, 1.15)  # here it is a firm grip that is unsafe
    return first, _passage(design, middle, nearest, design.max_rotor_speed, 1 / _GRIP_RESERVE)


@jitable
def _passage(design: Record, own: Pole, neighbour: Pole, top_speed: float, firmness: float) -> Passage:
    omega = own.root.imag
    brake = design.epsilon * design.beta * (point_at(screen_of(design), omega).n - omega)
    for pole in (own, neighbour):
        brake -= (pole.grip * inverse(1j * omega - pole.root)).real
    inertia = 1 - design.epsilon * design.S**2 / 2
    return Passage(Pole(own.root, own.grip * firmness), neighbour, brake, inertia, top_speed)


@inlined
def _firmer(passage: Passage, factor: float) -> Passage:
    (root, grip), neighbour, brake, inertia, top_speed = passage
    return Passage(Pole(root, factor * grip), neighbour, brake, inertia, root.imag + factor * (top_speed - root.imag))


@jitable
def entry_speed(drive: Drive, passage: Passage) -> float:
    """Of the loads. Below it, a resonance only follows them."""
    omega = passage.own.root.imag
    return min(max(omega - 5 * abs(passage.own.grip) ** (1 / 3), omega / 3), 0.9 * drive.speed)


@inlined
def _following(pole: Pole, speed: float, acceleration: float) -> complex:
    """The envelope well below its resonance."""
    z = 1j * speed - pole.root
    return inverse(z - 1j * acceleration * inverse(z))


@inlined
def _advanced(envelope: complex, pole: Pole, speed: float, h: float) -> complex:
    """By the implicit midpoint rule, which is stable however far away the resonance is."""
    return (2 * envelope + h) * inverse(1 + h / 2 * (1j * speed - pole.root)) - envelope


@jitable
def hold(drive: Drive, passage: Passage, entry: Instant) -> float:
    """Positive if a resonance stops the loads: the share of the phase that is left before they would slip."""
    own, neighbour, brake, inertia, _ = passage
    c, (time, speed) = drive.drag, entry
    acceleration = max(0.0, c * (rotor_speed(drive, time) - speed))
    rate = math.sqrt(abs(own.grip) ** (2 / 3) + acceleration / 4)
    h = _STEP / rate
    kick = h / (inertia + c * h / 2)
    near, far = _following(own, speed, acceleration), _following(neighbour, speed, acceleration)
    speed += h / 2 * acceleration / (1 + c * h / 2)  # leapfrog: the speed is half a step ahead
    slip, lag, worst = math.sin(_SLIP) ** 2, -1.0, -1.0  # each is sin χ |sin χ|
    for step in range(8 * _STEPS):
        before, lag_before = near, lag
        near, far, time = _advanced(near, own, speed, h), _advanced(far, neighbour, speed, h), time + h
        force = own.grip * near
        lag = -force.imag * abs(force.imag) / (force.real**2 + force.imag**2)
        gain = kick * (c * (rotor_speed(drive, time) - speed) - brake - force.real - (neighbour.grip * far).real)
        if lag > slip or (lag > 0 > force.real):
            share = (slip - lag_before) / (lag - lag_before) if lag > slip else 1.0
            turning = speed + (share - 0.5) * gain - own.root.imag - inverse(before + share * (near - before)).imag
            return -math.log1p((turning / abs(own.grip) ** (1 / 3)) ** 2) / 2 - 1e-9
        speed, worst = speed + gain, max(worst, lag)
        if time > drive.run_up and lag < worst - 0.1:  # they swing back, and the pull grows no more
            break
        if step > _STEPS and (lag <= lag_before or (lag < -0.5 and acceleration < rate**2 / 8)):
            break
    swing = 1 - math.asin(math.copysign(math.sqrt(abs(worst)), worst)) / _SLIP
    return min(swing, _keeps_up(drive, passage, time, abs(near)))


@jitable
def _keeps_up(drive: Drive, passage: Passage, time: float, envelope: float) -> float:
    """Positive if the swing grows fast enough to hold the loads to the end of the run-up.

    With x the pull and p the envelope, each over its greatest steady value, d(p²)/dt = 2δ (x − p²). They slip at x = p.
    """
    decay, omega = -passage.own.root.real, passage.own.root.imag
    span = max(passage.top_speed - omega, 1e-9 * omega)
    pull, last = max(0.0, rotor_speed(drive, time) - omega) / span, max(0.0, drive.speed - omega) / span
    square = (envelope * decay) ** 2
    if time < drive.run_up and last > 0:
        left = 2 * decay * drive.run_up * (last - pull) * span / drive.speed
        square = last + (square - pull) * math.exp(-left) + (last - pull) * math.expm1(-left) / max(left, 1e-300)
    return 1 - last / math.sqrt(max(square, 1e-300))


@jitable
def grip_to_spare(drive: Drive, passage: Passage, entry: Instant) -> float:
    """The share of its grip that a resonance could lose and still hold the loads; negative if it needs more.

    It has the sign of `_hold`, which jumps where the loads linger between being held and slipping. This does not.
    """
    holds = hold(drive, passage, entry) >= 0
    weak, firm = (1 - _GRADED, 1.0) if holds else (1.0, 1 + _GRADED)
    edge = weak if holds else firm
    beyond = hold(drive, _firmer(passage, edge), entry)
    if (beyond >= 0) == holds:
        return 1 - edge + (1 - _GRADED) * beyond
    for _ in range(30):
        middle = (weak + firm) / 2
        weak, firm = (weak, middle) if hold(drive, _firmer(passage, middle), entry) >= 0 else (middle, firm)
    return 1 - firm
