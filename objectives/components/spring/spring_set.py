"""A set of identical helical compression springs, as a component of a machine.

A component declares its quantities under its own names, to which a machine adds a prefix. In a text, {label} stands for
the component's name in words, and {name} for the machine's name of that quantity. A `Part` is a line of the parts list:
what to order, its duty, and how hard it works in its hardest scenario. Conditions are values that only limits use. An
omission is a subject that is listed as not checked, and a caveat is a note for the builder. A `Coil` is one spring's
sizes and material, and a `Duty` is its load. A batch maps each parameter's name to an array with one value for each
design, in SI units.
"""

from dataclasses import dataclass, replace

from constraints.limit import default, hard
from objectives.components.component import Component, Declarations, listed, same_names
from objectives.components.spring import coil_spring, notes
from objectives.components.spring.coil_spring import FORCES, LENGTH, ORDERING, OVERLOAD, SEATING, SIZES, SWAY
from objectives.components.spring.helix import SEATINGS, Coil, Duty, coil_of, loaded
from objectives.components.spring.limits import limits
from objectives.machine import Array, Batch, Companions, Omission, Output, Parameter, Part, ValidationError

_COUNT = Parameter("count", "", "Number of like springs in the set: {label}", whole=True, usual=(1, 200))
_CONTACT = Output("contact", "", "Least force on the {label} over the largest")
_MASS_RATIO = Output("mass_ratio", "", "Mass of the whole set of springs over that of the body on them", since=3)
_MOST_MASS_RATIO = 0.1  # a third of a spring's mass moves with the body, so this leaves out about 3 % of that
_LIMITS = (
    hard("contact", "the spring lifts off its seat", min=0, quiet=True),
    default("mass_ratio", "the springs are too heavy for a model that leaves their mass out", max=_MOST_MASS_RATIO),
)
_WORKING = (
    "rate", "max_stress", "fatigue_safety", "fatigue_utilisation", "static_utilisation", "solid_ratio",
    "buckling_ratio", "surge_ratio",
)  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Springs(Component):
    """Identical coil springs, which a study may give in place of the machine's `stiffnesses`.

    `isolating` springs carry a body: they need a free length, they sway with it, and their surge need only be clear
    of the speed. `more_parameters` are those that the machine needs of its springs besides.

    `connections` must name their `speed`, the frequency of their load. Surge is a resonance of the coils.
    """

    isolating: bool = False
    stiffnesses: tuple[str, ...] = ()
    more_parameters: tuple[Parameter, ...] = ()

    @property
    def needs(self) -> tuple[str, ...]:
        """The machine's names of the inputs that describe the springs."""
        return self.names(self._required)

    def declare(self) -> Declarations:
        """Return the springs' declarations. They are optional as a whole."""
        needs, subject = self._required, f"each {self.label}"
        loads = tuple(Output(load.name, load.unit, load.description, since=load.since) for load in self._loads)
        last = coil_spring.OVERLOAD_BUCKLING if self.isolating else coil_spring.SURGE_RESERVE
        # Given a speed, the spring's own machine would put a surge limit on an isolation spring that needs none.
        speed = () if self.isolating else ("speed",)
        line = Part(
            "{label}",
            needs,
            lambda values: values["count"],
            ordering=same_names(*(parameter.name for parameter in ORDERING)),
            duty=same_names(*(load.name for load in loads), SEATING.name, *speed),
            working=same_names(*_WORKING),
            hardest=("fatigue_safety", "min"),
            machine="coil-spring",
            worded=coil_spring.order_in_words,
        )
        unchecked = f"the stress, fatigue, surge, travel and buckling of {subject}"
        return Declarations(
            parameters=tuple(replace(parameter, optional=True) for parameter in self._parameters),
            outputs=tuple(map(self._in_the_set, (*loads, *coil_spring.OUTPUTS, _MASS_RATIO))),
            conditions=tuple(map(self._in_the_set, (*coil_spring.CONDITIONS, _CONTACT, last))),
            alternatives=coil_spring.ALTERNATIVES,
            limits=(*limits(self.isolating), *_LIMITS),
            omissions=(Omission("", unchecked, tuple(dict.fromkeys((*needs, *LENGTH)))),),
            companions=(Companions("wire_diameter", needs, replaces=self.stiffnesses),),
            caveats=notes.stress_notes(needs, subject)
            + (() if self.isolating else notes.seating_notes(needs, subject)),
            parts=(line,),
            validate=self._validate,
        )

    def name(self, own: str) -> str:
        """Return the machine's name for one of the springs'. The `stiffnesses` are the machine's already."""
        return own if own in self.stiffnesses else super().name(own)

    def given(self, batch: Batch) -> bool:
        """Return whether the study describes these springs."""
        return self.name("wire_diameter") in batch

    def given_inputs(self, batch: Batch) -> list[str]:
        """Return those of the springs' parameters that the study gives, by the machine's names."""
        return [parameter.name for parameter in self.declarations.parameters if parameter.name in batch]

    def coil(self, batch: Batch) -> Coil:
        """Return one spring of the set, with its `rate` and its `lateral_rate(force)`."""
        return coil_of(self.own(batch))

    def evaluate(self, batch: Batch, coil: Coil, duty: Duty, speed: Array, body_mass: Array) -> dict[str, Array]:
        """Return the outputs, from the duty of one spring. Its `min_force` is negative if it lifts off."""
        found = loaded(coil, duty, speed) | {load.name: getattr(duty, load.name) for load in self._loads}
        return self.prefixed(found | {"mass_ratio": batch[self.name("count")] * found["mass"] / body_mass})

    @property
    def _parameters(self) -> tuple[Parameter, ...]:
        return tuple(p for p in (_COUNT, *ORDERING, SEATING, *self.more_parameters) if p.name not in self.without)

    @property
    def _required(self) -> tuple[str, ...]:
        more = (parameter.name for parameter in self.more_parameters)
        return "count", *SIZES, *(LENGTH if self.isolating else ()), "material", *more

    @property
    def _loads(self) -> tuple[Parameter, ...]:
        return (*FORCES, *SWAY, OVERLOAD) if self.isolating else FORCES

    def _in_the_set(self, output: Output) -> Output:
        """Return a spring's output as one that exists only when the set is described."""
        length = LENGTH if output.needs == LENGTH and not self.isolating else ()
        return replace(output, needs=(*self._required, *length), main=output.name == "fatigue_safety")

    def _validate(self, known: Batch) -> ValidationError | None:
        """Refuse springs that are described only in part, or with a seating that the machine can't give."""
        given = [parameter.name for parameter in self._parameters if parameter.name in known]
        if given and (missing := [name for name in self._required if name not in known]):
            return ValidationError(
                given[0],
                f"{listed(given[:1])} describes a coil spring, which also needs {listed(missing)}. "
                f"Give {'those' if len(missing) > 1 else 'that'} too, or remove the spring's values.",
            )
        if self.isolating and "seating" in known and (known["seating"] != list(SEATINGS).index("swaying")).any():
            return ValidationError("seating", "nothing guides the body, so its springs sway with it. Remove {seating}.")
        return coil_spring.validate_strength(known)
