"""A set of like coil springs, as a part of another machine."""

import re
from dataclasses import dataclass, replace
from typing import TypeVar

from objectives.components.spring import coil_spring, notes
from objectives.components.spring.coil_spring import FORCES, LENGTH, ORDERING, OVERLOAD, SEATING, SIZES, SWAY
from objectives.components.spring.helix import SEATINGS, Coil, Duty, coil_of, loaded
from objectives.machine import (
    Alternative,
    Array,
    Batch,
    Caveat,
    Companions,
    Omission,
    Output,
    Parameter,
    Part,
    Quantity,
    ValidationError,
)

Declared = TypeVar("Declared", bound=Quantity)

_COUNT = Parameter("count", "", "how many there are", whole=True, usual=(1, 200))
_CONTACT = Output("contact", "", "the least force over the largest")
_MASS_RATIO = Output("mass_ratio", "", "the mass of them all over that of the body on them", since=3)
_WORKING = (
    "rate", "max_stress", "fatigue_safety", "fatigue_utilisation", "static_utilisation", "solid_ratio",
    "buckling_ratio", "surge_ratio",
)  # fmt: skip


@dataclass(frozen=True)
class Springs:
    """A set whose names start with `prefix`.

    `isolating` springs carry a body: they need a free length, they sway with it, and their surge need only be clear
    of the speed. `speed` is the machine's name for the rate of their cycle, and `also` are its further inputs.
    """

    prefix: str
    label: str  # such as "isolation spring"
    since: int = 1
    isolating: bool = False
    speed: str = "speed"
    also: tuple[Parameter, ...] = ()

    @property
    def needs(self) -> tuple[str, ...]:
        own = ("count", *SIZES, *(LENGTH if self.isolating else ()), "material", *(p.name for p in self.also))
        return tuple(self.prefix + name for name in own)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return tuple(replace(self._named(p), optional=True) for p in (_COUNT, *ORDERING, SEATING, *self.also))

    @property
    def alternatives(self) -> tuple[Alternative, ...]:
        return tuple(
            replace(
                own,
                parameter=self._named(own.parameter),
                replaces=self.prefix + own.replaces,
                uses=tuple(self.prefix + name for name in own.uses),
            )
            for own in coil_spring.ALTERNATIVES
        )

    @property
    def outputs(self) -> tuple[Output, ...]:
        loads = (Output(p.name, p.unit, p.description, since=p.since) for p in self._loads)
        return tuple(map(self._output, (*loads, *coil_spring.OUTPUTS, _MASS_RATIO)))

    @property
    def conditions(self) -> tuple[Output, ...]:
        own = coil_spring.OVERLOAD_BUCKLING if self.isolating else coil_spring.SURGE_RESERVE
        return tuple(map(self._output, (*coil_spring.CONDITIONS, _CONTACT, own)))

    @property
    def omissions(self) -> tuple[Omission, ...]:
        subject = f"the stress, fatigue, surge, travel and buckling of each {self.label}"
        needs = dict.fromkeys((*self.needs, self.prefix + "free_length"))
        return (Omission(self.prefix.rstrip("_"), subject, tuple(needs)),)

    def companions(self, *stiffnesses: str) -> Companions:
        """The springs' inputs come together, in place of the machine's own `stiffnesses`."""
        return Companions(self.prefix + "wire_diameter", self.needs, replaces=stiffnesses)

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        about = self.prefix, self.needs, f"each {self.label}"
        return (*notes.caveats(*about), *(() if self.isolating else notes.seating_caveats(*about)))

    @property
    def part(self) -> Part:
        # Given a speed, the part's own machine would hold an isolation spring to a surge that is not asked of it.
        speed = {} if self.isolating else {"speed": self.speed}
        return Part(
            self.label,
            self.needs,
            lambda values: values[self.prefix + "count"],
            ordering={p.name: self.prefix + p.name for p in ORDERING},
            duty={p.name: self.prefix + p.name for p in (*self._loads, SEATING)} | speed,
            working={name: self.prefix + name for name in _WORKING},
            hardest=("fatigue_safety", "min"),
            machine="coil-spring",
            worded=coil_spring.order_in_words,
        )

    @property
    def _loads(self) -> tuple[Parameter, ...]:
        return (*FORCES, *SWAY, OVERLOAD) if self.isolating else FORCES

    def given(self, batch: Batch) -> bool:
        return self.prefix + "wire_diameter" in batch

    def validation_error(self, known: Batch) -> ValidationError | None:
        """If only some of the inputs are given, or a seating that the machine can't give."""
        given = [p.name for p in self.parameters if p.name in known]
        if given and (missing := [name for name in self.needs if name not in known]):
            return ValidationError(
                given[0],
                f"{given[0]} describes a coil spring, which also needs {', '.join(missing)}. "
                f"Give {'those' if len(missing) > 1 else 'that'} too, or remove the spring's values.",
            )
        seating = self.prefix + SEATING.name
        if self.isolating and seating in known and (known[seating] != list(SEATINGS).index("swaying")).any():
            return ValidationError(seating, f"nothing guides the body, so its springs sway with it. Remove {seating}.")
        return coil_spring.unused_strength(known, self.prefix) if given else None

    def coil(self, batch: Batch) -> Coil:
        """One spring of the set, with its `rate` and its `lateral_rate(force)`."""
        return coil_of(batch, self.prefix)

    def evaluate(self, batch: Batch, coil: Coil, duty: Duty, speed: Array, body_mass: Array) -> dict[str, Array]:
        """Every output and condition, from the duty of one spring. Its `min_force` is negative if it lifts off."""
        found = loaded(coil, duty, speed) | {p.name: getattr(duty, p.name) for p in self._loads}
        found["mass_ratio"] = batch[self.prefix + "count"] * found["mass"] / body_mass
        return {self.prefix + name: values for name, values in found.items()}

    def _named(self, quantity: Declared) -> Declared:
        description, since = f"{self.label}: {quantity.description}", max(self.since, quantity.since)
        return replace(quantity, name=self.prefix + quantity.name, description=description, since=since)

    def _output(self, output: Output) -> Output:
        length = (self.prefix + "free_length",) if output.needs == LENGTH and not self.isolating else ()
        instead = re.sub(r"\b(?!and\b)(?=\w)", self.prefix, output.instead)
        main = output.name == "fatigue_safety"
        return replace(self._named(output), needs=(*self.needs, *length), main=main, instead=instead)
