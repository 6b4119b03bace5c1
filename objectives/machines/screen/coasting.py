"""The largest travel of a sprung body whose rotors coast down through its resonances, quick enough for a search.

The angle at which a rotor meets a resonance is a matter of chance, and so is the phase between two rotors, which fall
out of step there. So many stops are run side by side, in a loop that the compiler turns into vector instructions. A
`design` is a record of the type `verlet.DESIGN`, and `like` is a state or a rotor that lends its constants.

Travel is the body's largest displacement at a spring. The body's coordinates are (x, y, α), with the indices 0, 1 and
2: x is along the deck, y is up, and α is the pitch. m, K and C are their masses, stiffnesses and dampings. p is the
position of the centre of mass with the unbalances, and `dp` and `ddp` are its time derivatives. `moments[k]` is the
phasor of rotor k's static moment in each coordinate. A rotor's `turn` is e^{iθ}, its `rate` is its angular speed, and
`h` is the time step.
"""

import cmath
import math

import numpy as np

from objectives.machine import GRAVITY
from objectives.machines.screen.verlet import MOST_STEPS, STEP, Body, Rotor, State, natural, state_of, step
from objectives.numerics.compilation.kernels import Record, inlined, jitable

_COUNT = 16  # the stops that are run: more find a larger travel, at a cost in proportion
_STEPS_AT_ONCE = 8  # the steps between two checks of whether all rotors have passed the resonances
# _ABOVE and _SPREAD gave the least scatter against whole stops of random designs, for their cost.
_ABOVE = 1.3  # the speed at which the simulation of a stop begins, over the highest natural frequency
_SPREAD = 1.2  # rad; the range of the phase shifts that are tried about the steady one
_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples spread the phases evenly
_BELOW, _FAR_BELOW, _BELOW_HARMONICS = 0.8, 0.3, 0.2
"""Speeds at which a stop is over, as shares of the lowest natural frequency.

`_BELOW` is for a slow stop, `_FAR_BELOW` is the lowest for a sharp one, and `_BELOW_HARMONICS` is for rotors that turn
so unevenly under their weight that their harmonics resonate too.
"""

# The states of all the stops, with the stop as the last index.
_VECTORS = [(name, np.float64, (3, _COUNT)) for name in ("p", "dp", "ddp")]
_ROTORS = [(name, np.float64, (2, _COUNT)) for name in ("cos", "sin", "rate", "acceleration")]
STOPS = np.dtype((np.record, [*_VECTORS, *_ROTORS, ("travel", np.float64, (_COUNT,))]))


@inlined
def _stored_rotor(stops: Record, i: int, k: int, like: Rotor) -> Rotor:
    """Return rotor i of stop k."""
    turn = complex(stops.cos[i, k], stops.sin[i, k])
    return Rotor(like.cos, like.sin, turn, 0.0, stops.rate[i, k], stops.acceleration[i, k])


@inlined
def _stored_state(stops: Record, k: int, like: State) -> State:
    """Return the state of stop k."""
    p, dp, ddp = stops.p, stops.dp, stops.ddp
    return State(
        (p[0, k], p[1, k], p[2, k]),
        (dp[0, k], dp[1, k], dp[2, k]),
        (ddp[0, k], ddp[1, k], ddp[2, k]),
        _stored_rotor(stops, 0, k, like.first),
        _stored_rotor(stops, 1, k, like.second),
        stops.travel[k],
    )


@inlined
def _store_rotor(stops: Record, i: int, k: int, rotor: Rotor) -> None:
    """Keep `rotor` as rotor i of stop k."""
    stops.cos[i, k], stops.sin[i, k] = rotor.turn.real, rotor.turn.imag
    stops.rate[i, k], stops.acceleration[i, k] = rotor.rate, rotor.acceleration


@inlined
def _store(stops: Record, k: int, state: State) -> None:
    """Keep `state` as that of stop k."""
    stops.p[0, k], stops.p[1, k], stops.p[2, k] = state.p
    stops.dp[0, k], stops.dp[1, k], stops.dp[2, k] = state.dp
    stops.ddp[0, k], stops.ddp[1, k], stops.ddp[2, k] = state.ddp
    _store_rotor(stops, 0, k, state.first)
    _store_rotor(stops, 1, k, state.second)
    stops.travel[k] = state.travel


@inlined
def _advance(body: Body, like: State, stops: Record, h: float, torque: float) -> None:
    """Take one step of every stop. The braking torque is no more than halts a rotor within the step."""
    halting = body.inertia / (h + 1e-300)
    for k in range(_COUNT):
        state = _stored_state(stops, k, like)
        first = max(-torque, min(torque, halting * state.first.rate))
        second = max(-torque, min(torque, halting * state.second.rate))
        _store(stops, k, step(body, state, h, -first, -second))


@inlined
def _lowest_rate_squared(body: Body, rotor: Rotor) -> float:
    """Return the rotor's rate squared, if its unbalance fell to the bottom."""
    height = rotor.cos[1] * rotor.turn.real + rotor.sin[1] * rotor.turn.imag
    return rotor.rate**2 + 2 * GRAVITY * (height + math.sqrt(rotor.cos[1] ** 2 + rotor.sin[1] ** 2)) / body.inertia


@inlined
def _largest_rate(body: Body, like: State, stops: Record, rotors: int) -> float:
    """Return the largest rate that any rotor has the energy for."""
    most = 0.0
    for k in range(_COUNT):
        most = max(most, _lowest_rate_squared(body, _stored_rotor(stops, 0, k, like.first)))
        if rotors > 1:
            most = max(most, _lowest_rate_squared(body, _stored_rotor(stops, 1, k, like.second)))
    return math.sqrt(most)


@inlined
def _with_energy(body: Body, rotor: Rotor, rate: float) -> Rotor:
    """Return the rotor with the energy that gives it this rate at the bottom."""
    own = math.sqrt(max(rate**2 + rotor.rate**2 - _lowest_rate_squared(body, rotor), 0.0))
    return Rotor(rotor.cos, rotor.sin, rotor.turn, 0.0, own, 0.0)


@jitable
def _phase_shift(design: Record, rate: float) -> float:
    """Return the first rotor's synchronised lead at this rate: arg W in docs/machines/twin-vibrator.md."""
    W = 0j
    for i in range(3):
        spring, damper = design.K[i] - design.m[i] * rate**2, design.C[i] * rate
        W += spring / (spring**2 + damper**2 + 1e-300) * design.moments[0, i].conjugate() * design.moments[1, i]
    return cmath.phase(W)


@jitable
def largest_travel(design: Record, body: Body, stops: Record) -> float:
    """Return the largest travel at a spring over all the stops, or NaN if they are too slow to simulate.

    Each runs from a steady motion above the resonances until all that move the springs are passed. `stops` is a record
    of the type `STOPS` to work in.
    """
    rotors = 1 if design.moments[1, 1] == 0 else 2
    slowing, fall = design.coast_torque / body.inertia, 4 * GRAVITY * abs(design.moments[0, 1]) / body.inertia
    highest = max(natural(design, 0), natural(design, 1), natural(design, 2))
    lowest = min(natural(design, 1), natural(design, 2)) if design.arm else natural(design, 1)
    high = math.sqrt(min(design.speed, _ABOVE * highest + 2 * math.sqrt(slowing)) ** 2 + fall)
    low = max(_BELOW * min(lowest, high) - math.sqrt(slowing), _FAR_BELOW * min(lowest, high))
    if fall > (lowest / 2) ** 2:  # `fall` is what the unbalance's fall from the top adds to the rate squared
        low = _BELOW_HARMONICS * min(lowest, high)
    longest = (high - low) / slowing + body.period
    if not longest * body.quickest / STEP < MOST_STEPS:
        return math.nan
    like, shift = state_of(design, 1 + 0j, 1 + 0j, 0.0), _phase_shift(design, high)
    spread = _SPREAD if design.moments[0, 2] or design.moments[1, 2] else 2 * math.pi  # any phase, with no layout
    for k in range(_COUNT):
        angle = 2 * math.pi * k / _COUNT
        lead = shift + spread * ((k * _GOLDEN) % 1 - 0.5)
        state = state_of(design, cmath.rect(1.0, angle + lead), cmath.rect(1.0, angle), high)
        first, second = _with_energy(body, state.first, high), _with_energy(body, state.second, high)
        _store(stops, k, State(state.p, state.dp, state.ddp, first, second, 0.0))
    _advance(body, like, stops, 0.0, design.coast_torque)  # for the accelerations
    time, end = 0.0, 2 * longest
    while time < end:
        rate = _largest_rate(body, like, stops, rotors)
        if rate <= low:
            end = min(end, time + body.period / 2)
        h = STEP / max(body.quickest, rate / 2)
        for _ in range(_STEPS_AT_ONCE):
            _advance(body, like, stops, h, design.coast_torque)
        time += _STEPS_AT_ONCE * h
    return float(stops.travel.max())
