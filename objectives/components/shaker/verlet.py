"""The velocity Verlet method for a `Shaker`, in long steps, with a run in each lane of a vector.

The equations are those of the package, written for p = η + Σ R: the centre of mass of the bodies with their unbalances,
which only the springs move. η are the modal coordinates, R is a shaft's static moment, and L is its derivative by the
shaft's angle θ. A `d` is d/dt, and `h` is the time step.
"""

import cmath
import math
from typing import NamedTuple

from objectives.components.shaker import GOLDEN, REACHED, Phasors, Shaker
from objectives.machine import Array
from objectives.numerics.compilation.kernels import inlined, jitable
from objectives.numerics.compilation.lanes import WIDTH, Lanes, every, load, most, rows_of_zeros, store

STEP = 0.3  # the time step, in radians of the quickest free motion, whose frequency it raises by 0.4 %
OVERRUN = 20  # a run that takes this many times the most steps that were expected has broken down, and is given up
_UNRESOLVED = 3  # a mode that never resonates need only be stable: a step may span this many times more of it
HIGHEST = REACHED * _UNRESOLVED  # the frequency, over the speed, up to which such a mode costs no shorter steps


class Runs(NamedTuple):
    """The states of `WIDTH` runs, and the arrays that a step works in. The last axis of each is the run."""

    p: Array  # a row for each mode, as have the next five
    dp: Array
    ddp: Array
    eta: Array
    deta: Array
    pull: Array  # η̈ if no shaft changed its speed
    cos: Array  # of θ; a row for each shaft, as have the next six
    sin: Array
    theta: Array
    rate: Array
    acceleration: Array
    coming_rate: Array  # the rate at the step's end, if the acceleration stayed
    torque: Array  # of the motor or of friction, which the caller sets before each step
    levers: Array  # L, a row for each shaft and mode
    inertias: Array  # the shafts' mass matrix less the recoil, a row for each element
    along: Array  # the square of each spring's largest travel so far
    across: Array


class Scales(NamedTuple):
    """The frequencies of a design that set the pace of its runs, in rad/s, and the kind of its damping."""

    lowest: float  # of the modes that move a spring along its axis, or across it if that is wanted
    highest: float  # of those that can resonate
    quickest: float  # the rate of the quickest free motion that a step must resolve
    period: float  # of the lowest mode, or of a quarter of `quickest` if that is shorter
    is_coupled: bool  # the damping matrix is not diagonal


@jitable
def runs_for(shaker: Shaker) -> Runs:
    """Return the arrays for designs of this one's size."""
    shafts, modes = shaker.moments.shape
    a = rows_of_zeros(6 * modes).reshape((6, modes, WIDTH))
    b = rows_of_zeros(7 * shafts).reshape((7, shafts, WIDTH))
    levers, inertias = rows_of_zeros(shafts * modes), rows_of_zeros(shafts * shafts)
    along, across = rows_of_zeros(len(shaker.along)), rows_of_zeros(len(shaker.across) // 2)
    return Runs(
        a[0], a[1], a[2], a[3], a[4], a[5], b[0], b[1], b[2], b[3], b[4], b[5], b[6], levers, inertias, along, across
    )


@jitable
def quickest_rate(shaker: Shaker, modes: int) -> float:
    """Return the rate of the quickest motion to resolve: of the first `modes`, or of a shaft as it swings over."""
    quickest = 0.0
    for k in range(len(shaker.inertia)):
        weight = abs(shaker.weights[k])
        quickest = max(quickest, math.sqrt((max(shaker.starting_torque[k], weight) + weight) / shaker.inertia[k]))
    for j in range(modes):
        free = shaker.natural[j]
        for i in range(modes):  # a damper that couples modes is quicker than its share in any one of them
            free += abs(shaker.damping[j, i])
        quickest = max(quickest, min(free, max(REACHED * shaker.speed, free / _UNRESOLVED)))
    return quickest


@jitable
def scales_of(shaker: Shaker) -> Scales:
    """Return the frequencies that set the pace of a design's runs."""
    lowest, highest, is_coupled = math.inf, 0.0, False
    for j, natural in enumerate(shaker.natural):
        moves = len(shaker.across) > 0
        for row in shaker.along:
            moves |= row[j] != 0
        if moves and natural > 0:
            lowest = min(lowest, natural)
        if natural < REACHED * shaker.speed:
            highest = max(highest, natural)
        for i in range(j):
            is_coupled |= shaker.damping[j, i] != 0
    lowest, quickest = lowest if lowest < math.inf else 0.0, quickest_rate(shaker, len(shaker.natural))
    return Scales(lowest, highest, quickest, 2 * math.pi / max(lowest, quickest / 4), is_coupled)


@jitable
def scatter(run: int, shaft: int) -> float:
    """Return a number from −1/2 to 1/2. They spread evenly over the runs, and differently for each shaft."""
    return (run * (GOLDEN + shaft * math.sqrt(2))) % 1 - 0.5


@jitable
def begin(shaker: Shaker, runs: Runs, run: int, turns: Phasors, rate: float) -> None:
    """Put one run in steady motion at this rate, with each shaft at the angle whose e^{iθ} is in `turns`."""
    for j in range(len(shaker.natural)):
        R = 0j
        for k in range(len(turns)):
            R += shaker.moments[k, j] * turns[k]
        dynamic = complex(shaker.natural[j] ** 2 - rate**2, shaker.damping[j, j] * rate)
        p = R + (R * rate**2 / dynamic if rate and dynamic != 0 else 0j)
        runs.p[j, run], runs.dp[j, run], runs.ddp[j, run] = p.real, -rate * p.imag, -(rate**2) * p.real
    for k in range(len(turns)):
        runs.cos[k, run], runs.sin[k, run] = turns[k].real, turns[k].imag
        runs.theta[k, run], runs.rate[k, run], runs.acceleration[k, run] = 0.0, rate, 0.0
    for travels in (runs.along, runs.across):
        for spring in range(len(travels)):
            travels[spring, run] = 0.0


@jitable
def hanging(weight: complex) -> complex:
    """Return e^{iθ} of a shaft whose unbalance hangs down."""
    return -cmath.rect(1.0, -cmath.phase(weight))


@inlined
def _turn(runs: Runs, h: Lanes) -> None:
    """Take the shafts' angles a step on, and their rates half a step. Series stand in for the sine and the cosine."""
    for k in range(len(runs.rate)):
        gain = h * 0.5 * load(runs.acceleration, k)
        rate = load(runs.rate, k) + gain
        d = h * rate
        s = d * d
        cos = 1 - s * (1 / 2 - s * (1 / 24 - s * (1 / 720)))
        sin = d * (1 - s * (1 / 6 - s * (1 / 120 - s * (1 / 5040))))
        x, y = load(runs.cos, k), load(runs.sin, k)
        store(runs.cos, k, x * cos - y * sin)
        store(runs.sin, k, x * sin + y * cos)
        store(runs.theta, k, load(runs.theta, k) + d)
        store(runs.rate, k, rate)
        store(runs.coming_rate, k, rate + gain)


@inlined
def _combined(row: Array, vectors: Array, modes: int) -> Lanes:
    """Return the sum over the first `modes` of a coefficient in `row` times a row of `vectors`."""
    total = every(0.0)
    for j in range(modes):
        total = total + row[j] * load(vectors, j)
    return total


@inlined
def _move(shaker: Shaker, is_coupled: bool, runs: Runs, h: Lanes, modes: int) -> None:
    """Take the bodies a step on, and find the levers and the pull that the shafts feel."""
    half = h * 0.5
    for j in range(modes):
        gain = half * load(runs.ddp, j)
        dp = load(runs.dp, j) + gain
        p = load(runs.p, j) + h * dp
        eta, deta, pull = p, dp + gain, every(0.0)
        for k in range(len(runs.rate)):
            moment, rate = shaker.moments[k, j], load(runs.coming_rate, k)
            cos, sin = load(runs.cos, k), load(runs.sin, k)
            R, L = moment.real * cos - moment.imag * sin, -moment.real * sin - moment.imag * cos
            eta, deta, pull = eta - R, deta - rate * L, pull + rate * rate * R
            store(runs.levers, k * modes + j, L)
        store(runs.p, j, p)
        store(runs.dp, j, dp)
        store(runs.eta, j, eta)
        store(runs.deta, j, deta)
        store(runs.pull, j, pull)
    for j in range(modes):
        if is_coupled:
            drag = _combined(shaker.damping[j], runs.deta, modes)
        else:
            drag = shaker.damping[j, j] * load(runs.deta, j)
        ddp = -(shaker.natural[j] ** 2) * load(runs.eta, j) - drag
        store(runs.ddp, j, ddp)
        store(runs.dp, j, load(runs.dp, j) + half * ddp)
        store(runs.pull, j, load(runs.pull, j) + ddp)


@inlined
def _accelerate(shaker: Shaker, runs: Runs, h: Lanes, modes: int) -> None:
    """Find the shafts' accelerations by Gaussian elimination, and take their rates to the step's end."""
    shafts, matrix, torques = len(runs.rate), runs.inertias, runs.acceleration
    for k in range(shafts):
        weight = shaker.weights[k]
        torque = load(runs.torque, k) + weight.real * load(runs.sin, k) + weight.imag * load(runs.cos, k)
        for j in range(modes):
            torque = torque - load(runs.levers, k * modes + j) * load(runs.pull, j)
        store(torques, k, torque)
        for i in range(k, shafts):
            inertia = every(shaker.inertia[k] if i == k else 0.0)
            for j in range(modes):
                inertia = inertia - load(runs.levers, k * modes + j) * load(runs.levers, i * modes + j)
            store(matrix, k * shafts + i, inertia)
    for k in range(shafts):  # the matrix is symmetric and positive definite, so its upper half and no pivoting will do
        inverse = 1.0 / load(matrix, k * shafts + k)
        store(matrix, k * shafts + k, inverse)
        for i in range(k + 1, shafts):
            share = load(matrix, k * shafts + i) * inverse
            store(torques, i, load(torques, i) - share * load(torques, k))
            for j in range(i, shafts):
                store(matrix, i * shafts + j, load(matrix, i * shafts + j) - share * load(matrix, k * shafts + j))
    for k in range(shafts - 1, -1, -1):
        torque = load(torques, k)
        for i in range(k + 1, shafts):
            torque = torque - load(matrix, k * shafts + i) * load(runs.acceleration, i)
        acceleration = torque * load(matrix, k * shafts + k)
        store(runs.acceleration, k, acceleration)
        store(runs.rate, k, load(runs.rate, k) + h * 0.5 * acceleration)


@inlined
def step(shaker: Shaker, scales: Scales, runs: Runs, h: Lanes, modes: int) -> None:
    """Take each run's first `modes` on by its `h`, under `runs.torque`, and note the travel along the springs."""
    _turn(runs, h)
    _move(shaker, scales.is_coupled, runs, h, modes)
    _accelerate(shaker, runs, h, modes)
    for spring in range(len(runs.along)):
        x = _combined(shaker.along[spring], runs.eta, modes)
        store(runs.along, spring, most(load(runs.along, spring), x * x))


@inlined
def note_sway(shaker: Shaker, runs: Runs, modes: int) -> None:
    """Raise each run's largest travel across the springs to that after the last step."""
    for spring in range(len(runs.across)):
        x = _combined(shaker.across[2 * spring], runs.eta, modes)
        y = _combined(shaker.across[2 * spring + 1], runs.eta, modes)
        store(runs.across, spring, most(load(runs.across, spring), x * x + y * y))


@jitable
def raise_to(travels: Array, squares: Array, run: int) -> None:
    """Raise each spring's element of `travels` to its largest travel in one run, whose `squares` are given.

    It is NaN until a run has raised it, and infinite once a run has broken down.
    """
    for spring in range(len(travels)):
        travel = math.sqrt(squares[spring, run])
        if not travels[spring] >= travel:
            travels[spring] = math.inf if math.isnan(travel) else travel
