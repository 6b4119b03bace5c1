"""A point mass with Coulomb friction on a deck that vibrates along a line, solved event by event.

Time is the phase τ = ωt, and lengths are in amplitudes. The hops don't depend on the slip, so they are found first.
The slip that repeats over one cycle of hops then follows by Newton's method. See docs/machines/conveying.md.
"""

import math
from typing import NamedTuple

import numpy as np

from objectives.numerics.compilation.kernels import Record, Records, jitable, kernel

DECK = ("along", "off", "pull", "weight", "friction")
RESULTS = ("speed", "power")

_TURN, _CREST = 2 * math.pi, math.pi / 2
_MOST_HOPS = 4096
_HOP = np.dtype([("start", np.float64), ("time", np.float64), ("landing", np.float64)])


class Arc(NamedTuple):
    """A velocity w with w' = p sin τ + q, which is `first` at the phase `start`."""

    start: float
    first: float
    p: float
    q: float


class Slip(NamedTuple):
    """The velocity u along the deck, ∂u/∂u₀, and the integrals of u and of u sin τ so far."""

    u: float
    memory: float
    travel: float
    work: float


@jitable
def _rate(arc: Arc, time: float) -> float:
    return arc.p * math.sin(arc.start + time) + arc.q


@jitable
def _velocity(arc: Arc, time: float) -> float:
    return arc.first + 2 * arc.p * math.sin(arc.start + time / 2) * math.sin(time / 2) + arc.q * time


@jitable
def _distance(arc: Arc, time: float) -> float:
    shaken = math.cos(arc.start) * (time - math.sin(time)) + 2 * math.sin(arc.start) * math.sin(time / 2) ** 2
    return arc.first * time + arc.p * shaken + arc.q * time**2 / 2


@jitable
def _work(arc: Arc, time: float) -> float:
    """∫ w sin τ dτ, by parts."""
    end = arc.start + time
    rise = 2 * math.cos(arc.start + time / 2) * math.sin(time / 2)
    ends = arc.first * math.cos(arc.start) - _velocity(arc, time) * math.cos(end)
    return ends + rise * (_rate(arc, 0.0) + _rate(arc, time)) / 2


@jitable
def _zero(arc: Arc, positive: float, negative: float, of_distance: bool) -> float:
    """The one time at which the velocity, or the distance, is zero, between two at which it has those signs."""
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
    """Of goods that leave at the phase `start`. The deck falls away from them between `lift` and π − `lift`."""
    height = Arc(start, 0.0, deck.off, -deck.weight)
    crest, caught = _CREST + _TURN - start, math.pi - lift - start
    if _distance(height, crest) <= 0:
        return _zero(height, caught, crest, True)
    # They land within a turn of the last crest that their parabola clears.
    rise, short = deck.off * math.cos(start), deck.off * (1 - math.sin(start))
    level = (rise + math.sqrt(max(rise**2 - 2 * deck.weight * short, 0.0))) / deck.weight
    crest += _TURN * max(np.floor((level - crest) / _TURN), 0.0)
    lowest = caught = crest + _CREST - lift
    if _velocity(height, crest) < 0 < _velocity(height, caught):
        lowest = _zero(height, caught, crest, False)
    if _distance(height, lowest) <= 0:
        return _zero(height, crest, lowest, True)
    return _zero(height, caught, crest + _TURN, True)


@jitable
def _cycle(deck: Record, lift: float, hops: Records) -> tuple[int, int]:
    """Fill in the hops of goods that first lie on the deck. Returns the span of those that repeat."""
    start, mark = lift, 0
    for count in range(1, len(hops) + 1):
        hop = hops[count - 1]
        hop.start, hop.time = start, _flight_time(deck, start, lift)
        hop.landing = start = lift + (start - lift + hop.time) % _TURN
        if start >= math.pi - lift:
            return 0, count
        if abs(start - hops[mark].start) < 1e-13:
            return mark, count
        if count > 2 * mark and count < len(hops):  # Brent's way to find a cycle of any length
            mark = count
            hops[mark].start = start
    # They never repeat: take the long run of hops that comes nearest to it.
    first, last = len(hops) // 4, len(hops) - 1
    for other in range(len(hops) // 2, len(hops)):
        if abs(hops[other].start - hops[first].start) < abs(hops[last].start - hops[first].start):
            last = other
    return first, last


@jitable
def _sliding(deck: Record, way: float, start: float, u: float) -> Arc:
    """The speed of goods that slide forwards (`way` = 1) or backwards (−1)."""
    friction = deck.friction
    return Arc(start, way * u, way * deck.along + friction * deck.off, way * deck.pull - friction * deck.weight)


@jitable
def _moved(slip: Slip, arc: Arc, way: float, time: float) -> Slip:
    travel, work = slip.travel + way * _distance(arc, time), slip.work + way * _work(arc, time)
    return Slip(way * _velocity(arc, time), slip.memory, travel, work)


@jitable
def _rub(deck: Record, slip: Slip, start: float, end: float) -> Slip:
    """Contact over a span in which friction either can hold the goods throughout, or can't."""
    if end <= start:
        return slip
    middle, braking = (start + end) / 2, 0.0
    if slip.u != 0:
        way = math.copysign(1.0, slip.u)
        arc = _sliding(deck, way, start, slip.u)
        if _velocity(arc, end - start) > 0:
            return _moved(slip, arc, way, end - start)
        time = _zero(arc, 0.0, end - start, False)
        slip, start, braking = _moved(slip, arc, way, time), start + time, _rate(arc, time)
    for way in (1.0, -1.0):
        arc = _sliding(deck, way, start, 0.0)
        if _rate(arc, middle - start) > 0:
            memory = -slip.memory * _rate(arc, 0.0) / braking if braking < 0 else 0.0
            return _moved(Slip(0.0, memory, slip.travel, slip.work), arc, way, end - start)
    return Slip(0.0, 0.0, slip.travel, slip.work)


@jitable
def _breakaway(deck: Record, way: float) -> float:
    """The phase within ±π/2 at which goods at rest would begin or cease to slide that way."""
    arc = _sliding(deck, way, 0.0, 0.0)
    return math.asin(-arc.q / arc.p) if abs(arc.q) < abs(arc.p) else -_CREST


@jitable
def _contact(deck: Record, slip: Slip, start: float, end: float) -> Slip:
    """Between two phases that lie from one crest to the next."""
    forwards, backwards = _breakaway(deck, 1.0), _breakaway(deck, -1.0)
    low, high = min(forwards, backwards), max(forwards, backwards)
    for edge in (math.pi - high, math.pi - low, _TURN + low, _TURN + high, end):
        reached = min(max(edge, start), end)
        slip, start = _rub(deck, slip, start, reached), reached
    return slip


@jitable
def _hop(deck: Record, slip: Slip, hop: Record) -> Slip:
    """A flight, and the landing's blow."""
    slip = _moved(slip, Arc(hop.start, slip.u, deck.along, deck.pull), 1.0, hop.time)
    grip = deck.friction * abs(_velocity(Arc(hop.start, 0.0, deck.off, -deck.weight), hop.time))
    if abs(slip.u) <= grip:
        return Slip(0.0, 0.0, slip.travel, slip.work)
    return Slip(slip.u - math.copysign(grip, slip.u), slip.memory, slip.travel, slip.work)


@jitable
def _once_round(deck: Record, lift: float, hops: Records, u: float) -> Slip:
    slip, landing = Slip(u, 1.0, 0.0, 0.0), _CREST
    for hop in hops:
        slip, landing = _hop(deck, slip, hop), hop.landing
    return _contact(deck, slip, landing, _TURN + lift) if landing >= math.pi - lift else slip


@jitable
def _settled(deck: Record, lift: float, hops: Records, period: float) -> Slip:
    """The slip that a cycle brings back. Friction only draws slips together, so a cycle's gain falls as u rises."""
    high = (abs(deck.along) + abs(deck.pull)) * period
    low, u = -high, 0.0
    for _ in range(100):
        slip = _once_round(deck, lift, hops, u)
        gain = slip.u - u
        low, high = (u, high) if gain > 0 else (low, u)
        step = gain / (1 - slip.memory)
        if gain == 0 or min(abs(step), high - low) < 1e-14 * (1 + abs(u)):
            break
        u = u + step if low < u + step < high else (low + high) / 2
    return slip


@kernel
def solve(decks: Records, results: Records) -> None:
    """The means of u and of the deck's power. Each deck needs `off` ≥ 0 and |`pull`| < `friction` × `weight`."""
    room = np.empty(_MOST_HOPS, _HOP)
    for k in range(len(decks)):
        deck = decks[k]
        if not math.isfinite(deck.along + deck.off + deck.pull + deck.weight + deck.friction):
            continue
        lift, hops, period, lifting = _CREST, room[:0], _TURN, 0.0
        if deck.off > deck.weight:
            lift = math.asin(deck.weight / deck.off)
            first, last = _cycle(deck, lift, room)
            hops, period = room[first:last], 0.0
            for hop in hops:
                period += hop.time
                lifting += _work(Arc(hop.start, 0.0, deck.off, -deck.weight), hop.time)
            if hops[-1].landing >= math.pi - lift:
                period += _TURN + lift - hops[-1].landing
        slip = _settled(deck, lift, hops, period)
        results[k].speed = slip.travel / period
        results[k].power = (deck.along * slip.work + deck.off * lifting) / period
