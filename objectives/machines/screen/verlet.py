"""The velocity Verlet method for one or two unbalanced rotors on a sprung body, in long steps.

The equations are those of rotors.py, where the body moves by q = (x, y, α). Here they are written for p = q + Σ R/m,
the centre of mass of the body with its unbalances, which only the springs move. R = me g(θ) is a rotor's static moment,
and L is its derivative by θ. A `design` is a record of the type `DESIGN`.

x is along the deck, y is up, and α is the pitch. m, K and C are their masses, stiffnesses and dampings. θ is a rotor's
angle, me its unbalance, and g(θ) the direction of the unbalance in x and y, with its lever in α. `h` is the time step.
Travel is the body's largest displacement at the springs, which stand at ±`arm` from its centre. In `DESIGN`, a motor's
torque is `slope` times its shortfall from `speed`, and `bias` is half the mismatch of the two motors' torques.
"""

import math
from typing import NamedTuple

import numpy as np

from objectives.machine import GRAVITY
from objectives.numerics.compilation.kernels import Record, inlined, jitable

Triple = tuple[float, float, float]  # of x, y and α

DESIGN = np.dtype(
    [(name, np.float64, 3) for name in ("m", "K", "C")]
    + [("moments", np.complex128, (2, 3))]  # me g of each rotor; a second that is zero is not there
    + [(name, np.float64) for name in ("arm", "inertia", "speed", "slope", "starting_torque", "coast_torque", "bias")]
)
STEP = 0.3  # the time step, in radians of the quickest free motion, whose frequency it raises by 0.4 %
MOST_STEPS = 4000  # the most steps of a passage through resonance; a slower one is left to a closed form


class Body(NamedTuple):
    """The constants of a design that a step needs. `per_m` is 1/m, and `inertia` is that of one rotor."""

    per_m: Triple
    K: Triple
    C: Triple
    arm: float
    inertia: float
    quickest: float  # the rate of the quickest free motion, in rad/s
    period: float  # the period of the body's vertical oscillation, or of a quarter of `quickest` if that is shorter


class Rotor(NamedTuple):
    """A rotor's constants and its state. Its static moment R is `cos` cos θ + `sin` sin θ."""

    cos: Triple
    sin: Triple
    turn: complex  # e^{iθ}
    theta: float
    rate: float
    acceleration: float


class State(NamedTuple):
    """The motion of the centre of mass p and of both rotors, at one instant. A `d` is d/dt."""

    p: Triple
    dp: Triple
    ddp: Triple
    first: Rotor
    second: Rotor
    travel: float  # the largest so far, at the springs


@inlined
def _add(a: Triple, factor: float, b: Triple) -> Triple:
    """Return a + factor × b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@inlined
def _times(a: Triple, b: Triple) -> Triple:
    """Return the product, element by element."""
    return a[0] * b[0], a[1] * b[1], a[2] * b[2]


@inlined
def _dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _mix(u: float, a: Triple, v: float, b: Triple) -> Triple:
    """Return u a + v b."""
    return u * a[0] + v * b[0], u * a[1] + v * b[1], u * a[2] + v * b[2]


@inlined
def _drift(rotor: Rotor, h: float) -> tuple[Rotor, Triple, Triple]:
    """Return the rotor a step on, with its rate at the half step, and its R and L.

    Series stand in for the small angle's sine and cosine.
    """
    rate = rotor.rate + h / 2 * rotor.acceleration
    d = h * rate
    s = d * d
    cos, sin = 1 - s * (1 / 2 - s * (1 / 24 - s / 720)), d * (1 - s * (1 / 6 - s * (1 / 120 - s / 5040)))
    turn = rotor.turn * complex(cos, sin)
    R, L = _mix(turn.real, rotor.cos, turn.imag, rotor.sin), _mix(-turn.imag, rotor.cos, turn.real, rotor.sin)
    return Rotor(rotor.cos, rotor.sin, turn, rotor.theta + d, rate, rotor.acceleration), R, L


@inlined
def _kick(rotor: Rotor, h: float, acceleration: float) -> Rotor:
    """Return the rotor with its rate taken from the half step to the step's end."""
    return Rotor(rotor.cos, rotor.sin, rotor.turn, rotor.theta, rotor.rate + h / 2 * acceleration, acceleration)


@inlined
def step(body: Body, state: State, h: float, torque_1: float, torque_2: float) -> State:
    """Return the state after the time `h`, with these torques of motor or friction on the rotors."""
    (first, R1, L1), (second, R2, L2) = _drift(state.first, h), _drift(state.second, h)
    w1, w2 = first.rate + h / 2 * first.acceleration, second.rate + h / 2 * second.acceleration
    dp = _add(state.dp, h / 2, state.ddp)
    p = _add(state.p, h, dp)
    q = _add(p, -1.0, _times(body.per_m, _add(R1, 1.0, R2)))
    dq = _add(_add(dp, h / 2, state.ddp), -1.0, _times(body.per_m, _mix(w1, L1, w2, L2)))
    ddp = _times(body.per_m, _mix(-1.0, _times(body.K, q), -1.0, _times(body.C, dq)))
    # With q̈ eliminated, two equations are left for the rotors.
    pull = _add(ddp, 1.0, _times(body.per_m, _mix(w1 * w1, R1, w2 * w2, R2)))
    T1, T2 = torque_1 - GRAVITY * L1[1] - _dot(L1, pull), torque_2 - GRAVITY * L2[1] - _dot(L2, pull)
    recoil = _times(body.per_m, L1)
    J1, J2, J12 = body.inertia - _dot(recoil, L1), body.inertia - _dot(_times(body.per_m, L2), L2), _dot(recoil, L2)
    per = 1 / (J1 * J2 - J12 * J12)
    first, second = _kick(first, h, (J2 * T1 + J12 * T2) * per), _kick(second, h, (J1 * T2 + J12 * T1) * per)
    return State(p, _add(dp, h / 2, ddp), ddp, first, second, max(state.travel, abs(q[1]) + body.arm * abs(q[2])))


@jitable
def natural(design: Record, i: int) -> float:
    """Return the undamped natural frequency of the body's coordinate i, in rad/s."""
    return math.sqrt(design.K[i] / design.m[i])


@jitable
def body_of(design: Record) -> Body:
    """Return the constants that a step needs."""
    m, K, C = design.m, design.K, design.C
    weight = GRAVITY * abs(design.moments[0, 1])
    quickest = math.sqrt((max(design.starting_torque, weight) + weight) / design.inertia)
    for i in range(3):
        quickest = max(quickest, natural(design, i) + C[i] / m[i])
    period = 2 * math.pi / max(natural(design, 1), quickest / 4)
    per_m = (1 / m[0], 1 / m[1], 1 / m[2])
    return Body(per_m, (K[0], K[1], K[2]), (C[0], C[1], C[2]), design.arm, design.inertia, quickest, period)


@jitable
def rotor_of(design: Record, k: int, turn: complex, rate: float) -> Rotor:
    """Return rotor k at the angle whose e^{iθ} is `turn`, and at a steady `rate`."""
    x, y, z = design.moments[k, 0], design.moments[k, 1], design.moments[k, 2]
    return Rotor((x.real, y.real, z.real), (-x.imag, -y.imag, -z.imag), turn, 0.0, rate, 0.0)


@jitable
def state_of(design: Record, turn_1: complex, turn_2: complex, rate: float) -> State:
    """Return the state in steady motion at this rate, with each rotor at the angle whose e^{iθ} is given."""

    def centre(i: int) -> complex:
        R = design.moments[0, i] * turn_1 + design.moments[1, i] * turn_2
        dynamic = complex(design.K[i] - design.m[i] * rate**2, design.C[i] * rate)
        return complex(R / design.m[i] + (R * rate**2 / dynamic if abs(dynamic) > 0 else 0j))

    x, y, z, zero = centre(0), centre(1), centre(2), (0.0, 0.0, 0.0)
    p, dp = (x.real, y.real, z.real), _add(zero, -rate, (x.imag, y.imag, z.imag))
    first, second = rotor_of(design, 0, turn_1, rate), rotor_of(design, 1, turn_2, rate)
    return State(p, dp, _add(zero, -(rate**2), p), first, second, 0.0)


@inlined
def step_size(body: Body, state: State) -> float:
    """Return a time step that resolves the body's free motion and the rotors' turning."""
    return STEP / max(body.quickest, abs(state.first.rate) / 2, abs(state.second.rate) / 2)
