"""The anti-resonance machine's coil springs, which may stand for stiffness_13 and stiffness_23, and their tuning.

Platforms 1 and 2 each stand on a set of springs on platform 3, and `k` is the platform's number. The springs are in
preloaded, opposed pairs. Their swing is the amplitude of their deflection, at the frequency `omega`. A batch maps each
parameter's name to an array with one value for each design, in SI units.

Tuning looks for the stiffness_23 at which platform 3 moves least. `STAND_IN` lets it answer with a spring of stock
sizes in place of a bare stiffness. In `_sizes`, G is the shear modulus, n the active coils, and C the coil index: coil
diameter over wire diameter. See docs/machines/anti-resonance.md.
"""

from dataclasses import replace

import numpy as np

from constraints.limit import hard
from objectives.components.component import Declarations
from objectives.components.spring.helix import Duty
from objectives.components.spring.spring_set import Springs
from objectives.components.spring.steel import stock_wires
from objectives.machine import GRAVITY, Array, Batch, Caveat, Output, Parameter, StandIn, Steps, ValidationError

_PRELOAD = Parameter("preload", "mm", "Compression at rest of a {label} that bears the weight", usual=(2e-4, 0.2))

_COILS = Steps(3.0, 20.0, 0.25)  # the active coils that tuning chooses from, as (low, high, step)
_PRELOADS, _LENGTHS = Steps(5e-4, 0.1, 5e-4), Steps(5e-3, 1.5, 1e-3)  # the preloads and free lengths, in m
_RESERVE = 1.25  # a chosen preload or travel over the least that would do


class OpposedSprings(Springs):
    """A set of springs in preloaded, opposed pairs. A study gives either these or the stiffness in `stiffnesses`."""

    def declare(self) -> Declarations:
        """Return the declarations of any set of springs, with those of the pairs."""
        springs, needs = super().declare(), self._required
        total = "Stiffness of the whole set: {label}"
        outputs = (
            Output("stiffness", "N/mm", total, needs=needs, main=True, instead=self.stiffnesses[0]),
            Output("swing", "mm", "Amplitude of the deflection of the {label}", needs=needs),
            Output("least_preload", "mm", "Least preload at which no {label} comes loose", needs=needs),
        )
        pairs = Output("pairs", "", "Pairing of the springs: positive when their count is even", needs=needs)
        even = hard("pairs", "the springs stand in opposed pairs, so their count must be even", min=0, quiet=True)
        return replace(
            springs,
            outputs=(*outputs, *springs.outputs),
            conditions=(pairs, *springs.conditions),
            limits=(even, *springs.limits),
        )


SETS = {
    k: OpposedSprings(
        f"spring_{k}3_",
        f"spring under platform {k}",
        connections={"speed": "jam_frequency"},
        stiffnesses=(f"stiffness_{k}3",),
        more_parameters=(_PRELOAD,),
        since=2,
    )
    for k in (1, 2)
}
START_CAVEAT = Caveat(
    "spring_start",
    "The springs are judged in the steady motion. A start can swing the platforms further: simulate it, and "
    "compare the peak positions with the preload and the travel.",
    (tuple(springs.name("preload") for springs in SETS.values()),),
)


def validate(known: Batch) -> ValidationError | None:
    """Refuse a stiffness that is given both as a number and as springs, or in neither way."""
    for k, springs in SETS.items():
        name, given = f"stiffness_{k}3", springs.given_inputs(known)
        if given and name in known:
            return ValidationError(
                name, f"{name} is also given as coil springs, by {given[0]}. Remove one or the other."
            )
        if not given and name not in known:
            return ValidationError(
                name,
                f'anti-resonance needs a value for {name}. Give it, like {name} = "… N/mm", '
                f"or give its springs: {', '.join(springs.needs)}.",
            )
    return None


def stiffness(batch: Batch, k: int) -> Array:
    """Return the stiffness between platforms `k` and 3. Both springs of a pair stay compressed, so both count."""
    springs = SETS[k]
    if not springs.given(batch):
        return batch[f"stiffness_{k}3"]
    return batch[springs.prefix + "count"] * springs.coil(batch).rate


def evaluate(batch: Batch, k: int, swing: Array, omega: Array) -> dict[str, Array]:
    """Return the outputs of the springs that bear the weight, which work hardest. Their opposites lift off first."""
    springs = SETS[k]
    coil, total, preload = springs.coil(batch), stiffness(batch, k), batch[springs.prefix + "preload"]
    mass = batch["mass_1"] if k == 1 else batch["mass_2"] + batch["load_count"] * batch["load_mass"]
    least = swing + 2 * mass * GRAVITY * np.abs(np.cos(batch["guide_angle"])) / total
    own = {
        "stiffness": total,
        "swing": swing,
        "least_preload": least,
        "contact": 1 - least / preload,
        "pairs": 1 - 2 * (batch[springs.prefix + "count"] % 2),
    }
    duty = Duty(coil.rate * (preload - swing), coil.rate * (preload + swing), coil.amplification(omega))
    found = springs.evaluate(batch, coil, duty, omega, mass)
    return found | springs.prefixed(own)


_TUNED = SETS[2]
_WIRE, _DIAMETER, _TURNS, _PRELOAD_NAME, _LENGTH = _TUNED.names(
    ("wire_diameter", "coil_diameter", "active_coils", "preload", "free_length")
)
_NEAR_ENOUGH = 1.5  # a wire is tried if a usual coil of it comes within this factor of the wanted rate


def _sizes(design: Batch, wanted: float, free: frozenset[str]) -> dict[str, Array | Steps]:
    """Return the sizes to try: the stock wires that can give the stiffness at a usual coil index, or the nearest."""
    coil, wires = _TUNED.coil(design), design[_WIRE]
    if _WIRE in free:
        wires = stock_wires(coil.material.item(0))
        rate = wanted / design[_TUNED.prefix + "count"]
        softest, stiffest = (coil.G * wires / (8 * n * C**3) for n, C in ((_COILS.high, 12), (_COILS.low, 4)))
        lack = np.maximum(np.maximum(softest / rate, rate / stiffest), _NEAR_ENOUGH)
        wires = wires[lack == lack.min()]
    diameters = Steps(3 * wires.min(), 14 * wires.max(), 0.0)
    return {_WIRE: wires, _DIAMETER: diameters, _TURNS: _COILS, _PRELOAD_NAME: _PRELOADS, _LENGTH: _LENGTHS}


def _matching_sizes(batch: Batch, wanted: float) -> dict[str, Array]:
    """Return the coil diameter, the coils and the wire of which each alone gives the springs the wanted stiffness."""
    excess = stiffness(batch, 2) / wanted
    return {
        _DIAMETER: batch[_DIAMETER] * np.cbrt(excess),
        _TURNS: batch[_TURNS] * excess,
        _WIRE: batch[_WIRE] / excess**0.25,
    }


def _preload_and_length(batch: Batch, cases: Batch) -> dict[str, Array]:
    """Return a preload and a free length that suit the largest swing of all scenarios' `cases`, with a reserve."""
    swing, least = (cases[_TUNED.prefix + name].max() for name in ("swing", "least_preload"))
    preload = np.full(len(batch[_PRELOAD_NAME]), _RESERVE * least)
    length = _TUNED.coil(batch).solid_length + _RESERVE * (batch[_PRELOAD_NAME] + swing)
    return {
        _PRELOAD_NAME: _PRELOADS.step * np.ceil(preload / _PRELOADS.step),
        _LENGTH: _LENGTHS.step * np.ceil(length / _LENGTHS.step),
    }


STAND_IN = StandIn(
    names=tuple(parameter.name for parameter in _TUNED.declarations.parameters),
    gives=_TUNED.prefix + "stiffness",
    sets=(_DIAMETER, _TURNS, _WIRE),
    fills=(_PRELOAD_NAME, _LENGTH),
    least=_TUNED.prefix + "mass",
    sizes=_sizes,
    matching=_matching_sizes,
    fitting=_preload_and_length,
)
