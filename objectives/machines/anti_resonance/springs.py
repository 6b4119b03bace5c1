"""The coil springs that may stand for stiffness_13 and stiffness_23. Symbols: docs/machines/anti-resonance.md."""

from dataclasses import replace

import numpy as np

from objectives.components.spring.helix import Duty
from objectives.components.spring.spring_set import Springs
from objectives.components.spring.steel import stock_wires
from objectives.machine import GRAVITY, Array, Batch, Caveat, Output, Parameter, StandIn, Steps, ValidationError

_PRELOAD = Parameter("preload", "mm", "the compression at rest of those that bear the weight", usual=(2e-4, 0.2))
SETS = {
    k: Springs(f"spring_{k}3_", f"spring under platform {k}", since=2, speed="jam_frequency", also=(_PRELOAD,))
    for k in (1, 2)
}

_COILS = Steps(3.0, 20.0, 0.25)
_PRELOADS, _LENGTHS = Steps(5e-4, 0.1, 5e-4), Steps(5e-3, 1.5, 1e-3)
_RESERVE = 1.25  # of a chosen preload or travel, over the least that would do


def _own(springs: Springs, name: str, unit: str, meaning: str) -> Output:
    return Output(springs.prefix + name, unit, f"{springs.label}: {meaning}", needs=springs.needs, since=2)


def _outputs(springs: Springs) -> tuple[Output, ...]:
    return (
        replace(
            _own(springs, "stiffness", "N/mm", "of all of them together"),
            main=True,
            instead=springs.prefix.replace("spring", "stiffness").rstrip("_"),
        ),
        _own(springs, "swing", "mm", "the amplitude of the platform's motion relative to platform 3"),
        _own(springs, "least_preload", "mm", "that keeps both springs of a pair compressed"),
        *springs.outputs,
    )


def _conditions(springs: Springs) -> tuple[Output, ...]:
    return (_own(springs, "pairs", "", "positive when their count is even"), *springs.conditions)


PARAMETERS = tuple(parameter for springs in SETS.values() for parameter in springs.parameters)
ALTERNATIVES = tuple(own for springs in SETS.values() for own in springs.alternatives)
OUTPUTS = tuple(output for springs in SETS.values() for output in _outputs(springs))
CONDITIONS = tuple(condition for springs in SETS.values() for condition in _conditions(springs))
OMISSIONS = tuple(omission for springs in SETS.values() for omission in springs.omissions)
COMPANIONS = tuple(springs.companions(f"stiffness_{k}3") for k, springs in SETS.items())
PARTS = tuple(springs.part for springs in SETS.values())
CAVEATS = (
    *(caveat for springs in SETS.values() for caveat in springs.caveats),
    Caveat(
        "spring_start",
        "The springs are judged in the steady motion. A start can swing the platforms further: simulate it, and "
        "compare the peak positions with the preload and the travel.",
        (tuple(springs.prefix + "preload" for springs in SETS.values()),),
    ),
)


def validate(known: Batch) -> ValidationError | None:
    for k, springs in SETS.items():
        name, given = f"stiffness_{k}3", [p.name for p in springs.parameters if p.name in known]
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
        if validation_error := springs.validation_error(known):
            return validation_error
    return None


def stiffness(batch: Batch, k: int) -> Array:
    """Between platform `k` and platform 3. Both springs of a pair stay compressed, so both count."""
    springs = SETS[k]
    if not springs.given(batch):
        return batch[f"stiffness_{k}3"]
    return batch[springs.prefix + "count"] * springs.coil(batch).rate


def evaluate(batch: Batch, k: int, swing: Array, omega: Array) -> dict[str, Array]:
    """For the springs that bear the weight, which work hardest. Those that oppose them lift off first."""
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
    return found | {springs.prefix + name: values for name, values in own.items()}


_TUNED = SETS[2]
_WIRE, _DIAMETER, _TURNS, _SET, _LENGTH = (
    _TUNED.prefix + name for name in ("wire_diameter", "coil_diameter", "active_coils", "preload", "free_length")
)


def _sizes(design: Batch, wanted: float, free: frozenset[str]) -> dict[str, Array | Steps]:
    """The stock wires that can give that stiffness with a usual coil index, or else the one that comes nearest."""
    coil, wires = _TUNED.coil(design), design[_WIRE]
    if _WIRE in free:
        wires = stock_wires(coil.material.item(0))
        rate = wanted / design[_TUNED.prefix + "count"]
        softest, stiffest = (coil.G * wires / (8 * n * C**3) for n, C in ((_COILS.high, 12), (_COILS.low, 4)))
        lack = np.maximum(np.maximum(softest / rate, rate / stiffest), 1.5)
        wires = wires[lack == lack.min()]
    diameters = Steps(3 * wires.min(), 14 * wires.max(), 0.0)
    return {_WIRE: wires, _DIAMETER: diameters, _TURNS: _COILS, _SET: _PRELOADS, _LENGTH: _LENGTHS}


def _matching(batch: Batch, wanted: float) -> dict[str, Array]:
    excess = stiffness(batch, 2) / wanted
    return {
        _DIAMETER: batch[_DIAMETER] * np.cbrt(excess),
        _TURNS: batch[_TURNS] * excess,
        _WIRE: batch[_WIRE] / excess**0.25,
    }


def _fitting(batch: Batch, cases: Batch) -> dict[str, Array]:
    swing, least = (cases[_TUNED.prefix + name].max() for name in ("swing", "least_preload"))
    preload = np.full(len(batch[_SET]), _RESERVE * least)
    length = _TUNED.coil(batch).solid_length + _RESERVE * (batch[_SET] + swing)
    return {
        _SET: _PRELOADS.step * np.ceil(preload / _PRELOADS.step),
        _LENGTH: _LENGTHS.step * np.ceil(length / _LENGTHS.step),
    }


STAND_IN = StandIn(
    names=tuple(parameter.name for parameter in _TUNED.parameters),
    gives=_TUNED.prefix + "stiffness",
    sets=(_DIAMETER, _TURNS, _WIRE),
    fills=(_SET, _LENGTH),
    least=_TUNED.prefix + "mass",
    sizes=_sizes,
    matching=_matching,
    fitting=_fitting,
)
