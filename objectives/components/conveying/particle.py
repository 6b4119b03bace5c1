"""The conveying of bulk material, as a point mass with Coulomb friction on a deck that vibrates along a line.

It is solved event by event. Time is the phase τ = ωt, and lengths are in amplitudes. A `deck` record has the shares of
the deck's motion `along` and `off` its surface, gravity's `pull` along it and `weight` onto it, and the `friction`. The
hops don't depend on the slip, so they are found first. The slip that repeats over one cycle of hops then follows by
Newton's method. See docs/machines/conveying.md.

The deck's displacement is sin τ, and accelerations are over its peak acceleration. Slip is the particle's motion along
the deck, relative to it: its velocity is u, and u₀ at the start of a cycle. An arc is a stretch of sliding or flight
with one formula. A crest is the phase π/2 of any turn, where the deck is highest, and `lift` is the phase at which a
particle that lies on the deck takes off.
"""

import math
from typing import NamedTuple

import numpy as np

from objectives.numerics.compilation.kernels import Record, Records, jitable, kernel

DECK = ("along", "off", "pull", "weight", "friction")
RESULTS = ("speed", "power")

_TURN, _CREST = 2 * math.pi, math.pi / 2
_MOST_HOPS = 4096  # the most hops that are searched for a cycle, which bounds the cost of chaotic bouncing
_SAME_PHASE = 1e-13  # hops whose starts differ by no more than this round-off repeat
_HOP = np.dtype((np.record, [("start", np.float64), ("time", np.float64), ("landing", np.float64)]))


class Arc(NamedTuple):
    """A velocity w with w' = p sin τ + q, which is `first` at the phase `start`."""

    start: float
    first: float
    p: float
    q: float


class Slip(NamedTuple):
    """The velocity u along the deck, ∂u/∂u₀, and the integrals of u and of u sin τ so far."""

    u: float
    sensitivity: float
    travel: float
    work: float


@jitable
def _rate(arc: Arc, time: float) -> float:
    """Return the arc's acceleration w', at `time` after its start."""
    return arc.p * math.sin(arc.start + time) + arc.q


@jitable
def _velocity(arc: Arc, time: float) -> float:
    """Return the arc's velocity w, at `time` after its start."""
    return arc.first + 2 * arc.p * math.sin(arc.start + time / 2) * math.sin(time / 2) + arc.q * time


@jitable
def _distance(arc: Arc, time: float) -> float:
    """Return ∫ w dτ over the arc's first `time`."""
    shaken = math.cos(arc.start) * (time - math.sin(time)) + 2 * math.sin(arc.start) * math.sin(time / 2) ** 2
    return arc.first * time + arc.p * shaken + arc.q * time**2 / 2


@jitable
def _work(arc: Arc, time: float) -> float:
    """Return ∫ w sin τ dτ over the arc's first `time`, by parts."""
    end = arc.start + time
    rise = 2 * math.cos(arc.start + time / 2) * math.sin(time / 2)
    ends = arc.first * math.cos(arc.start) - _velocity(arc, time) * math.cos(end)
    return ends + rise * (_rate(arc, 0.0) + _rate(arc, time)) / 2


@jitable
def _find_zero(arc: Arc, positive: float, negative: float, of_distance: bool) -> float:
    """Return the one time at which the velocity, or the distance, is zero, between two at which it has those signs.

    The method is Newton's, with a halving wherever that would leave the bracket.
    """
    time = (positive + negative) / 2
    for _ in range(100):
        w = _velocity(arc, time)
        value, slope = (_distance(arc, time), w) if of_distance else (w, _rate(arc, time))
        positive, negative = (time, negative) if value > 0 else (positive, time)
        step = -value / slope
        if abs(step) < 1e-9 * min(time, 1.0):
            return time + step
        time = time + step if (time + step - positive) * (time + step - negative) < 0 else (positive + negative) / 2
        if abs(positive - negative) < 1e-15 * (1 + time):
            break
    return time


@jitable
def _flight_time(deck: Record, start: float, lift: float) -> float:
    """Return the duration of a hop that begins at the phase `start`.

    The deck falls away from the particle between the phases `lift` and π − `lift`.
    """
    height = Arc(start, 0.0, deck.off, -deck.weight)
    crest, caught = _CREST + _TURN - start, math.pi - lift - start
    if _distance(height, crest) <= 0:
        return _find_zero(height, caught, crest, True)
    # It lands within a turn of the last crest that its parabola clears.
    rise, short = deck.off * math.cos(start), deck.off * (1 - math.sin(start))
    level = (rise + math.sqrt(max(rise**2 - 2 * deck.weight * short, 0.0))) / deck.weight
    crest += _TURN * max(np.floor((level - crest) / _TURN), 0.0)
    lowest = caught = crest + _CREST - lift
    if _velocity(height, crest) < 0 < _velocity(height, caught):
        lowest = _find_zero(height, caught, crest, False)
    if _distance(height, lowest) <= 0:
        return _find_zero(height, crest, lowest, True)
    return _find_zero(height, caught, crest + _TURN, True)


@jitable
def _find_cycle(deck: Record, lift: float, hops: Records) -> tuple[int, int]:
    """Fill in the hops of a particle that first lies on the deck. Return the span of those that repeat."""
    start, mark = lift, 0
    for count in range(1, len(hops) + 1):
        hop = hops[count - 1]
        hop.start, hop.time = start, _flight_time(deck, start, lift)
        hop.landing = start = lift + (start - lift + hop.time) % _TURN
        if start >= math.pi - lift:
            return 0, count
        if abs(start - hops[mark].start) < _SAME_PHASE:
            return mark, count
        if count > 2 * mark and count < len(hops):  # Brent's cycle detection
            mark = count
            hops[mark].start = start
    # The hops never repeat: take the long run of them that comes nearest to it.
    first, last = len(hops) // 4, len(hops) - 1
    for other in range(len(hops) // 2, len(hops)):
        if abs(hops[other].start - hops[first].start) < abs(hops[last].start - hops[first].start):
            last = other
    return first, last


@jitable
def _sliding_arc(deck: Record, way: float, start: float, u: float) -> Arc:
    """Return the arc of the speed of a particle that slides forwards (`way` = 1) or backwards (−1)."""
    friction = deck.friction
    return Arc(start, way * u, way * deck.along + friction * deck.off, way * deck.pull - friction * deck.weight)


@jitable
def _advance_slip(slip: Slip, arc: Arc, way: float, time: float) -> Slip:
    """Return the slip after `time` on an arc whose velocity counts in the direction `way`."""
    travel, work = slip.travel + way * _distance(arc, time), slip.work + way * _work(arc, time)
    return Slip(way * _velocity(arc, time), slip.sensitivity, travel, work)


@jitable
def _slide_or_stick(deck: Record, slip: Slip, start: float, end: float) -> Slip:
    """Return the slip after a span of contact in which friction either can hold throughout, or can't."""
    if end <= start:
        return slip
    middle, braking = (start + end) / 2, 0.0
    if slip.u != 0:
        way = math.copysign(1.0, slip.u)
        arc = _sliding_arc(deck, way, start, slip.u)
        if _velocity(arc, end - start) > 0:
            return _advance_slip(slip, arc, way, end - start)
        time = _find_zero(arc, 0.0, end - start, False)
        slip, start, braking = _advance_slip(slip, arc, way, time), start + time, _rate(arc, time)
    for way in (1.0, -1.0):
        arc = _sliding_arc(deck, way, start, 0.0)
        if _rate(arc, middle - start) > 0:
            sensitivity = -slip.sensitivity * _rate(arc, 0.0) / braking if braking < 0 else 0.0
            return _advance_slip(Slip(0.0, sensitivity, slip.travel, slip.work), arc, way, end - start)
    return Slip(0.0, 0.0, slip.travel, slip.work)


@jitable
def _breakaway(deck: Record, way: float) -> float:
    """Return the phase within ±π/2 at which a particle at rest would begin or cease to slide that way."""
    arc = _sliding_arc(deck, way, 0.0, 0.0)
    return math.asin(-arc.q / arc.p) if abs(arc.q) < abs(arc.p) else -_CREST


@jitable
def _contact(deck: Record, slip: Slip, start: float, end: float) -> Slip:
    """Return the slip after contact between two phases that lie from one crest to the next."""
    forwards, backwards = _breakaway(deck, 1.0), _breakaway(deck, -1.0)
    low, high = min(forwards, backwards), max(forwards, backwards)
    for edge in (math.pi - high, math.pi - low, _TURN + low, _TURN + high, end):
        reached = min(max(edge, start), end)
        slip, start = _slide_or_stick(deck, slip, start, reached), reached
    return slip


@jitable
def _hop(deck: Record, slip: Slip, hop: Record) -> Slip:
    """Return the slip after a flight and the impact of its landing."""
    slip = _advance_slip(slip, Arc(hop.start, slip.u, deck.along, deck.pull), 1.0, hop.time)
    friction_impulse = deck.friction * abs(_velocity(Arc(hop.start, 0.0, deck.off, -deck.weight), hop.time))
    if abs(slip.u) <= friction_impulse:
        return Slip(0.0, 0.0, slip.travel, slip.work)
    return Slip(slip.u - math.copysign(friction_impulse, slip.u), slip.sensitivity, slip.travel, slip.work)


@jitable
def _slip_after_cycle(deck: Record, lift: float, hops: Records, u: float) -> Slip:
    """Return the slip after one cycle of hops and contact, which begins with the velocity `u`."""
    slip, landing = Slip(u, 1.0, 0.0, 0.0), _CREST
    for hop in hops:
        slip, landing = _hop(deck, slip, hop), hop.landing
    return _contact(deck, slip, landing, _TURN + lift) if landing >= math.pi - lift else slip


@jitable
def _periodic_slip(deck: Record, lift: float, hops: Records, period: float) -> Slip:
    """Return the slip that a cycle brings back, by Newton's method within a bracket.

    Friction only draws slips together, so the change of u over a cycle falls as u rises.
    """
    high = (abs(deck.along) + abs(deck.pull)) * period
    low, u = -high, 0.0
    for _ in range(100):
        slip = _slip_after_cycle(deck, lift, hops, u)
        change = slip.u - u
        low, high = (u, high) if change > 0 else (low, u)
        step = change / (1 - slip.sensitivity)
        if change == 0 or min(abs(step), high - low) < 1e-14 * (1 + abs(u)):
            break
        u = u + step if low < u + step < high else (low + high) / 2
    return slip


@kernel
def solve(decks: Records, results: Records) -> None:
    """Fill each result with the mean of the slip velocity u, and that of the deck's power.

    Each deck needs `off` ≥ 0 and |`pull`| < `friction` × `weight`.
    """
    storage = np.empty(_MOST_HOPS, _HOP)
    for k in range(len(decks)):
        deck = decks[k]
        if not math.isfinite(deck.along + deck.off + deck.pull + deck.weight + deck.friction):
            continue
        lift, hops, period, lifting = _CREST, storage[:0], _TURN, 0.0
        if deck.off > deck.weight:
            lift = math.asin(deck.weight / deck.off)
            first, last = _find_cycle(deck, lift, storage)
            hops, period = storage[first:last], 0.0
            for hop in hops:
                period += hop.time
                lifting += _work(Arc(hop.start, 0.0, deck.off, -deck.weight), hop.time)
            if hops[-1].landing >= math.pi - lift:
                period += _TURN + lift - hops[-1].landing
        slip = _periodic_slip(deck, lift, hops, period)
        results[k].speed = slip.travel / period
        results[k].power = (deck.along * slip.work + deck.off * lifting) / period
