"""The passage of the anti-resonance machine's loose loads through a resonance: whether it captures them.

A rotor drags the loads (balls, rollers or pendulums) up to the speed Ω, and they shake three sprung platforms. Each
pole λ of the platforms has a complex envelope A, through which it brakes the loads with the strength g:

    Ȧ = (λ − iΩ) A + 1        inertia × Ω̇ = c (n(t) − Ω) − Σ Re(g A)

c = εβ is the drag, n(t) the rotor's speed, ε the loads' coupling to their platform, and S their unbalance. The pull is
the drag's torque, δ = −Re λ is a pole's decay rate, and the lag χ is the angle by which g A is behind its phase at
resonance. The loads are captured if the brake stops their acceleration (the Sommerfeld effect), and otherwise they slip
through. A margin is positive if they are captured. A `design` is a record of one design's scaled parameters and steady
outputs. See "The start" in docs/machines/anti-resonance.md.
"""

import math
from typing import NamedTuple

from objectives.machines.anti_resonance.lifting import Drive, Instant, rotor_speed
from objectives.machines.anti_resonance.poles import Pole, poles
from objectives.machines.anti_resonance.response import inverse, point_at, screen_of
from objectives.numerics.compilation.kernels import Record, inlined, jitable
from objectives.numerics.roots import bisect

_STRENGTH_RESERVE = 1.03  # the mode's pole is taken as this much weaker, so that an error refuses a start
_FIRST_STRENGTH_RESERVE, _FIRST_SPEED_RESERVE = 1.15, 1.05
"""Safety factors on the first resonance's strength and top speed. It must be passed, so errors are covered the other
way.
"""
_SLIP = math.radians(65)  # the lag at which the loads count as slipping; at 90° the pole no longer brakes at all
_GRADED, _HALVINGS = 0.2, 30
"""The share, either way, within which the strength that just captures is looked for, and the bisections that find it.
"""
_STEP, _STEPS = 0.14, 160
"""The time step, in a passage's own unit of time, and the usual count of steps. More follow while the outcome is open.
"""
_ENTRY_WIDTHS = 5  # how far below a resonance its passage begins, in its widths |g|^(1/3)
_LATEST_ENTRY = 0.9  # the highest entry speed, over the rotor's, which the loads approach but never reach
_SWUNG_BACK = 0.1  # a fall of the lag from its worst by this much shows that the worst is over
_FAR_FROM_SLIP = -0.5  # a lag below this, 45° ahead of the phase at resonance, is safe under a gentle pull


class Passage(NamedTuple):
    """A resonance that the loads approach: its own pole, and the nearest other one."""

    own: Pole
    neighbour: Pole
    brake: float  # the braking torque of all other poles, taken as constant
    inertia: float  # 1 − ε S²/2, as platform 2 gives way to the loads
    top_speed: float  # the highest rotor speed at which this resonance can hold the loads


@jitable
def passages(design: Record) -> tuple[Passage, Passage]:
    """Return the first resonance, which the loads must pass, and that of the working mode, which must capture them."""
    coupling = design.epsilon * design.S**2 / 2
    low, middle, high = poles(screen_of(design), coupling, (design.resonance_1, design.resonance_2, design.resonance_3))
    peak = 1j * design.last_frequency
    if abs(high.root - peak) < abs(middle.root - peak):
        middle, high = high, middle
    nearest = high if abs(high.root - middle.root) < abs(low.root - middle.root) else low
    top = point_at(screen_of(design), low.root.imag).n if design.min_rotor_speed > 0 else 0.0
    first = _passage(design, low, middle, _FIRST_SPEED_RESERVE * top, _FIRST_STRENGTH_RESERVE)
    return first, _passage(design, middle, nearest, design.max_rotor_speed, 1 / _STRENGTH_RESERVE)


@jitable
def _passage(design: Record, own: Pole, neighbour: Pole, top_speed: float, factor: float) -> Passage:
    """Return the passage of the pole `own`, with its strength multiplied by `factor`."""
    omega = own.root.imag
    brake = design.epsilon * design.beta * (point_at(screen_of(design), omega).n - omega)
    for pole in (own, neighbour):
        brake -= (pole.strength * inverse(1j * omega - pole.root)).real
    inertia = 1 - design.epsilon * design.S**2 / 2
    return Passage(Pole(own.root, own.strength * factor), neighbour, brake, inertia, top_speed)


@inlined
def _scale_strength(passage: Passage, factor: float) -> Passage:
    """Return the passage with its own pole `factor` times as strong."""
    (root, strength), neighbour, brake, inertia, top_speed = passage
    top_speed = root.imag + factor * (top_speed - root.imag)
    return Passage(Pole(root, factor * strength), neighbour, brake, inertia, top_speed)


@jitable
def entry_speed(drive: Drive, passage: Passage) -> float:
    """Return the loads' speed at which a passage begins. Below it, the resonance only follows them."""
    omega = passage.own.root.imag
    return min(
        max(omega - _ENTRY_WIDTHS * abs(passage.own.strength) ** (1 / 3), omega / 3), _LATEST_ENTRY * drive.speed
    )


@inlined
def _quasi_steady_envelope(pole: Pole, speed: float, acceleration: float) -> complex:
    """Return a pole's envelope well below its resonance."""
    z = 1j * speed - pole.root
    return inverse(z - 1j * acceleration * inverse(z))


@inlined
def _step_envelope(envelope: complex, pole: Pole, speed: float, h: float) -> complex:
    """Return the envelope a step on, by the implicit midpoint rule, which is stable however far the resonance is."""
    return (2 * envelope + h) * inverse(1 + h / 2 * (1j * speed - pole.root)) - envelope


@jitable
def slip_margin(drive: Drive, passage: Passage, entry: Instant) -> float:
    """Return the share of the phase lag that is left before the loads would slip: positive if they are captured."""
    own, neighbour, brake, inertia, _ = passage
    c, (time, speed) = drive.drag, entry
    acceleration = max(0.0, c * (rotor_speed(drive, time) - speed))
    rate = math.sqrt(abs(own.strength) ** (2 / 3) + acceleration / 4)
    h = _STEP / rate
    kick = h / (inertia + c * h / 2)
    near, far = _quasi_steady_envelope(own, speed, acceleration), _quasi_steady_envelope(neighbour, speed, acceleration)
    speed += h / 2 * acceleration / (1 + c * h / 2)  # leapfrog: the speed is half a step ahead
    slip, lag, worst = math.sin(_SLIP) ** 2, -1.0, -1.0  # each is sin χ |sin χ|
    for step in range(8 * _STEPS):
        before, lag_before = near, lag
        near, far, time = _step_envelope(near, own, speed, h), _step_envelope(far, neighbour, speed, h), time + h
        force = own.strength * near
        lag = -force.imag * abs(force.imag) / (force.real**2 + force.imag**2)
        rise = kick * (c * (rotor_speed(drive, time) - speed) - brake - force.real - (neighbour.strength * far).real)
        if lag > slip or (lag > 0 > force.real):
            share = (slip - lag_before) / (lag - lag_before) if lag > slip else 1.0
            turning = speed + (share - 0.5) * rise - own.root.imag - inverse(before + share * (near - before)).imag
            return -math.log1p((turning / abs(own.strength) ** (1 / 3)) ** 2) / 2 - 1e-9
        speed, worst = speed + rise, max(worst, lag)
        if time > drive.run_up and lag < worst - _SWUNG_BACK:  # they swing back, and the pull grows no more
            break
        if step > _STEPS and (lag <= lag_before or (lag < _FAR_FROM_SLIP and acceleration < rate**2 / 8)):
            break
    swing = 1 - math.asin(math.copysign(math.sqrt(abs(worst)), worst)) / _SLIP
    return min(swing, _growth_margin(drive, passage, time, abs(near)))


@jitable
def _growth_margin(drive: Drive, passage: Passage, time: float, envelope: float) -> float:
    """Return a margin that is positive if the swing grows fast enough to keep the loads all through the run-up.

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
def strength_margin(drive: Drive, passage: Passage, entry: Instant) -> float:
    """Return the share of its strength that a resonance could lose and still capture the loads.

    It is negative if more is needed. It has the sign of `slip_margin`, which jumps where the loads linger between
    capture and slipping. This does not.
    """
    captured = slip_margin(drive, passage, entry) >= 0
    weak, strong = (1 - _GRADED, 1.0) if captured else (1.0, 1 + _GRADED)
    edge = weak if captured else strong
    beyond = slip_margin(drive, _scale_strength(passage, edge), entry)
    if (beyond >= 0) == captured:
        return 1 - edge + (1 - _GRADED) * beyond
    return 1 - bisect(_captures, weak, strong, _HALVINGS, (drive, passage, entry))[1]


@jitable
def _captures(factor: float, drive: Drive, passage: Passage, entry: Instant) -> bool:
    """Return whether the resonance captures the loads if its strength is multiplied by `factor`."""
    return slip_margin(drive, _scale_strength(passage, factor), entry) >= 0
